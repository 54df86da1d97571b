"""Picking from tens of millions of GWAS rows the few that some model may want.

Only ids and positions are looked at in every row. The rows that are kept stay text.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from memm._files import PathLike
from memm._tables import TableFile, open_maybe_gzipped
from memm.genetics.formats._variants import ModelVariant
from memm.genetics.formats.gwas._layouts import ID_PARTS

_BLOCK_BYTES = 48_000_000
_ROWS_AT_ONCE = 500_000
_MOST_TITLE_LINES = 1000
_PLACE_IN_ID = r"(?i)^(?:chr)?(?P<chromosome>\d{1,2}|X|Y|MT?)[:_-](?P<position>\d{1,12})(?:[:_-]|$)"

Block = dict[str, pa.Array]  # by the part that each column plays


class _IrregularError(Exception):
    """The text needs the general table reader, which is slower but explains faults."""


class RowFilter:
    def __init__(self, variants: Sequence[ModelVariant]) -> None:
        self._ids = pa.array({name for variant in variants for name in variant.names}, pa.string())
        positions = np.array([variant.position or 0 for variant in variants], np.int64)
        # A table by the last bits of a position: it lets a few extra rows through, at no harm.
        self._positions = np.zeros(2**25, bool)
        self._positions[positions[positions > 0] % len(self._positions)] = True

    def wanted(self, block: Block) -> np.ndarray:
        """Also the rows at each chromosome's ends, which show how far the file reaches."""
        ids = [_trimmed(block[part]) for part in ID_PARTS if part in block]
        wanted = np.zeros(len(next(iter(block.values()))), bool)
        for column in ids:
            wanted |= self._named(column)
        if "chromosome" in block and "position" in block:
            wanted |= self._placed(block["chromosome"], block["position"])
        elif "position" in block:
            wanted |= self._placed(pa.repeat("", len(wanted)), block["position"])
        else:
            for column in ids:
                rows = _bools(pc.invert(pc.starts_with(column, "rs")))
                if rows.any():
                    wanted[rows] |= self._placed(
                        *_places(column if rows.all() else column.filter(rows))
                    )
        wanted[:1] = True  # an example for messages
        return wanted

    def _named(self, ids: pa.Array) -> np.ndarray:
        named = _bools(pc.is_in(ids, self._ids))
        for separator in ";,":
            if _holds(ids, separator):
                rows = np.flatnonzero(_bools(pc.match_substring(ids, separator)))
                split = pc.split_pattern(ids.take(rows), separator)
                hits = pc.list_parent_indices(split).filter(pc.is_in(split.flatten(), self._ids))
                named[rows[hits.to_numpy()]] = True
        return named

    def _placed(self, chromosomes: pa.Array, text: pa.Array) -> np.ndarray:
        try:
            positions, odd = pc.cast(text, pa.int64()).fill_null(0).to_numpy(), None
        except pa.ArrowInvalid:  # missing values, repeated headers, or R's 1e+06
            odd = ~_bools(pc.ascii_is_decimal(text)) | _bools(
                pc.greater(pc.binary_length(text), 12)
            )
            positions = pc.cast(pc.if_else(pa.array(odd), "0", text), pa.int64()).to_numpy()
        wanted = self._positions[positions & (len(self._positions) - 1)]
        codes = chromosomes.fill_null("").dictionary_encode().indices.to_numpy()
        for extreme, start in ((np.minimum, np.iinfo(np.int64).max), (np.maximum, 1)):
            ends, known = np.full(codes.max() + 1, start), positions > 0
            extreme.at(ends, codes[known], positions[known])
            wanted |= positions == ends[codes]
        if odd is not None:  # a closer look will read these, or refuse them
            wanted |= odd & ~_bools(
                pc.is_in(text, pa.array(["", ".", "NA", "#NA", None], pa.string()))
            )
        return wanted


def _bools(mask: pa.Array) -> np.ndarray:
    return mask.fill_null(False).to_numpy(zero_copy_only=False)


def _holds(text: pa.Array, character: str) -> bool:
    data = text.buffers()[2]
    return data is not None and bool((np.frombuffer(data, np.uint8) == ord(character)).any())


def _trimmed(text: pa.Array) -> pa.Array:
    return pc.ascii_trim_whitespace(text) if _holds(text, " ") else text


def _places(ids: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The chromosome and position in ids such as 15:123:A:G."""
    with suppress(pa.ArrowInvalid):  # far quicker than the pattern, where every id has colons
        parts = pc.split_pattern(ids, ":", max_splits=2)
        positions = pc.cast(pc.list_element(parts, 1), pa.int64())
        return pc.list_element(parts, 0), positions
    found = pc.extract_regex(ids, _PLACE_IN_ID)
    return pc.struct_field(found, "chromosome"), pc.struct_field(found, "position")


def wanted_rows(path: PathLike, names: dict[str, str], keep: RowFilter) -> pd.DataFrame:
    """A column of text for each part in `names`, indexed by the number of the data row."""
    table = TableFile(path)
    try:
        kept = _kept(_plain_blocks(table, names), keep)
    except _IrregularError:
        kept = _kept(_general_blocks(table, names), keep)
    kept.attrs["decimal_comma"] = table.decimal_comma
    return kept


def _kept(blocks: Iterator[Block], keep: RowFilter) -> pd.DataFrame:
    parts, numbers, start = [], [], 0
    for block in blocks:
        if not (count := len(next(iter(block.values())))):
            continue
        rows = np.flatnonzero(keep.wanted(block))
        parts.append(
            pa.table(
                {part: pc.utf8_trim_whitespace(text.take(rows)) for part, text in block.items()}
            )
        )
        numbers.append(start + rows)
        start += count
    if not parts:
        return pd.DataFrame()
    return pa.concat_tables(parts).to_pandas().astype("string").set_axis(np.concatenate(numbers))


def _plain_blocks(table: TableFile, names: dict[str, str]) -> Iterator[Block]:
    """Rows as programs write them: one delimiter, no quoting, and plain or gzipped."""
    if table.kind != "text" or table.decimal_comma:
        raise _IrregularError
    numbered = [str(place) for place in range(len(table.names))]
    chosen = {part: str(table.names.index(name)) for part, name in names.items()}
    types = dict.fromkeys(chosen.values(), pa.string())
    try:
        with open_maybe_gzipped(table.path) as handle:
            delimiter = _skip_header(handle, table.names)
            while data := handle.read(_BLOCK_BYTES):
                rest = handle.readline(_BLOCK_BYTES)
                if b'"' in data or b'"' in rest:
                    raise _IrregularError
                for piece in _whole_lines(data, rest):
                    rows = csv.read_csv(
                        pa.BufferReader(piece),
                        csv.ReadOptions(column_names=numbered, use_threads=False, block_size=2**20),
                        csv.ParseOptions(delimiter=delimiter, quote_char=False),
                        csv.ConvertOptions(column_types=types, include_columns=list(types)),
                    )
                    yield {part: rows[name].combine_chunks() for part, name in chosen.items()}
    except Exception as error:
        raise _IrregularError from error


def _whole_lines(data: bytes, rest: bytes) -> Iterator[pa.Buffer]:
    """`rest` ends the last line of `data`. Joining all of them would copy the block."""
    end = data.rfind(b"\n") + 1
    pieces = (pa.py_buffer(data)[:end], pa.py_buffer(data[end:] + rest))
    return (piece for piece in pieces if piece.size > 2)


def _skip_header(handle: Any, names: list[str]) -> str:
    """Give the delimiter."""
    for line in islice(handle, _MOST_TITLE_LINES):
        text = line.decode("utf-8-sig").rstrip("\r\n").removeprefix("#")
        for delimiter in "\t ,":
            if text.split(delimiter) == names:
                return delimiter
    raise _IrregularError


def _general_blocks(table: TableFile, names: dict[str, str]) -> Iterator[Block]:
    columns = list(dict.fromkeys(names.values()))
    if table.kind != "text":
        frame = table.read(columns).astype("string")
        yield {
            part: pa.array(frame[name].to_numpy(object, na_value=None), pa.string())
            for part, name in names.items()
        }
        return
    batches = table.batches([table.names.index(name) for name in columns])
    while True:
        chunks: dict[str, list[pa.Array]] = {name: [] for name in columns}
        count = 0
        while count < _ROWS_AT_ONCE and (batch := next(batches, None)) is not None:
            rows = len(batch) // len(columns)
            for place, name in enumerate(columns):
                chunks[name].append(batch.slice(place * rows, rows).cast(pa.string()))
            count += rows
        if not count:
            return
        yield {part: pa.concat_arrays(chunks[name]) for part, name in names.items()}
