"""Tables with a row for each person, indexed by ID."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._codes import refuse_missing_codes
from memm._tables._id_column import find_id_column, value_columns
from memm._tables._ids import normalise_ids, refuse_rounded
from memm._tables._layout import UNNAMED
from memm._tables._name_lists import listed
from memm._tables._names import positions_of
from memm._tables._numbers import looks_like_number, to_numbers
from memm._tables._read import TableFile, is_margin

_SUMMARY_ROWS = {"total", "totals", "grand total", "sum", "mean", "average", "median", "sd"}
_NAME_THE_IDS = "Name the column that holds people's IDs `id`."


def read_people_table(
    path: PathLike,
    columns: Sequence[str] | None = None,
    *,
    id_column: str | None = None,
    pools: Mapping[str, Sequence[str]] | None = None,
) -> pd.DataFrame:
    """Read a table as `read_table` does, indexed by its unique IDs.

    Each of `pools` becomes one more column, which joins its columns' filled cells with `|`.
    """
    table = TableFile(path)
    return _read_people(table, *_choose(table, columns, id_column), pools)


def read_people_numbers(
    path: PathLike, columns: Sequence[str] | None = None, *, id_column: str | None = None
) -> pd.DataFrame:
    """Read a table of float64 columns, indexed by its unique IDs."""
    table = TableFile(path)
    frame = _read_numbers(table, *_choose(table, columns, id_column))
    refuse_missing_codes(frame, path)
    return frame


def _read_numbers(table: TableFile, id_name: str, names: list[str]) -> pd.DataFrame:
    frame = None if table.kind == "parquet" else _read_plain_numbers(table, id_name, names)
    if frame is not None:
        return frame
    frame = _read_people(table, id_name, names)
    if all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan)
        if not np.isinf(values).any():
            return pd.DataFrame(values, frame.index, frame.columns)
    return pd.DataFrame({name: to_numbers(frame[name], table.path) for name in frame}, frame.index)


def _choose(
    table: TableFile, columns: Sequence[str] | None, id_column: str | None
) -> tuple[str, list[str]]:
    id_name = find_id_column(table.path, table.names, id_column)
    _require_header(table, id_name)
    if columns is not None:
        return id_name, list(dict.fromkeys(columns))
    return id_name, value_columns(table.names, id_name)


def _require_header(table: TableFile, id_name: str) -> None:
    """Taking the first person for the header would lose them without a word."""
    last_names = pd.Series(table.names[1:][-20:], dtype=object)
    id_has_digits = any(map(str.isdigit, id_name)) and not id_name.lower().startswith("unnamed")
    if id_has_digits and len(last_names) and looks_like_number(last_names).mean() > 0.5:
        raise input_error(
            table.path,
            f"starts with values ({listed(table.names[:3])}), not with a header.",
            "Add a first row that names the columns.",
        )


def _read_people(
    table: TableFile,
    id_name: str,
    names: list[str],
    pools: Mapping[str, Sequence[str]] | None = None,
) -> pd.DataFrame:
    frame = table.read([id_name, *names], pools)
    ids = _checked_ids(table.path, frame[id_name])
    kept = [n for n in names if not (is_margin(n, True) and frame[n].isna().all())]
    return frame[[*kept, *(pools or {})]].set_axis(ids)


def _read_plain_numbers(table: TableFile, id_name: str, names: list[str]) -> pd.DataFrame | None:
    """Convert whole batches at once; give None if any cell needs a closer look."""
    if table.decimal_comma or any(name.startswith(UNNAMED) for name in names):
        return None
    positions = positions_of(table.path, table.names, [id_name, *names])
    ids, blocks = [], [np.empty((len(names), 0))]
    for batch in table.batches(positions):
        rows = len(batch) // len(positions)
        try:
            values = batch.slice(rows).cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        if np.isinf(values).any():
            return None
        ids += batch.slice(0, rows).to_pylist()
        blocks.append(values.reshape(len(names), rows))
    index = _checked_ids(table.path, pd.Series(ids, name=id_name, dtype=object))
    return pd.DataFrame(np.hstack(blocks).T, index, names, copy=False)


def _checked_ids(path: PathLike, column: pd.Series) -> pd.Index:
    ids = normalise_ids(column)
    where = f"the ID column {column.name!r}"
    if ids.empty:
        raise input_error(path, "has a header but no rows.", "Check that it is the right file.")
    if (ids == "").any():
        row = np.flatnonzero(ids == "")[0] + 1
        raise input_error(
            path, f"{where} is empty in data row {row}.", "Give the row an ID, or remove it."
        )
    refuse_rounded(ids, path)
    if ids.str.fullmatch(r"-?[0-9][.,][0-9]{3,}").all():
        raise input_error(path, f"{where} holds measurements, not IDs.", _NAME_THE_IDS)
    if ids[-1].lower().rstrip(":") in _SUMMARY_ROWS:
        raise input_error(path, f"ends with a row {ids[-1]!r}, not a person.", "Remove that row.")
    if ids.has_duplicates:
        raise input_error(
            path,
            f"{where} has duplicate IDs: {listed(ids[ids.duplicated()].unique())}.",
            "Keep one row for each person or, if these are not the IDs, "
            "name the column that holds them `id`.",
        )
    return ids
