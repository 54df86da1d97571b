"""One column's cells as amounts or as categories, whether it holds codes or labels."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import TEXT, listed, looks_like_number, normalise_ids, to_numbers
from memm.cohort._fields import Coding

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NO_CODING = Coding("")


def as_amounts(
    cells: pd.Series,
    coding: Coding | None,
    path: PathLike,
    missing: Iterable[Any] = (),
    recode: dict[str, float] | None = None,
) -> pd.Series:
    """Give floats. The recipe's `missing` and `recode` win over the field's own."""
    coding = coding or _NO_CODING
    meanings: dict[float | str, float] = {}
    for table in (
        dict.fromkeys(coding.missing, np.nan),
        coding.recode,
        dict.fromkeys(missing, np.nan),
        recode or {},
    ):
        meanings |= {_key(written, coding): value for written, value in table.items()}
    words = {key: value for key, value in meanings.items() if isinstance(key, str)}
    lowered = cells.astype(TEXT).str.lower() if words else None
    is_word = np.zeros(len(cells), bool) if lowered is None else lowered.isin(words).to_numpy()
    codes = _codes(cells.mask(is_word) if is_word.any() else cells, coding, path)
    # Masks come from the codes as read, so that recoding 1 to 2 and 2 to 1 swaps them.
    amounts = codes.copy()
    for key, value in meanings.items():
        found = codes == key if lowered is None or key not in words else lowered.isin([key])
        amounts[found.to_numpy()] = value
    return amounts


def as_categories(
    cells: pd.Series, coding: Coding | None, path: PathLike, missing: Iterable[Any] = ()
) -> pd.Series:
    """Give text: a known field's labels, and otherwise the cells with 1.0 written as 1."""
    if coding is not None:
        codes = as_amounts(cells, coding, path, missing)
        positions, distinct = pd.factorize(codes)
        names = pd.array([category_name(code, coding) for code in distinct], TEXT)
        return pd.Series(names.take(positions, allow_fill=True), cells.index)
    text = pd.Series(normalise_ids(cells), cells.index, dtype=TEXT)
    return text.mask(text.str.lower().isin(["", *(category_name(v).lower() for v in missing)]))


def category_name(value: Any, coding: Coding | None = None) -> str:
    """Spell a value from a config or recipe as `as_categories` would."""
    key = _key(value, coding) if coding else value
    if isinstance(key, float) and key.is_integer():
        key = int(key)
    return (coding or _NO_CODING).labels.get(str(key), str(key))


def is_among(categories: pd.Series, values: Iterable[Any], coding: Coding | None) -> pd.Series:
    """Match as written where that matches anyone, and otherwise without regard to case."""
    found = pd.Series(False, categories.index)
    for name in (category_name(value, coding) for value in values):
        exact = categories.isin([name])
        found |= exact if exact.any() else categories.str.lower().isin([name.lower()])
    return found


def holds_numbers(cells: pd.Series) -> bool:
    """One number is enough: a stray word must not turn a column into categories."""
    if pd.api.types.is_bool_dtype(cells):
        return False
    if pd.api.types.is_numeric_dtype(cells) or cells.isna().all():
        return True
    return bool(looks_like_number(cells.head(1000)).any() or looks_like_number(cells).any())


def _key(written: Any, coding: Coding) -> float | str:
    text = str(written).strip()
    code = _code_of_label(text, coding)
    return float(code) if _NUMBER.fullmatch(code) else text.lower()


def _code_of_label(text: str, coding: Coding) -> str:
    for code, label in coding.labels.items():
        if label.lower() == text.lower():
            return code
    for pattern, template in coding.label_patterns.items():
        if match := re.fullmatch(pattern, text, re.IGNORECASE):
            return match.expand(template)
    return text


def _codes(cells: pd.Series, coding: Coding, path: PathLike) -> pd.Series:
    if (coding.labels or coding.label_patterns) and not pd.api.types.is_numeric_dtype(cells):
        positions, distinct = pd.factorize(cells)
        codes = pd.array([_code_of_label(str(text), coding) for text in distinct], TEXT)
        decoded = pd.Series(codes.take(positions, allow_fill=True), cells.index, name=cells.name)
        decoded.attrs, cells = cells.attrs, decoded
    try:
        numbers = to_numbers(cells, path)
    except MemmError as error:
        if not coding.labels:
            raise
        raise MemmError(f"{error} Its labels are {listed(coding.labels.values())}.") from error
    if coding.category:
        unknown = numbers[numbers.notna() & ~numbers.isin(list(map(float, coding.labels)))]
        if len(unknown):
            raise input_error(
                path,
                f"column {cells.name!r} holds {listed(map(category_name, unknown.unique()))}, "
                f"and the codes of {coding.title!r} are {listed(coding.labels, 30)}.",
                "Use the field as exported, or give a recoded column a name of its own.",
            )
    return numbers
