"""Turning a column of text into numbers, without guessing."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._cells import MISSING_TEXT, TEXT
from memm._tables._name_lists import listed

MISSING_NUMBER = {text.lower() for text in MISSING_TEXT} | {"none", "missing", "-", "–", "—", "?"}

_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_COMMA = r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?"
_GROUPED = r"[+-]?[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+([{decimal}][0-9]+)?"
_GROUPED_BY_COMMA = _GROUPED.format(group=",", decimal=".")
_GROUPED_BY_POINT = _GROUPED.format(group=".", decimal=",")
_GROUPED_BY_SPACE = _GROUPED.format(group=" \u00a0\u202f'’", decimal=".,")
_ANY_NUMBER = "|".join((_PLAIN, _COMMA, _GROUPED_BY_COMMA, _GROUPED_BY_POINT, _GROUPED_BY_SPACE))


def shows_decimal_commas(rows: Iterable[list[str]]) -> bool:
    """Tell whether more cells must have a decimal comma than must have a decimal point."""
    stripped = [[cell.strip() for cell in row] for row in rows]
    cells = [cell for row in stripped for cell in row]

    def count(mark: str, number: str, grouped: str) -> int:
        marked = (cell for cell in cells if mark in cell and re.fullmatch(number, cell))
        return sum(not re.fullmatch(grouped, cell) for cell in marked)

    commas = count(",", f"{_COMMA}|{_GROUPED_BY_POINT}", _GROUPED_BY_COMMA)
    points = count(".", _PLAIN, _GROUPED_BY_POINT)
    if commas or points:
        return commas > points
    return any(map(_shows_thousands_points, zip_longest(*stripped, fillvalue="")))


def _shows_thousands_points(column: tuple[str, ...]) -> bool:
    """Beside 950, the cell 1.200 is hardly 1.2."""
    patterns = (_GROUPED_BY_POINT, "[1-9][0-9]{2}")
    return all(any(re.fullmatch(pattern, cell) for cell in column) for pattern in patterns)


def looks_like_number(column: pd.Series) -> pd.Series:
    return _matches(_number_text(column), _ANY_NUMBER)


def to_numbers(column: pd.Series, path: PathLike) -> pd.Series:
    """Convert to float64. A word, an infinity or an ambiguous separator is an error."""
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    else:
        values = _parsed(column, path)
    _refuse(path, column, np.isinf(values), "is not a finite number")
    return pd.Series(values, index=column.index, name=column.name, copy=True)


def _parsed(column: pd.Series, path: PathLike) -> np.ndarray:
    decimal_comma = column.attrs.get("decimal_comma")
    if not decimal_comma:
        with suppress(pa.ArrowInvalid):
            return _floats(column.astype(TEXT))
    text = _number_text(column)
    stray = text.notna() & ~_matches(text, _PLAIN)
    if stray.any():
        _refuse(path, column, stray & ~_matches(text, _ANY_NUMBER), "is not a number")
    if stray.any() or decimal_comma:
        text = _with_decimal_points(text, column, path)
    return _floats(text)


def _floats(text: pd.Series) -> np.ndarray:
    return pc.cast(pa.array(text), pa.float64()).to_numpy(zero_copy_only=False)


def _number_text(column: pd.Series) -> pd.Series:
    text = column.astype(TEXT).str.strip().str.replace("\u2212", "-", regex=False)
    return text.mask(text.str.lower().isin(MISSING_NUMBER))


def _matches(text: pd.Series, pattern: str) -> pd.Series:
    return text.str.fullmatch(f"(?:{pattern})").fillna(False).astype(bool)


def _with_decimal_points(text: pd.Series, column: pd.Series, path: PathLike) -> pd.Series:
    text = text.str.replace("[ \u00a0\u202f'’]", "", regex=True)
    as_point = _matches(text, f"{_PLAIN}|{_GROUPED_BY_COMMA}")
    as_comma = _matches(text, f"[+-]?[0-9]+([eE][+-]?[0-9]+)?|{_COMMA}|{_GROUPED_BY_POINT}")
    needs_point, needs_comma = as_point & ~as_comma, as_comma & ~as_point
    if needs_point.any() and needs_comma.any():
        rarer = min(needs_point, needs_comma, key=np.count_nonzero)
        _refuse(path, column, rarer, "has another decimal mark than the rest of the column")
    undecided = not needs_point.any() and not needs_comma.any()
    points, commas = (_matches(text, f".*[{mark}].*") for mark in ".,")
    if undecided and (points.any() or not column.attrs.get("decimal_comma")):
        _refuse(
            path,
            column,
            points | commas,
            "could have a decimal mark or a thousands separator",
            "Save the file with decimal points and without thousands separators.",
        )
    if needs_point.any():
        return text.str.replace(",", "", regex=False)
    return text.str.replace(".", "", regex=False).str.replace(",", ".", regex=False)


def _refuse(
    path: PathLike,
    column: pd.Series,
    faulty: pd.Series | np.ndarray,
    cause: str,
    fix: str = "Correct it, or leave the cell empty if the value is missing.",
) -> None:
    rows = np.flatnonzero(faulty)
    if not rows.size:
        return
    label = column.index[rows[0]]
    if isinstance(label, int | np.integer):
        place = f"data row {label + 1}"
    else:
        place = f"the row of {label!r}"
    others = f" ({len(rows):,} such cells in all)" if len(rows) > 1 else ""
    value = listed([column.iloc[rows[0]]])
    raise input_error(path, f"column {column.name!r}, {place}: {value} {cause}{others}.", fix)
