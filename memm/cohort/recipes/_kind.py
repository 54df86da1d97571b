"""Whether a variable holds amounts or categories, and refusing what is neither."""

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm.cohort.fields import (
    Column,
    category_name,
    check_for_categories,
    has_several,
    holds_numbers,
    refuse_negative_categories,
)
from memm.cohort.recipes._load import Recipe
from memm.cohort.recipes._variable import Reading, Variable


def is_categorical(variable: Variable, table: pd.DataFrame, asked: bool, to_filter: bool) -> bool:
    recipe = variable.recipe
    if any(
        key in recipe for key in ("recode", "range", "threshold", "product", "cases", "combine")
    ):
        return False
    if "categorical" in recipe or asked:
        return asked or recipe["categorical"]
    if recipe.get("transform", "none") != "none":
        return False
    columns = [reading.column for reading in variable.readings]
    coding, is_coded = columns[0].coding, columns[0].kind in ("category", "answers")
    if coding and (coding.labels or coding.label_patterns or columns[0].kind == "amount"):
        return coding.category or (is_coded and not to_filter)
    cells = [table[column.name].dropna() for column in _filled(columns, table)]
    if not any(map(holds_numbers, cells)):
        return True
    if not is_coded or to_filter:
        return False
    # Two codes are as good as 0 and 1, and the lower then stays the reference.
    codes = {category_name(cell) for each in cells for cell in each.unique()}
    return len(codes - set(map(category_name, recipe.get("missing", [])))) > 2


def require_one_value(
    readings: list[Reading],
    variable: Variable,
    table: pd.DataFrame,
    path: PathLike,
    as_category: bool,
) -> None:
    for column in (reading.column for reading in readings if reading.column.field):
        assert column.field is not None
        if column.kind == "date" and not (as_category or holds_numbers(table[column.name])):
            raise input_error(
                path,
                f"{variable.name!r} reads field {column.field.number}, which holds dates.",
                f"To make a date a case, write a recipe with `cases: [{{field: "
                f"{column.field.number}}}]`. See `memm manual recipes`.",
            )
        if not column.pool and pd.api.types.is_numeric_dtype(table[column.name]):
            continue
        if column.kind != "text" and (count := int(has_several(table[column.name]).sum())):
            raise input_error(
                path,
                f"{variable.name!r} reads field {column.field.number}, in which {count:,} people "
                "have several answers.",
                f"Say which of them count, in a recipe with `cases: [{{field: "
                f"{column.field.number}, codes: [...]}}]`. See `memm manual recipes`.",
            )


def check_undeclared(term: pd.Series, column: Column, recipe: Recipe, path: PathLike) -> list[str]:
    """Stop where codes that nothing explains would be used without a word."""
    if column.coding is not None:
        return []
    if not pd.api.types.is_float_dtype(term):
        if column.field:
            refuse_negative_categories(term, column, path)
        return []
    says_amounts = {"recode", "range", "threshold", "transform"} & set(recipe)
    return [] if says_amounts else check_for_categories(term, column, path)


def _filled(columns: list[Column], table: pd.DataFrame) -> list[Column]:
    return [column for column in columns if table[column.name].notna().any()] or columns
