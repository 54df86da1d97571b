"""Label tables: TSV, CSV and the like with a header, and FreeSurfer, MRIcron or Workbench lists."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from memm._errors import MemmError, input_error
from memm._tables import find_column, read_list, read_table, to_numbers

NAME_COLUMNS = ("name", "label_name", "region", "region_name", "roi_name", "label", "roi")
GROUP_COLUMNS = ("group", "groups")

_INDEX_COLUMNS = ("index", "id", "label_id", "roi_label", "value", "number", "label", "roi")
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
    """The regions by ascending label value, without 0. A name used twice gains its value."""
    regions = _from_lookup_list(path) or _from_table(path)
    regions = sorted((region for region in regions if region.label), key=lambda r: r.label or 0)
    if len(regions) < 2:
        raise input_error(path, "it names fewer than two regions.", "Give the atlas's own table.")
    label, rows = Counter(region.label for region in regions).most_common(1)[0]
    if rows > 1:
        raise input_error(path, f"the label {label} has {rows} rows.", "Keep one row a label.")
    uses = Counter(region.name for region in regions)
    return [
        region._replace(name=f"{region.name}_{region.label}") if uses[region.name] > 1 else region
        for region in regions
    ]


def _from_lookup_list(path: str) -> list[Region] | None:
    """None unless the file is text with no header."""
    try:
        lines = read_list(path)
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
    table = read_table(path)
    columns = list(table.columns)
    index_column = find_column(columns, *_INDEX_COLUMNS)
    name_column = find_column([name for name in columns if name != index_column], *NAME_COLUMNS)
    if index_column is None or name_column is None:
        raise input_error(
            path,
            f"a label table needs the columns index and name, but has {', '.join(columns[:8])}.",
            "Give each region's value in the image beside its name; rows are never counted.",
        )
    group_column = find_column(columns, *GROUP_COLUMNS)
    groups = table[group_column].astype("string").fillna("") if group_column else [""] * len(table)
    labels = to_numbers(table[index_column], path)
    rows = zip(labels, table[name_column].astype("string").fillna(""), groups, strict=True)
    regions = []
    for row, (label, name, own) in enumerate(rows, start=1):
        if not label.is_integer() or (label and not name):
            cause = f"data row {row} lacks a name or a whole number as its {index_column}."
            raise input_error(path, cause, "Fill it in, or remove the row.")
        regions.append(Region(name, int(label), split_groups(own)))
    return regions
