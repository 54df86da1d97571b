"""Finding the column of IDs, and telling it from the row numbers that R and pandas write."""

import logging
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._ids import normalise_ids
from memm._tables._layout import UNNAMED
from memm._tables._names import ID_NAMES, PANDAS_INDEX, find_column, name_key, positions_of
from memm._tables._numbers import looks_like_number
from memm._tables._read import TableFile

# What a nameless first column is called after a trip through pandas, read.csv, readr or fread.
_ROW_NAMES = re.compile(
    rf"{UNNAMED}1|Unnamed: 0(\.\d+)?|{PANDAS_INDEX}|X(\.\d+)?|\.\.\.\d+|V1"
    r"|(?i:index|level_0|row|rowid|row.?names?|row.?num(ber)?)"
)
_ROWS_SEEN, _COLUMNS_SEEN = 200, 20
_logger = logging.getLogger(__name__)


def find_id_column(path: PathLike, names: Sequence[str], id_column: str | None = None) -> str:
    """Give the column asked for, else one named like an ID, else the first that is no counter."""
    if id_column is not None:
        return names[positions_of(path, names, [id_column])[0]]
    if named := find_column(names, *ID_NAMES):
        return named
    first = find_column(names, PANDAS_INDEX) or names[0]
    others = [name for name in dict.fromkeys(names) if not _ROW_NAMES.fullmatch(name)]
    if not (_ROW_NAMES.fullmatch(first) and others):
        return first
    top = TableFile(path).head([first, *others[:_COLUMNS_SEEN]], _ROWS_SEEN)
    return _past_row_numbers(path, top)


def value_columns(names: Sequence[str], id_name: str) -> list[str]:
    """All but the IDs, and the row numbers before them."""
    before = names[: list(names).index(id_name)]
    skipped = {id_name, f"{UNNAMED}1", "Unnamed: 0", PANDAS_INDEX}
    skipped |= {name for name in before if _ROW_NAMES.fullmatch(name)}
    id_keys = {name_key(name) for name in ("FID", *ID_NAMES)}
    return [name for name in names if name not in skipped and name_key(name) not in id_keys]


def _past_row_numbers(path: PathLike, top: pd.DataFrame) -> str:
    first, *others = top.columns
    labels = normalise_ids(top[first])
    # Sorting or filtering in R leaves the old row numbers, out of order or with gaps.
    if labels.empty or not labels.str.fullmatch(r"0|[1-9][0-9]{0,5}").all():
        return first
    numbers = labels.astype(int).to_numpy()
    counts_rows = numbers[0] <= 1 and (np.diff(numbers) == 1).all()
    like_ids = [name for name in others if _could_be_ids(top[name])]
    if counts_rows and like_ids[:1] == others[:1]:
        _logger.warning("%s starts with row numbers, so its IDs are from %r.", path, others[0])
        return others[0]
    if like_ids:
        raise input_error(
            path,
            f"its first column looks like row numbers, and {like_ids[0]!r} like the IDs.",
            "Name the column of IDs `id`, or give it as --id-column or `id_column`.",
        )
    if counts_rows:
        _logger.warning(
            "%s has row numbers and no IDs, so its people are matched by their order. That is "
            "right only if every table lists the same people in the same order.",
            path,
        )
    return first


def _could_be_ids(column: pd.Series) -> bool:
    ids = normalise_ids(column)
    is_measurement = looks_like_number(column).to_numpy() & ~ids.str.fullmatch(r"-?[0-9]+")
    return ids.is_unique and not (ids == "").any() and not is_measurement.any()
