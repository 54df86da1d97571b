"""Each person's value of a recipe or column, and the visit that it came from."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import TEXT, are_few_and_whole, has_missing_code, listed, missing_code_error
from memm.cohort._decoding import as_amounts, as_categories, category_name, holds_numbers, is_among
from memm.cohort._fields import Coding
from memm.cohort._plan import NO_VISIT, Column, Reading, Variable


@dataclass
class Values:
    variable: Variable
    terms: pd.DataFrame  # floats for amounts, text for categories
    visits: pd.Series
    implausible: pd.Series  # has no value, but had one outside the recipe's range
    warnings: list[str] = field(default_factory=list)
    coding: Coding | None = None  # what spells the categories in `terms`

    @property
    def present(self) -> pd.Series:
        return self.terms.notna().all(axis="columns")

    @property
    def is_categorical(self) -> bool:
        return not pd.api.types.is_float_dtype(self.terms.dtypes.iloc[0])

    def only_term(self, role: str) -> pd.Series:
        if self.terms.shape[1] > 1:
            raise MemmError(
                f"The recipe {self.variable.name!r} gives {self.terms.shape[1]} columns, and "
                f"{role} takes one. Write a recipe with a single entry in `arrays`."
            )
        return self.terms.iloc[:, 0]


def evaluate(
    variable: Variable,
    table: pd.DataFrame,
    path: PathLike,
    *,
    categorical: bool = False,
    outcome_visits: pd.Series | None = None,
) -> Values:
    """Take each person's first usable reading. Transforms wait until the sample is known."""
    recipe = variable.recipe
    values = Values(
        variable,
        pd.DataFrame(index=table.index),
        pd.Series(NO_VISIT, table.index),
        pd.Series(False, table.index),
        list(variable.warnings),
    )
    preferred = outcome_visits if recipe.get("follows_outcome") else None
    as_text = _is_categorical(variable, table, categorical)
    for term, readings in variable.terms.items():
        candidates = [_read(reading, values, table, path, as_text) for reading in readings]
        values.terms[term], values.visits = _first_usable(candidates, readings, preferred)
    if variable.factors:
        product = _product(values, table, path, outcome_visits)
        values.terms[variable.name] = _within_range(product, values)
    if "threshold" in recipe:
        above = (values.terms >= recipe["threshold"]).astype(float)
        values.terms = above.where(values.terms.notna())
    values.implausible &= ~values.present
    if as_text:
        values.coding = variable.readings[0].column.coding
    elif categorical:
        if "threshold" in recipe and "levels" in recipe:
            values.coding = Coding(
                variable.name, labels=dict(zip("01", recipe["levels"], strict=True))
            )
        values.terms = values.terms.apply(as_categories, args=(values.coding, path))
    return values


def _is_categorical(variable: Variable, table: pd.DataFrame, asked: bool) -> bool:
    recipe = variable.recipe
    if any(key in recipe for key in ("recode", "range", "threshold", "product")):
        return False
    if "categorical" in recipe or asked:
        return asked or recipe["categorical"]
    if recipe.get("transform", "none") != "none":
        return False
    columns = [reading.column for reading in variable.readings]
    if coding := columns[0].coding:
        return coding.category
    return not any(holds_numbers(table[column.name].dropna()) for column in _filled(columns, table))


def _filled(columns: list[Column], table: pd.DataFrame) -> list[Column]:
    return [column for column in columns if table[column.name].notna().any()] or columns


def _read(
    reading: Reading, values: Values, table: pd.DataFrame, path: PathLike, as_text: bool
) -> pd.Series:
    recipe, column = values.variable.recipe, reading.column
    cells, missing = table[column.name], recipe.get("missing", [])
    applies = pd.Series(True, table.index)
    for other, allowed in reading.conditions:
        categories = as_categories(table[other.name], other.coding, path)
        matches = is_among(categories, allowed, other.coding)
        if not other.coding and categories.notna().any() and not matches.any():
            values.warnings.append(
                f"Nobody has {listed(allowed)} in column {other.name!r}, which holds "
                f"{listed(sorted(categories.dropna().unique()))}."
            )
        applies &= matches
    if as_text:
        return as_categories(cells, column.coding, path, missing).where(applies)
    try:
        amounts = as_amounts(cells, column.coding, path, missing, recipe.get("recode"))
    except MemmError as error:
        if column.coding or "is not a number" not in str(error):
            raise
        raise MemmError(
            f"{error} If a covariate's values are categories, list it under `categorical`."
        ) from error
    amounts = _within_range(amounts.where(applies), values)
    if column.coding is None:
        _look_for_codes(amounts, column, values, path)
    return amounts


def _within_range(amounts: pd.Series, values: Values) -> pd.Series:
    low, high = values.variable.recipe.get("range", (-np.inf, np.inf))
    outside = (amounts < low) | (amounts > high)
    values.implausible |= outside
    return amounts.mask(outside)


def _look_for_codes(amounts: pd.Series, column: Column, values: Values, path: PathLike) -> None:
    """Nothing says that these values mean "no answer", so they are never dropped silently."""
    distinct = np.unique(amounts.dropna())
    suspect = has_missing_code(distinct)
    if suspect and not values.variable.recipe:
        mend = (
            "Write NA instead, or read the column through a recipe that says what the code means."
        )
        raise missing_code_error(path, column.name, amounts, mend)
    negative = distinct[distinct < 0]
    if len(distinct) < 2 or not len(negative):
        return
    # Steps around zero, as from -3 to 3, are a scale, except in one of UK Biobank's fields.
    is_scale = np.ptp(np.diff(distinct)) == 0 and distinct[-1] <= -2 * distinct[0]
    like_codes = are_few_and_whole(negative) and (column.field is not None or not is_scale)
    if (suspect or like_codes) and "range" not in values.variable.recipe:
        values.warnings.append(
            f"Column {column.name!r} holds {listed(map(category_name, negative[:5]))}, taken as "
            "amounts. If they are codes for no answer, list them under `missing` in a recipe."
        )


def _first_usable(
    candidates: list[pd.Series], readings: list[Reading], preferred: pd.Series | None
) -> tuple[pd.Series, pd.Series]:
    index = candidates[0].index
    is_amount = pd.api.types.is_float_dtype(candidates[0])
    chosen = pd.Series(np.nan, index, dtype=float if is_amount else TEXT)
    visits = pd.Series(NO_VISIT, index)
    for wanted in [None] if preferred is None else [preferred, None]:
        for candidate, reading in zip(candidates, readings, strict=True):
            take = chosen.isna() & candidate.notna()
            if wanted is not None:
                take &= wanted == reading.visit
            chosen, visits = chosen.mask(take, candidate), visits.mask(take, reading.visit)
    return chosen, visits


def _product(
    values: Values, table: pd.DataFrame, path: PathLike, outcome_visits: pd.Series | None
) -> pd.Series:
    product = pd.Series(1.0, table.index)
    for factor in values.variable.factors:
        part = evaluate(factor, table, path, outcome_visits=outcome_visits)
        term = part.only_term("a product")
        if factor.recipe.get("transform", "none") != "none":
            raise MemmError(
                f"{values.variable.name!r} multiplies {factor.name!r}, which has a transform. "
                "Multiply recipes without one."
            )
        if part.is_categorical:
            levels = sorted(term.dropna().unique())
            if len(levels) > 2:
                raise input_error(
                    path,
                    f"{factor.name!r} has the categories {listed(levels)}.",
                    f"The product {values.variable.name!r} takes amounts or two categories.",
                )
            term = term.isin(levels[1:]).astype(float).where(term.notna())
        product *= term
        values.warnings += part.warnings
        values.implausible |= part.implausible
    return product
