"""Who lacks few enough values for them to be imputed."""

from dataclasses import dataclass

import pandas as pd

from memm._tables import listed
from memm.cohort._settings import MissingSettings
from memm.model import MAX_IMPUTED_PER_COLUMN, MAX_IMPUTED_PER_PERSON

DEFAULT_LIMITS = MissingSettings(
    impute=True, max_per_person=MAX_IMPUTED_PER_PERSON, max_per_column=MAX_IMPUTED_PER_COLUMN
)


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
            f"{filled.any(axis=1).sum():,} people, were imputed."
        )
    return Imputation(kept, warnings)
