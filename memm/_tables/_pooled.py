"""Pooling many mostly empty columns, such as a list of diagnoses, into one cell for each row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from memm._tables._cells import cleaned

SEPARATOR = "|"


def pooled(cells: pa.Array, columns: int) -> pa.Array:
    """Join each row's filled cells with `|`. `cells` is raw text, column after column."""
    rows = len(cells) // columns
    filled = pc.indices_nonzero(pc.binary_length(cells)).to_numpy().astype(np.int64)
    return joined_by_row(cells.take(filled), filled % rows, rows)


def joined_by_row(cells: pa.Array, row_of: np.ndarray, rows: int) -> pa.Array:
    texts = cleaned(cells)
    row_of = row_of[texts.is_valid().to_numpy(zero_copy_only=False)]
    narrowest = row_of.astype(np.min_scalar_type(rows))  # 16 bits sort in linear time
    in_row_order = texts.drop_null().take(np.argsort(narrowest, kind="stable"))
    counts = np.bincount(row_of, minlength=rows)
    lists = pa.LargeListArray.from_arrays(
        np.append(0, counts.cumsum()), in_row_order, mask=pa.array(counts == 0)
    )
    return joined_lists(lists)


def joined_lists(lists: pa.Array) -> pa.Array:
    texts = lists.cast(pa.large_list(pa.large_string()))
    return pc.binary_join(texts, pa.scalar(SEPARATOR, pa.large_string()))
