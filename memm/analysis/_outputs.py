"""One method's result folder: summary.json and the tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from memm import __version__
from memm._files import FORMAT_VERSION, PathLike, write_json
from memm._tables import write_table
from memm.analysis._annotations import annotated
from memm.analysis._join import Description
from memm.model import InferenceResult, Learned, Learner, Questions, SplitFit, assemble
from memm.results import json_number, outcome_of, summary_of


class Analysis(NamedTuple):
    """What every method's results share. Annotations have a `name` column."""

    description: Description
    questions: Questions
    exposure_annotations: pd.DataFrame | None = None
    mediator_annotations: pd.DataFrame | None = None
    synthetic: bool = False


def write_results(
    analysis: Analysis, learner: Learner, fits: Sequence[SplitFit], folder: PathLike
) -> dict[str, Any]:
    """Fit everyone, estimate the shares and write the folder."""
    everyone = learner.fit_everyone()
    result = assemble(learner, everyone, fits, analysis.questions)
    solution = everyone.solution
    as_they_are = (
        "networks",
        "loci",
        "pathways",
        "pathway_members",
        "levels",
        "splits",
        "sensitivity",
    )
    tables = {
        "exposures": annotated(result.exposures, analysis.exposure_annotations),
        "mediators": annotated(result.mediators, analysis.mediator_annotations),
        **{name: getattr(result, name) for name in as_they_are},
        "cross_validation": _rows(solution.cross_validation, [*solution.penalties, "cv_error"]),
        "history": _rows(solution.history, ["iteration"]),
    }
    summary = _summary(analysis, learner, everyone, result)
    # The summary goes first and returns last, so that it never vouches for another run's tables.
    Path(folder, "summary.json").unlink(missing_ok=True)
    for name, table in tables.items():
        marked = table.assign(data="synthetic") if analysis.synthetic else table
        write_table(marked, Path(folder, f"{name}.tsv"))
    write_json(summary, Path(folder, "summary.json"))
    return summary


def _rows(rows: list[dict[str, float]], header_if_none: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=header_if_none)


def _summary(
    analysis: Analysis, learner: Learner, everyone: Learned, result: InferenceResult
) -> dict[str, Any]:
    paths, solution = everyone.paths._asdict(), everyone.solution
    description, groups = analysis.description, learner.sample.groups
    return {
        "format_version": FORMAT_VERSION,
        "memm_version": __version__,
        "synthetic": analysis.synthetic,
        "method": learner.solver.name,
        **summary_of(result),
        "warnings": description["warnings"],
        "in_sample": {
            "note": "Optimistic: the weights were fitted to these same people. Quote held_out.",
            "mediation_proportion": json_number(paths.pop("proportion")),
            **{name: json_number(value) for name, value in paths.items()},
        },
        "outcome": outcome_of(result, description["outcome"]),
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
