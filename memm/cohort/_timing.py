"""Warnings about when the outcome was measured, against the scan and the covariates."""

import numpy as np

from memm.cohort.fields import BASELINE, IMAGING_VISIT, NO_VISIT
from memm.cohort.recipes import Values

_BEFORE_THE_SCAN = {BASELINE: "baseline", 1: "the repeat assessment (instance 1)"}
_CONSEQUENCE = "so it cannot be an effect of connectivity as it was scanned."


def scan_warnings(outcome: Values, scanned: np.ndarray) -> list[str]:
    """`scanned` marks the imaged people who have the outcome, among the whole table."""
    if outcome.earlier_cases is not None:
        return _case_warnings(outcome, outcome.earlier_cases, scanned)
    visits = outcome.visits[scanned]
    warnings = [
        f"For {early:,} of {len(visits):,} imaged people the outcome is from {visit_name}, "
        f"before the scan, {_CONSEQUENCE}"
        for visit, visit_name in _BEFORE_THE_SCAN.items()
        if (early := int((visits == visit).sum()))
    ]
    fields = [reading.column.field for reading in outcome.variable.readings]
    if (visits == NO_VISIT).any() and any(fields):
        warnings.append(
            "The outcome is not tied to a visit, so it may have been measured before the scan. "
            "Check its date."
        )
    return warnings


def covariate_warnings(outcome: Values, covariates: list[Values], kept: np.ndarray) -> list[str]:
    visits = outcome.visits[kept]
    warnings = []
    for values in covariates:
        own = values.visits[kept]
        elsewhere = (own != visits) & (visits != NO_VISIT) & (own != NO_VISIT)
        if values.variable.recipe.get("follows_outcome") and elsewhere.any():
            warnings.append(
                f"For {elsewhere.sum():,} people {values.variable.name!r} is from another "
                "visit than the outcome."
            )
    return warnings


def _case_warnings(outcome: Values, earlier: np.ndarray, scanned: np.ndarray) -> list[str]:
    if outcome.variable.recipe.get("after_visit", NO_VISIT) >= IMAGING_VISIT:
        return []
    status = outcome.terms.iloc[:, 0] if outcome.event is None else outcome.event
    cases = int((status[scanned] == 1).sum())
    known = int((earlier & scanned).sum())
    count = f"At least {known:,} of the {cases:,}" if known else f"Any of the {cases:,}"
    began = "began" if known else "may have begun"
    return [
        f"{count} imaged cases of {outcome.variable.name!r} {began} "
        "before the scan, so the illness may have changed connectivity and not the reverse. "
        "A recipe with `after_visit: 2` counts only later onsets."
    ]
