"""Filling scattered missing values with their column's mean, which never sees the outcome."""

from dataclasses import dataclass

import pandas as pd

from memm._tables import listed
from memm.cohort._settings import MissingSettings

DEFAULT_LIMITS = MissingSettings(impute=True, max_per_person=0.2, max_per_column=0.1)


@dataclass(frozen=True)
class Imputation:
    """Who can be kept by imputing, and the words that count it in the report."""

    kept: pd.Series
    warnings: list[str]


def plan_imputation(is_missing: pd.DataFrame, limits: MissingSettings, noun: str) -> Imputation:
    """People who lack a column that is over its limit, or who lack too many, are not kept.

    One missing value is always within a person's limit, however few the columns.
    """
    too_sparse = is_missing.mean() > limits["max_per_column"]
    allowed = max(1, limits["max_per_person"] * is_missing.shape[1])
    kept = ~is_missing.loc[:, too_sparse].any(axis=1) & (is_missing.sum(axis=1) <= allowed)
    warnings = []
    if too_sparse.any():
        warnings.append(
            f"The {noun}s {listed(is_missing.columns[too_sparse])} are missing for over "
            f"{limits['max_per_column']:.0%} of people, which is too many to impute. "
            "Those who lack one were left out."
        )
    filled = is_missing[kept]
    if cells := int(filled.to_numpy().sum()):
        warnings.append(
            f"{cells:,} missing {noun} values ({cells / filled.size:.1%}), of "
            f"{filled.any(axis=1).sum():,} people, were replaced by their column's mean. "
            "See `memm manual missing-values` for what that does to the estimates."
        )
    return Imputation(kept, warnings)


def impute_means(
    table: pd.DataFrame, noun: str, limits: MissingSettings = DEFAULT_LIMITS
) -> tuple[pd.DataFrame, list[str]]:
    """Give the rows of a table of numbers that are within the limits, filled, and the warnings."""
    plan = plan_imputation(table.isna(), limits, noun)
    kept = table[plan.kept]
    return kept.where(kept.notna(), kept.mean(), axis="columns"), plan.warnings
