"""Stopping at numbers that look like codes, where nothing says what they mean."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import are_few_and_whole, has_missing_code, listed, missing_code_error
from memm.cohort.fields._decoding import category_name
from memm.cohort.fields._header import Column

# The negative codes of UK Biobank's questionnaires, to know them in a column that was renamed.
_BIOBANK_CODES = (-1, -2, -3, -4, -5, -6, -7, -10, -11, -13, -17, -21, -23, -27, -121, -313, -818)
_MOST_CATEGORIES = 30
_FIX = (
    "Give the export's `dictionary`, or say in a recipe that it is `missing`, how to `recode` it, "
    "or that it lies in the `range` of true values. Or write NA in the table. "
    "See `memm manual phenotypes`."
)


def check_amounts(
    amounts: pd.Series, column: Column, path: PathLike, recoded: Collection[float], has_recipe: bool
) -> list[str]:
    """Raise at what is surely a code, and give warnings of what may be one."""
    distinct = np.unique(amounts.dropna())
    negative = np.setdiff1d(distinct[distinct < 0], list(recoded))
    if len(distinct) < 2:
        return []
    stands_apart = bool(len(negative)) and has_missing_code(distinct)
    if column.field and (stands_apart or are_few_and_whole(negative)):
        raise _code_error(path, column, negative[:1] if stands_apart else negative)
    if stands_apart and not has_recipe:
        fix = "Write NA instead, or read the column through a recipe that says what the code means."
        raise missing_code_error(path, column.name, amounts, fix)
    # Steps around zero, as from -3 to 3, are a scale.
    is_scale = np.ptp(np.diff(distinct)) == 0 and distinct[-1] <= -2 * distinct[0]
    if not (stands_apart or (are_few_and_whole(negative) and not is_scale)):
        return []
    has_gap = not np.isin(np.arange(negative[0], 1), distinct).all()
    if column.in_export and has_gap and np.isin(negative, _BIOBANK_CODES).all():
        raise _code_error(path, column, negative)
    return [
        f"Column {column.name!r} holds {listed(map(category_name, negative[:5]))}, taken as "
        "amounts. If they are codes for no answer, list them under `missing` in a recipe."
    ]


def check_for_categories(amounts: pd.Series, column: Column, path: PathLike) -> list[str]:
    """A few large whole numbers that many people share are codes, like 1001 or 11025."""
    distinct = np.unique(amounts.dropna())
    large = distinct[distinct > 1000]
    is_round_or_year = (large % 10 == 0) | ((large >= 1900) & (large <= 2100))
    few = 2 < len(distinct) <= min(_MOST_CATEGORIES, amounts.count() / 5)
    if not few or (distinct % 1).any() or is_round_or_year.all():
        return []
    cause = (
        f"column {column.name!r} holds only {listed(map(category_name, distinct))}, "
        "which look like the codes of categories."
    )
    fix = (
        "List it under `categorical` or, if they are amounts, give it a recipe with their `range`."
    )
    if column.in_export:
        raise input_error(path, cause, fix)
    return [f"The {cause} They were taken as amounts. {fix}"]


def refuse_negative_categories(categories: pd.Series, column: Column, path: PathLike) -> None:
    if negative := sorted(c for c in categories.dropna().unique() if c.lstrip("-") != c):
        raise input_error(
            path,
            f"column {column.name!r} holds categories, and {listed(negative)} may mean no answer.",
            "Give the export's `dictionary`, or list such codes under `missing` in a recipe, or "
            "write NA in the table. To keep them as categories of a covariate, list it under "
            "`categorical`. See `memm manual phenotypes`.",
        )


def _code_error(path: PathLike, column: Column, codes: np.ndarray) -> MemmError:
    return input_error(
        path,
        f"column {column.name!r} holds {listed(map(category_name, codes))}, which looks like one "
        "of UK Biobank's codes, such as that for no answer, and not like an amount.",
        _FIX,
    )
