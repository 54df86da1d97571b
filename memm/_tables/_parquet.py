"""Parquet tables, whose columns keep their types."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._cells import TEXT, cleaned
from memm._tables._limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES, check_limit
from memm._tables._pooled import joined_by_row, joined_lists

_POOLED_ROWS = 50_000


def parquet_names(path: PathLike) -> list[str]:
    with _opened(path) as file:
        return [name.strip() for name in file.schema_arrow.names]


def read_parquet(path: PathLike, positions: Sequence[int]) -> pd.DataFrame:
    with _opened(path) as file:
        rows = file.metadata.num_rows
        check_limit(path, rows, MAX_LINES, "rows")
        check_limit(path, rows * len(positions), MAX_CELLS, "cells in the columns needed")
        schema = file.schema_arrow
        fields = [schema.field(position) for position in positions]
        for field in fields:
            if pa.types.is_nested(field.type):
                raise input_error(
                    path,
                    f"column {field.name!r} is nested ({field.type}).",
                    "Give each value a column of its own.",
                )
        table = file.read([field.name for field in fields], use_threads=False)
        columns = [_plain(table[field.name]) for field in fields]
    plain = pa.table(columns, names=[field.name.strip() for field in fields])
    return plain.to_pandas(types_mapper={pa.large_string(): TEXT}.get, use_threads=False)


def pool_parquet(path: PathLike, positions: Sequence[int]) -> pa.ChunkedArray:
    """Join each row's filled cells with `|`. A column of lists, as Spark writes, is joined too."""
    with _opened(path) as file:
        check_limit(path, file.metadata.num_rows, MAX_LINES, "rows")
        schema = file.schema_arrow
    fields = [schema.field(position) for position in positions]
    names = [field.name for field in fields]
    texts = [field.name for field in fields if field.type in (pa.string(), pa.large_string())]
    with _opened(path, as_dictionaries=texts) as file:
        batches = file.iter_batches(_POOLED_ROWS, columns=names, use_threads=False)
        return pa.chunked_array(list(map(_pooled, batches)), pa.large_string())


def _pooled(batch: pa.RecordBatch) -> pa.Array:
    cells, rows = zip(*map(_filled, batch.columns), strict=True)
    row_of = pa.concat_arrays(rows).to_numpy().astype(np.int64)
    return joined_by_row(pa.concat_arrays(cells), row_of, len(batch))


def _filled(column: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The text of the cells that have any, and their rows."""
    if pa.types.is_nested(column.type):
        column = joined_lists(column)
    if pa.types.is_dictionary(column.type):
        values = column.dictionary.cast(pa.large_string())
        lengths = pc.binary_length(values)
        has_blanks = pc.min(lengths).as_py() == 0
        rows = pc.indices_nonzero(lengths.take(column.indices) if has_blanks else column.is_valid())
        return values.take(column.indices.take(rows)), rows
    rows = pc.indices_nonzero(column.is_valid())
    return column.take(rows).cast(pa.large_string()), rows


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _plain(column.cast(kind.value_type))
    if pa.types.is_decimal(kind):
        return column.cast(pa.float64())
    if kind in (pa.string(), pa.large_string(), pa.string_view(), pa.binary()):
        return cleaned(column.cast(pa.large_string()))
    return column


@contextmanager
def _opened(path: PathLike, as_dictionaries: list[str] | None = None) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, read_dictionary=as_dictionaries) as file:
            check_limit(path, file.metadata.num_columns, MAX_COLUMNS, "columns")
            yield file
    except (pa.ArrowException, OSError) as error:
        raise input_error(
            path, f"is damaged or cut short ({error}).", "Copy or export it again."
        ) from error
