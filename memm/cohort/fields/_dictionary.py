"""Reading the dictionary and codings of an export, from the Platform or from the Showcase."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import TEXT, find_column, listed, read_header, read_table
from memm.cohort.fields._field import Kind

_PLATFORM_NAME = re.compile(r"p(\d+)(?:_i\d+)?(?:_a(\d+))?")
_PLATFORM_SUFFIX = re.compile(r"\s*\|\s*(Instance|Array) \d+")
# The Showcase's types, as its dictionary names them and as its schema numbers them.
_SHOWCASE_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["integer", "11", "continuous", "31"], "amount"),
    **dict.fromkeys(["categorical single", "21"], "category"),
    **dict.fromkeys(["categorical multiple", "22"], "answers"),
    **dict.fromkeys(["date", "51"], "date"),
}


class Entry(NamedTuple):
    title: str
    kind: Kind
    unit: str
    coding: str  # "" if the field has none
    arrays: int | None


@dataclass
class Dictionary:
    entries: dict[int, Entry] = field(default_factory=dict)
    codes: list[pd.DataFrame] = field(default_factory=list)  # columns: coding, code, meaning

    def labels(self, coding: str) -> dict[str, str]:
        return {
            code: meaning or code
            for table in self.codes
            for _, code, meaning in table[table["coding"] == coding].to_numpy()
            if code
        }


def _platform_entries(table: pd.DataFrame) -> Iterator[tuple[int, Entry]]:
    for name, stored_as, title, unit, coding, several, sparse in table.to_numpy():
        if not (parts := _PLATFORM_NAME.fullmatch(name)):
            continue
        kind: Kind = "amount" if stored_as in ("integer", "float", "double") else "text"
        if stored_as == "date":
            kind = "date"
        elif _is_yes(several):
            kind = "answers"
        elif coding and not _is_yes(sparse):
            kind = "category"
        arrays = int(parts[2]) + 1 if parts[2] else None
        yield (
            int(parts[1]),
            Entry(_PLATFORM_SUFFIX.sub("", title), kind, unit, _key(coding), arrays),
        )


def _showcase_entries(table: pd.DataFrame) -> Iterator[tuple[int, Entry]]:
    for number, title, value_type, unit, coding, arrays in table.to_numpy():
        if number.isdecimal():
            kind = _SHOWCASE_KINDS.get(value_type.lower(), "text")
            count = int(arrays) if arrays.isdecimal() else None
            yield int(number), Entry(title, kind, unit, _key(coding), count)


def _schema_entries(table: pd.DataFrame) -> Iterator[tuple[int, Entry]]:
    """The schema gives the last array index, where the Showcase's dictionary gives a count."""
    for number, entry in _showcase_entries(table):
        yield number, entry._replace(arrays=None if entry.arrays is None else entry.arrays + 1)


class _FieldList(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...]
    entries: Callable[[pd.DataFrame], Iterator[tuple[int, Entry]]]


_FIELD_LISTS = (
    _FieldList(
        ("name", "type", "title", "units", "coding_name", "is_multi_select", "is_sparse_coding"),
        (),
        _platform_entries,
    ),
    _FieldList(("FieldID", "Field", "ValueType", "Units", "Coding"), ("Array",), _showcase_entries),
    _FieldList(
        ("field_id", "title", "value_type", "units", "encoding_id"), ("array_max",), _schema_entries
    ),
)
_CODE_LISTS = (
    ("coding_name", "code", "meaning"),
    ("Coding", "Value", "Meaning"),
    ("encoding_id", "value", "meaning"),
)
_ONE_CODING = ("coding", "meaning")


def read_dictionary(paths: Sequence[PathLike]) -> Dictionary:
    """Each file is told by its header, so they may come in any order."""
    dictionary = Dictionary()
    for path in paths:
        names = read_header(path)
        if form := next((each for each in _FIELD_LISTS if _has(names, each.required)), None):
            for number, entry in form.entries(_cells(path, names, form.required + form.optional)):
                earlier = dictionary.entries.get(number, entry)  # the Platform lists each column
                dictionary.entries[number] = max(earlier, entry, key=lambda e: e.arrays or 0)
        else:
            dictionary.codes.append(_read_codes(path, names))
    if paths and not dictionary.entries:
        raise input_error(
            paths[0],
            "nothing in the dictionary lists a UK Biobank field.",
            "Give the data dictionary as well as the codings. See `memm manual phenotypes`.",
        )
    return dictionary


def _read_codes(path: PathLike, names: list[str]) -> pd.DataFrame:
    number = re.match(r"coding_?(\d+)", Path(path).name, re.IGNORECASE)
    if columns := next((each for each in _CODE_LISTS if _has(names, each)), None):
        table = _cells(path, names, columns).set_axis(["coding", "code", "meaning"], axis=1)
        return table.assign(
            coding=table["coding"].map({c: _key(c) for c in table["coding"].unique()})
        )
    if number and _has(names, _ONE_CODING):
        table = _cells(path, names, _ONE_CODING).set_axis(["code", "meaning"], axis=1)
        return table.assign(coding=number[1])[["coding", "code", "meaning"]]
    raise input_error(
        path,
        f"is neither a data dictionary nor a list of codings: its columns are {listed(names)}.",
        "Give the files as they were downloaded, under their own names. "
        "See `memm manual phenotypes`.",
    )


def _has(names: list[str], wanted: Sequence[str]) -> bool:
    return all(find_column(names, name) for name in wanted)


def _cells(path: PathLike, names: list[str], wanted: Sequence[str]) -> pd.DataFrame:
    table = read_table(path, [name for name in wanted if find_column(names, name)])
    table = table.reindex(columns=wanted).astype(TEXT).fillna("")
    # pandas saves whole numbers as 9.0 in a column that has empty cells.
    return table.apply(lambda cells: cells.str.replace(r"^(-?\d+)\.0$", r"\1", regex=True))


def _key(coding: str) -> str:
    """The Platform's data_coding_9 is the Showcase's 9, and the schema's 0 is no coding."""
    return coding.removeprefix("data_coding_").lstrip("0")


def _is_yes(cell: str) -> bool:
    return cell.lower() in ("yes", "true", "1")
