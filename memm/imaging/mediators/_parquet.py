"""Writing a people × mediators table a block of rows at a time."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from memm._files import PathLike, written_whole

# Smaller blocks save no memory on a wide table: Parquet keeps metadata for every column of each.
_BLOCK_BYTES = 200_000_000


def write_rows(
    rows: Iterable[tuple[str, np.ndarray]],
    names: list[str],
    dtype: type[np.floating],
    most_rows: int,
    path: PathLike,
) -> None:
    """Write each (ID, values) that `rows` yields, of which there are at most `most_rows`."""
    number = pa.from_numpy_dtype(dtype)
    schema = pa.schema([("id", pa.string()), *((name, number) for name in names)])
    block_rows = min(most_rows, _BLOCK_BYTES // (len(names) * number.byte_width) + 1)
    block = np.empty((len(names), block_rows), dtype)  # Arrow takes each column without a copy
    options = {"compression": None, "use_dictionary": False, "write_statistics": False}
    with (
        written_whole(path) as partial,
        pq.ParquetWriter(partial, schema, store_schema=False, **options) as writer,
    ):
        ids: list[str] = []

        def flush() -> None:
            columns = [pa.array(ids, pa.string()), *map(pa.array, block[:, : len(ids)])]
            writer.write_table(pa.Table.from_arrays(columns, schema=schema))
            ids.clear()

        for person, values in rows:
            block[:, len(ids)] = values
            ids.append(person)
            if len(ids) == block_rows:
                flush()
        if ids:
            flush()
