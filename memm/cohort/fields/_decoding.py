"""One column's cells as amounts or as categories, whether it holds codes or labels."""

import re
from collections.abc import Container, Iterable
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import TEXT, listed, looks_like_number, normalise_ids, to_numbers
from memm.cohort.fields._answers import has_several, split_answers
from memm.cohort.fields._code_list import CodeList
from memm.cohort.fields._field import NO_CODING, Coding
from memm.cohort.fields._spelling import one_spelling, spelling_key

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def as_amounts(
    cells: pd.Series,
    coding: Coding | None,
    path: PathLike,
    missing: Iterable[Any] = (),
    recode: dict[str, float] | None = None,
) -> pd.Series:
    """Give floats. The recipe's `missing` and `recode` win over the field's own."""
    coding = coding or NO_CODING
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
    _refuse_special(codes, coding, meanings, path)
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
    if coding is not None and not all(map(_NUMBER.fullmatch, coding.labels)):
        return as_answers(cells, coding, path, missing)
    if coding is not None and (coding.labels or holds_numbers(cells) or coding.label_patterns):
        codes = as_amounts(cells, coding, path, missing)
        positions, distinct = pd.factorize(codes)
        names = pd.array([category_name(code, coding) for code in distinct], TEXT)
        return pd.Series(names.take(positions, allow_fill=True), cells.index)
    text = one_spelling(pd.Series(normalise_ids(cells), cells.index, dtype=TEXT))
    unwanted = {spelling_key(category_name(value)).lower() for value in ["", *missing]}
    return text.mask(text.isin([t for t in text.unique() if spelling_key(t).lower() in unwanted]))


def as_answers(
    cells: pd.Series, coding: Coding | None, path: PathLike, missing: Iterable[Any] = ()
) -> pd.Series:
    """Give the labels of each person's answers, joined by `|`."""
    coding, answers = coding or NO_CODING, split_answers(cells)
    codes = [coding.code_of(answer) for answer in answers.distinct]
    if coding.category:
        _refuse_unknown([c for c in codes if c and c not in coding.labels], cells, coding, path)
    unwanted = {coding.code_of(str(value)).lower() for value in [*coding.missing, *missing]}
    names = [None if c.lower() in unwanted else coding.labels.get(c, c) for c in codes]
    return pd.Series(answers.renamed(names), cells.index, name=cells.name)


def category_name(value: Any, coding: Coding | None = None) -> str:
    """Spell a value from a config or recipe as `as_categories` would."""
    key = _key(value, coding) if coding else value
    if coding and isinstance(key, str):
        key = coding.code_of(str(value).strip())
    if isinstance(key, float) and key.is_integer():
        key = int(key)
    return (coding or NO_CODING).labels.get(str(key), str(key))


def is_among(
    categories: pd.Series, values: Iterable[Any], coding: Coding | None, *, several: bool = False
) -> pd.Series:
    """Match as written where that matches anyone, and otherwise without regard to case.

    Of several answers, one is enough.
    """
    values = list(values)
    keys = {text: spelling_key(text) for text in categories.dropna().unique()}
    chosen = []
    for name in (spelling_key(category_name(value, coding)) for value in values):
        exact = [text for text, key in keys.items() if key == name]
        chosen += exact or [text for text, key in keys.items() if key.lower() == name.lower()]
    found = categories.isin(chosen)
    if several or has_several(categories).any():
        answers, codes = split_answers(categories), CodeList(values, coding)
        found |= answers.any_of([codes.matches(answer) for answer in answers.distinct])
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
    code = coding.code_of(text)
    return float(code) if _NUMBER.fullmatch(code) else text.lower()


def _codes(cells: pd.Series, coding: Coding, path: PathLike) -> pd.Series:
    if (coding.labels or coding.label_patterns) and not pd.api.types.is_numeric_dtype(cells):
        positions, distinct = pd.factorize(cells)
        codes = pd.array([coding.code_of(str(text)) for text in distinct], TEXT)
        decoded = pd.Series(codes.take(positions, allow_fill=True), cells.index, name=cells.name)
        decoded.attrs, cells = cells.attrs, decoded
    try:
        numbers = to_numbers(cells, path)
    except MemmError as error:
        if not coding.labels:
            raise
        raise MemmError(f"{error} Its labels are {listed(coding.labels.values())}.") from error
    if coding.category:
        unknown = numbers[
            numbers.notna()
            & ~numbers.isin(list(map(float, filter(_NUMBER.fullmatch, coding.labels))))
        ]
        _refuse_unknown(list(map(category_name, unknown.unique())), cells, coding, path)
    return numbers


def _refuse_unknown(unknown: list[str], cells: pd.Series, coding: Coding, path: PathLike) -> None:
    if unknown:
        raise input_error(
            path,
            f"column {cells.name!r} holds {listed(unknown)}, "
            f"and the codes of {coding.title!r} are {listed(coding.labels, 30)}.",
            "Use the field as exported, with its own `dictionary`, or give a recoded column a "
            "name of its own.",
        )


def _refuse_special(
    codes: pd.Series, coding: Coding, explained: Container[float | str], path: PathLike
) -> None:
    for code in filter(_NUMBER.fullmatch, coding.special):
        if float(code) not in explained and (count := int((codes == float(code)).sum())):
            raise input_error(
                path,
                f"column {codes.name!r} holds {code} ({count:,} times), which is not an amount "
                f"but the code for {coding.labels[code]!r}.",
                "In a recipe, list it under `missing`, or give it a number under `recode`.",
            )
