"""Reading a header, a table or a list from any accepted kind of file."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

import pandas as pd
import pyarrow as pa

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._cells import TEXT, cleaned
from memm._tables._escapes import unescape
from memm._tables._layout import UNNAMED, layout_of_rows
from memm._tables._limits import MAX_CELLS, MAX_LINES, MAX_TITLE_LINES, check_limit
from memm._tables._names import positions_of
from memm._tables._parquet import parquet_names, pool_parquet, read_parquet
from memm._tables._pooled import pooled
from memm._tables._source import kind_of, open_text
from memm._tables._text import lines_of, row_batches, text_batches, text_layout
from memm._tables._workbook import workbook_rows


class TableFile:
    """A table whose header has been read and whose rows have not."""

    def __init__(self, path: PathLike, *, header: bool = True) -> None:
        self.path = path
        self.kind = kind_of(path)
        self.decimal_comma = False
        if self.kind == "parquet":
            self.names = parquet_names(path)
            return
        if self.kind == "workbook":
            self._rows = workbook_rows(path)
            self._layout = layout_of_rows(path, self._rows[:MAX_TITLE_LINES], header)
        else:
            self._layout = text_layout(path, header)
        self.names = self._layout.names
        self.decimal_comma = self._layout.decimal_comma

    def batches(self, positions: Sequence[int]) -> Iterator[pa.Array]:
        """Yield cleaned text for some rows at a time, column after column. Not for Parquet."""
        return map(cleaned, self._raw_batches(positions))

    def head(self, columns: Sequence[str], rows: int) -> pd.DataFrame:
        """Read the first rows, and little of the rest."""
        if self.kind == "parquet":
            return self.read(columns).head(rows)
        chunks = self._chunks(positions_of(self.path, self.names, columns), [], rows)
        return self._frame(dict(zip(columns, chunks, strict=True))).head(rows)

    def read(
        self, columns: Sequence[str] | None = None, pools: Mapping[str, Sequence[str]] | None = None
    ) -> pd.DataFrame:
        wanted = self.names if columns is None else list(dict.fromkeys(columns))
        positions = positions_of(self.path, self.names, wanted)
        if not positions:
            return pd.DataFrame()
        pools = pools or {}
        pool_positions = [positions_of(self.path, self.names, pool) for pool in pools.values()]
        if self.kind == "parquet":
            frame = read_parquet(self.path, positions).set_axis(wanted, axis="columns")
            for name, pool in zip(pools, pool_positions, strict=True):
                frame[name] = pd.array(pool_parquet(self.path, pool), dtype=TEXT)
            return frame
        chunks = self._chunks(positions, pool_positions)
        frame = self._frame(dict(zip([*wanted, *pools], chunks, strict=True)))
        if columns is None:
            unnamed = [name for name in wanted if name.startswith(UNNAMED)]
            frame = frame.drop(columns=[name for name in unnamed if frame[name].isna().all()])
        return frame

    def _raw_batches(self, positions: Sequence[int]) -> Iterator[pa.Array]:
        if self.kind == "workbook":
            rows = islice(enumerate(self._rows, start=1), self._layout.lines_before_data, None)
            batches = row_batches(self.path, rows, len(self.names), positions)
        else:
            batches = text_batches(self.path, self._layout, positions)
        cells = 0
        for batch in batches:
            cells += len(batch)
            check_limit(self.path, cells, MAX_CELLS, "cells in the columns needed")
            yield batch

    def _chunks(
        self, positions: list[int], pools: list[list[int]], enough_rows: int = MAX_LINES
    ) -> list[list[pa.Array]]:
        """Give the pieces of each column, and then those of each pool."""
        every_position = [*positions, *chain.from_iterable(pools)]
        chunks: list[list[pa.Array]] = [[] for _ in range(len(positions) + len(pools))]
        for batch in self._raw_batches(every_position):
            rows = len(batch) // len(every_position)
            start = len(positions) * rows
            cells = cleaned(batch.slice(0, start))
            for i in range(len(positions)):
                chunks[i].append(cells.slice(i * rows, rows))
            for pieces, pool in zip(chunks[len(positions) :], pools, strict=True):
                pieces.append(pooled(batch.slice(start, len(pool) * rows), len(pool)))
                start += len(pool) * rows
            enough_rows -= rows
            if enough_rows < 0:
                break
        return chunks

    def _frame(self, chunks: dict[str, list[pa.Array]]) -> pd.DataFrame:
        frame = pd.DataFrame(
            {
                name: pd.array(pa.chunked_array(pieces, pa.large_string()), dtype=TEXT)
                for name, pieces in chunks.items()
            }
        )
        if self.decimal_comma:
            frame.attrs["decimal_comma"] = True  # settles "1,234" for to_numbers
        return frame


def is_margin(name: str, empty: bool) -> bool:
    """Spreadsheets leave columns with neither a name nor a value around a table."""
    return empty and name.startswith(UNNAMED)


def read_header(path: PathLike) -> list[str]:
    return TableFile(path).names


def read_table(
    path: PathLike, columns: Sequence[str] | None = None, *, header: bool = True
) -> pd.DataFrame:
    """Read cells as trimmed text, with NA for missing ones; Parquet keeps its types.

    `columns` are matched as by `find_column` and come back under the names given.
    Without a header, the columns are numbered from 0.
    """
    frame = TableFile(path, header=header).read(columns)
    return frame if header else frame.set_axis(range(frame.shape[1]), axis="columns")


def read_list(path: PathLike) -> list[str]:
    """Read one entry a line, skipping empty lines and # comments. A header is an entry too."""
    kind = kind_of(path)
    if kind == "text":
        entries = list(_text_entries(path))
    else:
        table = read_table(path, header=False).dropna(axis="columns", how="all")
        if table.shape[1] > 1:
            raise input_error(path, "has several columns.", "Keep one, with an entry a row.")
        entries = [str(value) for _, column in table.items() for value in column.dropna()]
    return [entry for entry in entries if entry and not entry.startswith("#")]


def _text_entries(path: PathLike) -> Iterator[str]:
    with open_text(path) as handle:
        for number, line in enumerate(lines_of(path, handle), start=1):
            check_limit(path, number, MAX_LINES, "lines")
            entry = line.strip().strip("\ufeff,;").strip()  # spreadsheets pad with separators
            if len(entry) > 1 and entry[0] == entry[-1] == '"' and entry.count('"') == 2:
                entry = entry[1:-1].strip()
            yield unescape(entry)
