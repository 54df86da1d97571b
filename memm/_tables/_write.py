"""Writing a TSV that a spreadsheet can open without running any of it."""

import pandas as pd

from memm._files import PathLike, written_whole
from memm._tables._escapes import escape


def write_table(frame: pd.DataFrame, path: PathLike) -> None:
    """Write without the index, whole or not at all, with NA for missing values."""
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_safe_cell))
    safe.columns = [escape(str(name)) for name in frame.columns]
    with written_whole(path) as partial:
        safe.to_csv(partial, sep="\t", index=False, na_rep="NA", lineterminator="\n")


def _safe_cell(value: object) -> object:
    # A lone CR is not quoted, and would start a new row.
    return escape(value.replace("\r", " ")) if isinstance(value, str) else value
