"""The outcome and covariates of the final sample as numbers: transforms and dummy codes."""

from collections.abc import Iterable
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.cohort.fields import category_name, near_duplicates
from memm.cohort.recipes import Values

MAX_LEVELS = 500
_FEW_VALUES = 5
_FEW_PEOPLE = 20
# Words that name the reference level of a binary outcome.
_ABSENCE = {"no", "n", "false", "f", "control", "controls", "ctrl", "hc", "healthy", "never"}
_ABSENCE |= {"negative", "absent", "unaffected", "none", "low"}


def outcome_term(
    values: Values, rows: np.ndarray, path: PathLike, warnings: list[str]
) -> tuple[pd.Series, dict[str, Any]]:
    """Give the outcome, as 0 and 1 if it has two levels, and its description."""
    name, recipe = values.variable.name, values.variable.recipe
    term = values.only_term("an outcome").iloc[rows]
    distinct = sorted(term.unique())
    if len(distinct) < 2:
        raise input_error(
            path,
            f"the outcome {name!r} is the same for all {len(term):,} people who remain.",
            "Check the column and the exclusions.",
        )
    if values.is_categorical and len(distinct) > 2:
        raise input_error(
            path,
            f"the outcome {name!r} has {len(distinct):,} categories: {listed(distinct)}.",
            "Give numbers or two categories. A recipe's `recode` and `missing` can make either, "
            "and its `categorical: false` takes ordered codes as amounts.",
        )
    if values.is_categorical:
        warnings += spelling_warnings(distinct, name)
    transform, levels = recipe.get("transform", "none"), None
    if len(distinct) == 2:
        term, levels = _binary(term, distinct, values, warnings)
        transform = "none"
    else:
        if "levels" in recipe:
            raise input_error(
                path,
                f"the recipe {name!r} names two `levels` but gives {len(distinct):,} values.",
                "Complete its `recode` or `missing`, or give it a `threshold`.",
            )
        term = _transformed(term, transform, path)
        if len(distinct) <= _FEW_VALUES:
            warnings.append(
                f"The outcome {name!r} has only {len(distinct)} values and is taken as an amount."
            )
    return term, {
        "name": name,
        "label": values.variable.label,
        "unit": None if levels else values.variable.unit,
        "transform": None if transform == "none" else transform,
        "binary": levels is not None,
        "levels": levels,
    }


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
            terms[name] = _transformed(term, values.variable.recipe.get("transform", "none"), path)
    return terms


def spelling_warnings(levels: Iterable[str], name: str) -> list[str]:
    if not (alike := near_duplicates(levels)):
        return []
    return [
        f"{listed(alike)} in {name!r} differ only by case, accents, spaces or punctuation, and "
        "were kept apart. If they are one category, give them one spelling."
    ]


def _binary(
    term: pd.Series, distinct: list[Any], values: Values, warnings: list[str]
) -> tuple[pd.Series, list[str]]:
    name, named = values.variable.name, values.variable.recipe.get("levels")
    if not values.is_categorical:
        if named == [category_name(value) for value in reversed(distinct)]:
            distinct = distinct[::-1]
        levels = named or [category_name(value) for value in distinct]
    else:
        first = {named[0].lower()} if named else _ABSENCE
        levels = distinct = sorted(distinct, key=lambda text: (text.lower() not in first, text))
        if sum(text.lower() in first for text in distinct) != 1:
            warnings.append(
                f"The outcome {name!r} is coded 0 for {levels[0]!r} and 1 for {levels[1]!r}, "
                "by the alphabet."
            )
    coded = (term == distinct[1]).astype(float)
    if (fewer := int(coded.value_counts().min())) < _FEW_PEOPLE:
        warnings.append(f"Only {fewer} people have the rarer of the two values of {name!r}.")
    return coded, levels


def _transformed(term: pd.Series, transform: str, path: PathLike) -> pd.Series:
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
