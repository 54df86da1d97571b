"""Streaming tens of millions of GWAS rows, and keeping as text those that pass a filter."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from memm._files import PathLike
from memm._tables import TEXT, TableFile, open_maybe_gzipped
from memm.genetics.formats.gwas._filter import Block, RowFilter

_BLOCK_BYTES = 4_000_000
_ROWS_AT_ONCE = 500_000
_MOST_TITLE_LINES = 1000


class _IrregularError(Exception):
    """The text needs the general table reader, which is slower but explains faults."""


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
        parts.append(pa.table(block).take(rows))
        numbers.append(start + rows)
        start += count
    if not parts:
        return pd.DataFrame()
    table = pa.concat_tables(parts).combine_chunks()
    try:
        table.validate(full=True)
    except pa.ArrowInvalid as error:  # not UTF-8
        raise _IrregularError from error
    cells = {
        part: pd.array(pc.utf8_trim_whitespace(table[part]), TEXT) for part in table.column_names
    }
    return pd.DataFrame(cells, np.concatenate(numbers))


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
                data += handle.readline(_BLOCK_BYTES)
                if b'"' in data:
                    raise _IrregularError
                rows = csv.read_csv(
                    pa.BufferReader(data),
                    csv.ReadOptions(
                        column_names=numbered, use_threads=False, block_size=len(data) + 1
                    ),
                    csv.ParseOptions(delimiter=delimiter, quote_char=False),
                    csv.ConvertOptions(
                        column_types=types, include_columns=list(types), check_utf8=False
                    ),
                )
                for batch in rows.to_batches():
                    yield {part: batch[name] for part, name in chosen.items()}
    except Exception as error:
        raise _IrregularError from error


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
