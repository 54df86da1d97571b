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
    texts = cleaned(cells.take(filled))
    present = texts.is_valid().to_numpy(zero_copy_only=False)
    row_of = filled[present] % rows
    in_row_order = texts.drop_null().take(np.argsort(row_of, kind="stable"))
    counts = np.bincount(row_of, minlength=rows)
    lists = pa.LargeListArray.from_arrays(
        np.append(0, counts.cumsum()), in_row_order, mask=pa.array(counts == 0)
    )
    return joined_lists(lists)


def joined_lists(lists: pa.Array) -> pa.Array:
    texts = lists.cast(pa.large_list(pa.large_string()))
    return pc.binary_join(texts, pa.scalar(SEPARATOR, pa.large_string()))
