"""One method's result folder: summary.json and the tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from memm import __version__
from memm._files import FORMAT_VERSION, PathLike, write_json
from memm._tables import write_table
from memm.analysis._join import Description
from memm.model import (
    InferenceResult,
    Learned,
    Learner,
    Sample,
    Solver,
    SplitFit,
    assemble,
    prepared,
)
from memm.results import json_number, summary_of


class Analysis:
    """The data of an analysis, and how one method is to treat them."""

    def __init__(
        self, sample: Sample, description: Description, solver: Solver, seed: int, outcome_type: str
    ) -> None:
        self.description = description
        self.outcome, sample = prepared(sample, outcome_type)
        self.learner = Learner(sample, solver, seed)


def write_results(
    analysis: Analysis,
    fits: Sequence[SplitFit],
    folder: PathLike,
    exposure_annotations: pd.DataFrame | None,
    mediator_annotations: pd.DataFrame | None,
    *,
    synthetic: bool,
) -> dict[str, Any]:
    """Fit everyone, estimate the shares and write the folder. Annotations have a `name` column."""
    everyone = analysis.learner.fit_everyone()
    result = assemble(analysis.learner, analysis.outcome, everyone, fits)
    solution = everyone.solution
    tables = {
        "exposures": _annotated(result.exposures, exposure_annotations),
        "mediators": _annotated(result.mediators, mediator_annotations),
        "splits": result.splits,
        "sensitivity": result.sensitivity,
        "cross_validation": _rows(solution.cross_validation, [*solution.penalties, "cv_error"]),
        "history": _rows(solution.history, ["iteration"]),
    }
    summary = _summary(analysis, everyone, result, synthetic)
    # The summary goes first and returns last, so that it never vouches for another run's tables.
    Path(folder, "summary.json").unlink(missing_ok=True)
    for name, table in tables.items():
        marked = table.assign(data="synthetic") if synthetic else table
        write_table(marked, Path(folder, f"{name}.tsv"))
    write_json(summary, Path(folder, "summary.json"))
    return summary


def _rows(rows: list[dict[str, float]], header_if_none: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=header_if_none)


def _annotated(table: pd.DataFrame, annotations: pd.DataFrame | None) -> pd.DataFrame:
    """Heaviest first, with the annotations between the name and the numbers."""
    if annotations is not None:
        notes = annotations.set_index("name").apply(_signed_numbers)
        notes = notes.rename(columns={column: f"{column}_annotation" for column in table})
        table = notes.reindex(table["name"]).reset_index().join(table.drop(columns="name"))
    order = pd.DataFrame(
        {"size": table["weight"].abs().round(10), "frequency": table["selection_frequency"]}
    )
    return table.loc[order.sort_values(["size", "frequency"], ascending=False).index]


def _signed_numbers(column: pd.Series) -> pd.Series:
    """Annotations are read as text, in which a coordinate's minus would be escaped as a formula."""
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if (numbers < 0).any() and numbers.count() == column.count() else column


def _summary(
    analysis: Analysis, everyone: Learned, result: InferenceResult, synthetic: bool
) -> dict[str, Any]:
    paths, solution = everyone.paths._asdict(), everyone.solution
    description, learner = analysis.description, analysis.learner
    groups = learner.sample.groups
    return {
        "format_version": FORMAT_VERSION,
        "memm_version": __version__,
        "synthetic": synthetic,
        "method": learner.solver.name,
        **summary_of(result),
        "warnings": description["warnings"],
        "in_sample": {
            "note": "Optimistic: the weights were fitted to these same people. Quote held_out.",
            "mediation_proportion": json_number(paths.pop("proportion")),
            **{name: json_number(value) for name, value in paths.items()},
        },
        "outcome": {**description["outcome"], "type": result.outcome_type, "sd": result.outcome_sd},
        "covariates": description["covariates"],
        "group": description["group"],
        "groups": None if groups is None else int(groups.max()) + 1,
        "fit": {
            "description": learner.solver.describe(solution),
            "penalties": solution.penalties,
            "converged": bool(solution.converged),
            "iterations": int(solution.iterations),
        },
        "seed": learner.seed,
    }
