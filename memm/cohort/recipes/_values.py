"""Each person's value of a recipe or column, and the visit that it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import TEXT, listed
from memm.cohort.fields import (
    NO_VISIT,
    Coding,
    Column,
    as_amounts,
    as_answers,
    as_categories,
    check_amounts,
    is_among,
)
from memm.cohort.recipes._case_status import case_status
from memm.cohort.recipes._kind import check_undeclared, is_categorical, require_one_value
from memm.cohort.recipes._variable import Reading, Variable


@dataclass
class Values:
    variable: Variable
    terms: pd.DataFrame  # floats for amounts, text for categories
    visits: pd.Series
    implausible: pd.Series  # has no value, but had one outside the recipe's range
    warnings: list[str] = field(default_factory=list)
    coding: Coding | None = None  # what spells the categories in `terms`
    left_out: dict[str, np.ndarray] = field(default_factory=dict)  # who has no value, by reason
    earlier_cases: np.ndarray | None = (
        None  # for a disease: who is known to have had it by the scan
    )
    event: pd.Series | None = None  # where the values are times: 1 if one ended in the event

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
    to_filter: bool = False,
    outcome_visits: pd.Series | None = None,
) -> Values:
    """Take each person's first usable reading. Transforms wait until the sample is known.

    Values that only serve `to_filter` people may be several answers each, or codes within bounds.
    """
    recipe = variable.recipe
    values = Values(
        variable,
        pd.DataFrame(index=table.index),
        pd.Series(NO_VISIT, table.index),
        pd.Series(False, table.index),
        list(variable.warnings),
    )
    preferred = outcome_visits if recipe.get("follows_outcome") else None
    as_text = is_categorical(variable, table, categorical, to_filter)
    is_declared = categorical or "categorical" in recipe
    for term, readings in variable.terms.items():
        if not (to_filter and as_text):
            require_one_value(readings, variable, table, path, is_declared)
        candidates = [_read(reading, values, table, path, as_text) for reading in readings]
        values.terms[term], values.visits = _first_usable(candidates, readings, preferred)
        if not is_declared and not to_filter:
            values.warnings += check_undeclared(
                values.terms[term], readings[0].column, recipe, path
            )
    if variable.case_rule:
        found = case_status(variable, table, path)
        values.terms[variable.name], values.left_out = found.status, found.left_out
        values.earlier_cases = found.is_earlier
        values.warnings += found.warnings
        if found.years is not None:
            values.event = values.terms[variable.name]
            values.terms[variable.name] = np.where(values.event.isna(), np.nan, found.years)
            categorical = False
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
        if ("threshold" in recipe or variable.case_rule) and "levels" in recipe:
            values.coding = Coding(
                variable.name, labels=dict(zip("01", recipe["levels"], strict=True))
            )
        values.terms = values.terms.apply(as_categories, args=(values.coding, path))
    return values


def _read(
    reading: Reading, values: Values, table: pd.DataFrame, path: PathLike, as_text: bool
) -> pd.Series:
    recipe = values.variable.recipe
    applies = pd.Series(True, table.index)
    for other, allowed in reading.conditions:
        categories = _categories(other, table, path)
        matches = is_among(categories, allowed, other.coding, several=bool(other.pool))
        if not other.coding and categories.notna().any() and not matches.any():
            values.warnings.append(
                f"Nobody has {listed(allowed)} in column {other.name!r}, which holds "
                f"{listed(sorted(categories.dropna().unique()))}."
            )
        applies &= matches
    if as_text:
        return _categories(reading.column, table, path, recipe.get("missing", [])).where(applies)
    measured = [
        _amounts(column, applies, values, table, path)
        for column in (reading.column, *reading.repeats)
    ]
    if not reading.repeats:
        return measured[0]
    return pd.concat(measured, axis="columns").agg(recipe["combine"], axis="columns")


def _categories(
    column: Column, table: pd.DataFrame, path: PathLike, missing: Iterable[Any] = ()
) -> pd.Series:
    decode = as_answers if column.pool else as_categories
    return decode(table[column.name], column.coding, path, missing)


def _amounts(
    column: Column, applies: pd.Series, values: Values, table: pd.DataFrame, path: PathLike
) -> pd.Series:
    recipe, coding = values.variable.recipe, column.coding
    recode = recipe.get("recode", {})
    try:
        amounts = as_amounts(table[column.name], coding, path, recipe.get("missing", []), recode)
    except MemmError as error:
        if coding or "is not a number" not in str(error):
            raise
        fix = "If a covariate's values are categories, list it under `categorical`."
        if column.field:
            fix += " Labels among amounts are known from the export's `dictionary`."
        raise MemmError(f"{error} {fix}") from error
    amounts = _within_range(amounts.where(applies), values)
    # Codings may be older than the export, and a category such as -7 is no amount.
    may_hide_codes = coding is None or (coding.labels and not coding.label_patterns)
    if may_hide_codes and "range" not in recipe:
        has_recipe = bool(recipe.get("own"))
        values.warnings += check_amounts(amounts, column, path, recode.values(), has_recipe)
    return amounts


def _within_range(amounts: pd.Series, values: Values) -> pd.Series:
    low, high = values.variable.recipe.get("range", (-np.inf, np.inf))
    outside = (amounts < low) | (amounts > high)
    values.implausible |= outside
    return amounts.mask(outside)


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
            elif reading.only_to_follow:
                continue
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
        # A product is as old as its oldest factor.
        is_older = (part.visits != NO_VISIT) & (
            (values.visits == NO_VISIT) | (part.visits < values.visits)
        )
        values.visits = values.visits.mask(is_older, part.visits)
        values.warnings += part.warnings
        values.implausible |= part.implausible
    return product
