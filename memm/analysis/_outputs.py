"""One method's result folder: summary.json and the tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from memm import __version__
from memm._files import FORMAT_VERSION, PathLike, write_json
from memm._tables import write_table
from memm.analysis._join import Description
from memm.model import (
    CONFIDENCE,
    Effect,
    InferenceResult,
    Learned,
    Method,
    Sample,
    SplitFit,
    assemble,
    fit_splits,
    learn_from_everyone,
    require_enough_data,
    uses_logistic,
)


@dataclass(frozen=True)
class Analysis:
    """The data of an analysis, and how one method is to treat them."""

    sample: Sample
    description: Description
    method: Method
    seed: int
    outcome_type: str

    def __post_init__(self) -> None:
        require_enough_data(self.sample)

    @property
    def logistic(self) -> bool:
        return uses_logistic(self.sample, self.outcome_type)

    def fit_splits(self, splits: range, threads: int) -> list[SplitFit]:
        return fit_splits(self.sample, self.method, self.logistic, self.seed, splits, threads)


def write_results(
    analysis: Analysis,
    fits: Sequence[SplitFit],
    folder: PathLike,
    exposure_annotations: pd.DataFrame | None,
    mediator_annotations: pd.DataFrame | None,
    *,
    synthetic: bool,
) -> dict[str, Any]:
    """Fit everyone, pool the splits and write the folder. Annotations have a `name` column."""
    everyone = learn_from_everyone(analysis.sample, analysis.method, analysis.seed)
    result = assemble(analysis.sample, analysis.logistic, everyone, fits)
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
    effects = {"total": result.total, "direct": result.direct, "indirect": result.indirect}
    paths = everyone.paths._asdict()
    description, groups = analysis.description, analysis.sample.groups
    return {
        "format_version": FORMAT_VERSION,
        "memm_version": __version__,
        "synthetic": synthetic,
        "method": analysis.method.name,
        "n": result.n,
        "held_out": {
            "mediation_proportion": _number(result.mediation_proportion),
            "ci_low": _number(result.interval[0]),
            "ci_high": _number(result.interval[1]),
            "p_value": result.p_value,
            "confidence": CONFIDENCE,
            "effects": {name: _effect(effect, 1.0) for name, effect in effects.items()},
            "standardised_effects": {
                name: _effect(effect, result.outcome_sd) for name, effect in effects.items()
            },
            "gene_path_p_value": result.gene_path_p_value,
            "outcome_path_p_value": result.outcome_path_p_value,
            "lack_of_fit_p_value": result.lack_of_fit_p_value,
            "vanishing_correlation": _number(result.vanishing_correlation),
            "splits": len(result.splits),
        },
        "diagnostics": result.diagnostics,
        "warnings": description["warnings"],
        "in_sample": {
            "note": "Optimistic: the weights were fitted to these same people. Quote held_out.",
            "mediation_proportion": _number(paths.pop("proportion")),
            **{name: _number(value) for name, value in paths.items()},
        },
        "outcome": {**description["outcome"], "type": result.outcome_type, "sd": result.outcome_sd},
        "covariates": description["covariates"],
        "group": description["group"],
        "groups": None if groups is None else int(groups.max()) + 1,
        "exposures": _counts(result.exposures),
        "mediators": _counts(result.mediators),
        "fit": {
            "penalties": everyone.solution.penalties,
            "converged": bool(everyone.solution.converged),
            "iterations": int(everyone.solution.iterations),
        },
        "seed": analysis.seed,
    }


def _counts(table: pd.DataFrame) -> dict[str, int]:
    return {
        "candidates": len(table),
        "screened_out": int((table["status"] == "screened out").sum()),
        "constant": int((table["status"] == "constant").sum()),
        "selected": int((table["status"] == "selected").sum()),
    }


def _effect(effect: Effect, unit: float) -> dict[str, float | None]:
    return {name: _number(value / unit) for name, value in effect._asdict().items()}


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
