"""Working out from a table's first lines how it is separated and where its header is."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._escapes import unescape
from memm._tables._limits import MAX_COLUMNS, check_limit
from memm._tables._names import ID_NAMES, find_column
from memm._tables._numbers import MISSING_NUMBER, shows_decimal_commas

SPACES = " "
UNNAMED = "unnamed column "
_DELIMITERS = ("\t", ";", ",", "|")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?[\d.,]*\d(e[+-]?\d+)?", re.IGNORECASE)
_NO_ID = re.compile(r"|-|–|units?:?|id|text|none|n/?a|\(.*\)|\[.*\]", re.IGNORECASE)
_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    lines_before_data: int
    delimiter: str = "\t"
    decimal_comma: bool = False


def split_lines(lines: Iterable[str], delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def is_blank(row: Sequence[str]) -> bool:
    return not any(cell.strip() for cell in row)


def layout_of_text(path: PathLike, lines: list[str], header: bool) -> Layout:
    if lines and (hint := _EXCEL_HINT.fullmatch(lines[0])):
        delimiter, lines = hint[1], ["", *lines[1:]]
    else:
        delimiter = _delimiter(lines)
    rows = _rows(lines, delimiter)
    # In a CSV, a cell too many is more likely an unquoted comma than a row name.
    layout = layout_of_rows(path, rows, header, row_names=delimiter != ",")
    decimal_comma = layout.decimal_comma and delimiter != ","
    return replace(layout, delimiter=delimiter, decimal_comma=decimal_comma)


def layout_of_rows(
    path: PathLike, rows: list[list[str]], header: bool, *, row_names: bool = False
) -> Layout:
    filled = [i for i, row in enumerate(rows) if not is_blank(row) and not _is_comment(row)]
    if not filled:
        raise input_error(path, "is empty.", "Check that it is the right file.")
    width = _usual_width([rows[i] for i in filled])[0]
    check_limit(path, width, MAX_COLUMNS, "columns")
    decimal_comma = shows_decimal_commas(rows[i][:1000] for i in filled[header:][:50])
    if not header:
        return Layout([str(i) for i in range(width)], filled[0], decimal_comma=decimal_comma)
    start = _header_row(rows, filled, width)
    names = [unescape(cell.strip().lstrip("\ufeff")) for cell in rows[start]]
    names[0] = names[0].removeprefix("#").strip()  # PLINK's #FID, BED's #chrom
    data = [i for i in filled if i > start]
    if len(data) > 2 and _is_units(rows[data[0]], [rows[i] for i in data[1:]]):
        _logger.warning("%s: line %d holds units, and is skipped.", path, data[0] + 1)
        start, data = data[0], data[1:]
    below = [rows[i] for i in data]
    if all(is_blank(row[len(names) :]) for row in below):
        names += [""] * (width - len(names))
    elif len(names) == width - 1 and row_names and _has_row_names(names, below):
        names.insert(0, "")
    names = [name or f"{UNNAMED}{i}" for i, name in enumerate(names, start=1)]
    return Layout(names, start + 1, decimal_comma=decimal_comma)


def _is_units(row: list[str], below: list[list[str]]) -> bool:
    """A row of units has no number, words above columns of numbers, and nobody's ID."""
    cells = [cell.strip() for cell in row[:1000]]
    if any(map(_NUMBER.fullmatch, cells)):
        return False
    over_numbers = {
        place
        for place, (cell, *column) in enumerate(zip(cells, *below, strict=False))
        if cell.lower() not in MISSING_NUMBER and _are_numbers(column)
    }
    no_id = _NO_ID.fullmatch(cells[0]) or _are_numbers([each[0] for each in below])
    return bool(no_id and over_numbers - {0})


def _are_numbers(column: list[str]) -> bool:
    filled = [cell.strip() for cell in column if cell.strip().lower() not in MISSING_NUMBER]
    return bool(filled) and all(map(_NUMBER.fullmatch, filled))


def _has_row_names(names: list[str], below: list[list[str]]) -> bool:
    """R writes no name above its row names, which are IDs or else count from 1."""
    counted = all(row[0].strip() == str(number) for number, row in enumerate(below, start=1))
    return counted or find_column(names[:1], "FID", *ID_NAMES) is None


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    """Split each line alone, so that rows and lines keep the same numbers."""
    rows = []
    for line in lines:
        try:
            rows.append(next(split_lines([line], delimiter, strict=False), []))
        except csv.Error:  # one huge cell, so this is not the delimiter
            rows.append([line])
    return rows


def _delimiter(lines: list[str]) -> str:
    """Choose the delimiter that gives most lines the same number of cells, two or more."""
    lines = [line for line in lines if line.strip() and not _is_comment([line])]

    def agreement(delimiter: str) -> float:
        if not any(delimiter in line for line in lines):
            return 0
        rows = _rows(lines, delimiter)
        width, share = _usual_width(rows)
        return share if width > 1 else 0

    shares = {delimiter: agreement(delimiter) for delimiter in _DELIMITERS}
    best = max(shares, key=lambda delimiter: shares[delimiter])
    # Spaces also occur inside cells, so they need clearly better evidence.
    if shares[best] < 0.5 and agreement(SPACES) > 0.6 and len(lines[0].split()) > 1:
        return SPACES
    return best


def _usual_width(rows: list[list[str]]) -> tuple[int, float]:
    counts = Counter(map(len, rows))
    width = max(counts, key=lambda width: (counts[width], width))
    return width, counts[width] / len(rows)


def _is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith("##")


def _header_row(rows: list[list[str]], filled: list[int], width: int) -> int:
    """Pass over titles and notes: rows unlike the table's, with the header still to come."""
    cells = {i: sum(bool(cell.strip()) for cell in rows[i]) for i in filled}
    fullest = max(cells.values())
    for here, following in pairwise(filled):
        row = rows[here]
        names_follow = not any(_NUMBER.fullmatch(cell.strip()) for cell in rows[following])
        if fullest == 1:
            # One column has no widths to compare, but a title is words above an empty line.
            is_title = here == filled[0] and following > here + 1 and " " in row[0].strip()
            is_title &= names_follow
        elif cells[here] == 1 and fullest > 2:
            is_title = True
        else:
            sparse = 2 * cells[here] <= fullest and (fullest > 2 or bool(row[0].strip()))
            is_title = names_follow and (len(row) != width or sparse or row[0].startswith("# "))
        if not is_title:
            return here
    return filled[-1] if len(rows[filled[-1]]) == width else filled[0]
