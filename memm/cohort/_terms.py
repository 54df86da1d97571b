"""The covariates of the final sample as numbers: transforms and dummy codes."""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.cohort.fields import near_duplicates
from memm.cohort.recipes import Values

MAX_LEVELS = 500


def covariate_terms(
    values: Values, rows: np.ndarray, path: PathLike, warnings: list[str]
) -> dict[str, pd.Series]:
    terms: dict[str, pd.Series] = {}
    for name, term in values.terms.iloc[rows].items():
        if term.nunique() < 2:
            warnings.append(f"The covariate {name!r} is the same for everyone, and was left out.")
        elif values.is_categorical:
            terms |= _dummies(term, path, warnings)
        else:
            terms[name] = transformed(term, values.variable.recipe.get("transform", "none"), path)
    return terms


def spelling_warnings(levels: Iterable[str], name: str) -> list[str]:
    if not (alike := near_duplicates(levels)):
        return []
    return [
        f"{listed(alike)} in {name!r} differ only by case, accents, spaces or punctuation, and "
        "were kept apart. If they are one category, give them one spelling."
    ]


def transformed(term: pd.Series, transform: str, path: PathLike) -> pd.Series:
    if transform == "none":
        return term
    if transform == "rank_normal":
        # Blom's; ties share their mean rank.
        quantiles = (term.rank() - 3 / 8) / (term.count() + 1 / 4)
        return quantiles.map(NormalDist().inv_cdf, na_action="ignore")
    floor, function = {"log": (0, np.log), "log1p": (-1, np.log1p)}[transform]
    if too_low := int((term <= floor).sum()):
        raise input_error(
            path,
            f"{term.name!r} is {floor} or less for {too_low:,} people, so it has no {transform}.",
            "Choose another `transform`, or set the recipe's `range` to leave them out.",
        )
    return function(term)


def _dummies(term: pd.Series, path: PathLike, warnings: list[str]) -> dict[str, pd.Series]:
    codes, levels = pd.factorize(term, sort=True)
    if len(levels) > min(MAX_LEVELS, max(2, len(term) // 2)):
        raise input_error(
            path,
            f"the covariate {term.name!r} has {len(levels):,} categories among {len(term):,} "
            f"people ({listed(levels, 3)}); the limit is {MAX_LEVELS}, or half the people.",
            "Write dates and amounts as plain numbers, or merge categories.",
        )
    warnings += spelling_warnings(levels, term.name)
    # float32 holds 0 and 1 exactly, and halves the memory of a hundred genotyping batches.
    return {
        f"{term.name}={level}": pd.Series(codes == code, term.index, dtype=np.float32).where(
            codes >= 0
        )
        for code, level in enumerate(levels)
        if code > 0
    }
