"""Label tables: those with a header, FreeSurfer, MRIcron or Workbench lists, and bare names."""

import csv
import re
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from memm import _tables
from memm._errors import MemmError, input_error

if TYPE_CHECKING:
    import pandas as pd

NAME_COLUMNS = ("name", "label_name", "region", "region_name", "roi_name", "label", "roi")
GROUP_COLUMNS = ("group", "groups")

_INDEX_COLUMNS = ("index", "id", "label_id", "roi_label", "value", "number", "label", "roi")
_BACKGROUND = re.compile(r"background|unknown|\?\?\?", re.IGNORECASE)
_NUMBERED_LINE = re.compile(r"(-?\d+)(?:\.0+)?\s*([,;]|\s)\s*(\S.*)")
_COLOURS = re.compile(r"(\s+\d{1,3}){3,4}$")
_WORKBENCH_LINE = re.compile(r"(\d+)(\s+\d{1,3}){4}")


class Region(NamedTuple):
    name: str
    label: int | None = None
    groups: tuple[str, ...] = ()
    centre: tuple[float, ...] | None = None


def split_groups(cell: str) -> tuple[str, ...]:
    return tuple(group.strip() for group in re.split("[;,|]", cell) if group.strip())


def read_labels(path: str) -> list[Region]:
    """The regions by ascending label value, without 0. Bare names keep their order."""
    regions = _from_lookup_list(path) or _from_names(path) or _from_table(path)
    if any(region.label is None for region in regions):
        regions = regions[1:] if _BACKGROUND.fullmatch(regions[0].name) else regions
    else:
        regions = sorted((r for r in regions if r.label), key=lambda region: region.label or 0)
    if len(regions) < 2:
        raise input_error(path, "it names fewer than two regions.", "Give the atlas's own table.")
    label, rows = Counter(region.label for region in regions).most_common(1)[0]
    if label and rows > 1:
        raise input_error(path, f"the label {label} has {rows} rows.", "Keep one row a label.")
    return with_distinct_names(regions)


def with_distinct_names(regions: list[Region]) -> list[Region]:
    """A name that is used twice gains its label value, or else its place in the list."""
    uses = Counter(region.name for region in regions)
    return [
        region._replace(name=f"{region.name}_{region.label or place}")
        if uses[region.name] > 1
        else region
        for place, region in enumerate(regions, start=1)
    ]


def _from_names(path: str) -> list[Region] | None:
    """None unless the file holds nothing but a name on each line."""
    try:
        lines = _tables.read_list(path)
    except MemmError:
        return None
    if len(lines) == 1:
        lines = [name.strip() for name in re.split("[\t,;]", lines[0])]
    # A name may hold a comma, but in a table nearly every line has a separator.
    in_cells = sum(bool(re.search(r"[\t,;]|^\d+\s", line)) for line in lines)
    if not lines or 2 * in_cells > len(lines) or any(map(_NUMBERED_LINE.fullmatch, lines)):
        return None
    if _tables.find_column(lines[1:], "name"):  # a table's header, without its rows
        return None
    has_header = _tables.find_column(lines[:1], *NAME_COLUMNS, "names", "labels", "regions")
    return [Region(name) for name in lines[bool(has_header) :]]


def _from_lookup_list(path: str) -> list[Region] | None:
    """None unless the file is text with no header."""
    try:
        lines = _tables.read_list(path)
    except MemmError:  # the table reader reads a workbook, and reports all else again
        return None
    values = [_WORKBENCH_LINE.fullmatch(line) for line in lines[1::2]]
    if len(lines) % 2 == 0 and all(values) and not any(map(_WORKBENCH_LINE.fullmatch, lines[::2])):
        return [Region(name, int(v[1])) for name, v in zip(lines[::2], values, strict=True) if v]
    matches = [match for line in lines if (match := _NUMBERED_LINE.fullmatch(line))]
    if len(matches) < len(lines):
        return None
    # MRIcron's third column is a code. A name such as "Area 4" ends in a number too, but not all.
    coded = all(re.fullmatch(r"\S+ +\d+", match[3]) and match[2] == " " for match in matches)
    return [Region(_name_in(match, coded), int(match[1])) for match in matches]


def _name_in(line: re.Match[str], coded: bool) -> str:
    _, separator, rest = line.groups()
    if separator in ",;":
        return next(csv.reader([rest], delimiter=separator))[0].strip()
    return rest.split()[0] if coded else _COLOURS.sub("", rest).split("\t")[0].strip().strip('"')


def _from_table(path: str) -> list[Region]:
    table = _tables.read_table(path)
    columns = list(table.columns)
    index_column = _tables.find_column(columns, *_INDEX_COLUMNS)
    name_column = _tables.find_column([c for c in columns if c != index_column], *NAME_COLUMNS)
    group_column = _tables.find_column(columns, *GROUP_COLUMNS)
    if name_column is None and index_column in NAME_COLUMNS and group_column:
        name_column, index_column = index_column, None
    # An unknown column of whole numbers may be the label values, so rows are not counted then.
    others = (table[c].dropna().astype(str) for c in columns if c not in _centre_columns(columns))
    may_hold_values = any(c.str.fullmatch(r"\d+(\.0+)?").all() and c.is_unique for c in others)
    if name_column is None or (index_column is None and may_hold_values):
        raise input_error(
            path,
            f"a label table needs the columns index and name, but has {', '.join(columns[:8])}.",
            "Give each region's value in the image beside its name, or the names alone, in order.",
        )
    names = table[name_column].astype("string").fillna("")
    groups = table[group_column].astype("string").fillna("") if group_column else [""] * len(table)
    labels = _tables.to_numbers(table[index_column], path) if index_column else [None] * len(table)
    regions = []
    rows = zip(labels, names, groups, _centres(table, path), strict=True)
    for row, (label, name, own, centre) in enumerate(rows, start=1):
        if (label is not None and not label.is_integer()) or (label != 0 and not name):
            cause = (
                f"data row {row} lacks a name or a whole number as its {index_column or 'index'}."
            )
            raise input_error(path, cause, "Fill it in, or remove the row.")
        regions.append(
            Region(name, None if label is None else int(label), split_groups(own), centre)
        )
    return regions


def _centre_columns(columns: list[str]) -> list[str]:
    for axes in ("xyz", "RAS"):
        if all(found := [_tables.find_column(columns, axis) for axis in axes]):
            return list(map(str, found))
    return []


def _centres(table: "pd.DataFrame", path: str) -> list[tuple[float, ...] | None]:
    try:
        points = np.array(
            [_tables.to_numbers(table[c], path) for c in _centre_columns(list(table))]
        ).T
    except MemmError:  # columns of these names may mean something else
        points = np.empty(0)
    if not (points < 0).any():  # voxel indices, unlike millimetres, are never negative
        return [None] * len(table)
    return [tuple(point.tolist()) if np.isfinite(point).all() else None for point in points]
