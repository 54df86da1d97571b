"""Which people need which covariates, and the covariates' columns in the finished table."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm.cohort._flow import Flow
from memm.cohort._imputation import plan_imputation
from memm.cohort._settings import MissingSettings
from memm.cohort._terms import covariate_terms
from memm.cohort.recipes import Values

COMPLETE = "complete"


@dataclass
class Stratum:
    """The complete people, those with only a scan, or those with only the outcome."""

    name: str
    people: np.ndarray  # over the whole table
    lacking: list[str] = field(default_factory=list)  # covariates that it goes without


def require_covariates(
    flow: Flow, covariates: list[Values], strata: list[Stratum], missing: MissingSettings | None
) -> list[str]:
    """Remove those who lack a covariate that their stratum needs, and give the warnings."""
    warnings, imputed = [], np.zeros(len(flow.kept), bool)
    for stratum in strata:
        staying = stratum.people & flow.kept
        if stratum.name != COMPLETE and staying.any():
            stratum.lacking = [
                v.variable.name for v in covariates if v.present[staying].mean() < 0.5
            ]
        needed = [values for values in covariates if values.variable.name not in stratum.lacking]
        if missing and missing["impute"] and needed and staying.any():
            unusable = [who for v in needed for who in (v.implausible, *v.left_out.values())]
            staying &= ~np.any(unusable, axis=0)
            lacks = pd.DataFrame({values.variable.name: ~values.present for values in needed})
            plan = plan_imputation(lacks[staying], missing, "covariate")
            imputed[staying] = plan.kept
            among = (
                f"Among the {stratum.name.replace('_', '-')} people: " if len(strata) > 1 else ""
            )
            warnings += [among + warning for warning in plan.warnings]
    for values in covariates:
        name, complete = values.variable.name, strata[0].people
        before = int((flow.kept & complete).sum())
        with flow.among(_needing(name, strata)):
            remove_unusable(flow, values)
            flow.remove(f"No value of {name}", ~(values.present | imputed), always=False)
        if 2 * (lost := before - int((flow.kept & complete).sum())) > before:
            warnings.append(
                f"The covariate {name!r} is missing for {lost:,} of {before:,} people, who were "
                "left out."
            )
    return warnings


def remove_unusable(flow: Flow, values: Values, *, implausible: bool = True) -> None:
    for step, leaving in values.left_out.items():
        flow.remove(step, leaving, always=False)
    if implausible:
        step = f"{values.variable.name} outside its plausible range"
        flow.remove(step, values.implausible, always=False)


def covariate_columns(
    values: Values,
    rows: np.ndarray,
    strata: list[Stratum],
    outcome: pd.Series,
    path: PathLike,
    warnings: list[str],
) -> dict[str, pd.Series]:
    """Give a column for each term, NaN where it is to be imputed or a stratum goes without it."""
    needed = _needing(values.variable.name, strata)[rows]
    columns = {}
    for name, term in covariate_terms(values, rows[needed], path, warnings).items():
        column = np.full(len(rows), np.nan, term.dtype)
        column[needed] = term
        _refuse_the_outcome_again(name, column, outcome.to_numpy())
        columns[f"covariate:{name}"] = pd.Series(column, outcome.index)
    return columns


def _needing(name: str, strata: list[Stratum]) -> np.ndarray:
    return np.any([stratum.people for stratum in strata if name not in stratum.lacking], axis=0)


def _refuse_the_outcome_again(name: str, term: np.ndarray, outcome: np.ndarray) -> None:
    both = ~np.isnan(term + outcome)
    if both.sum() < 3 or not (np.ptp(term[both]) and np.ptp(outcome[both])):
        return
    if abs(np.corrcoef(term[both], outcome[both])[0, 1]) > 1 - 1e-12:
        raise MemmError(
            f"The covariate {name!r} is the outcome under another name, so adjusting for it "
            "would leave nothing to explain. Remove it from the covariates."
        )
