"""Lining up the rows of the user's arrays and tables."""

from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._arrays import Indices


def is_labelled(values: Any) -> bool:
    return isinstance(values, pd.DataFrame | pd.Series)


def as_table(values: Any, name: str) -> pd.DataFrame:
    """A masked value becomes a missing one."""
    if is_labelled(values):
        return pd.DataFrame(values)
    array = np.asarray(values)
    if array.ndim not in (1, 2):
        raise MemmError(f"{name} has {array.ndim} dimensions. Give a row per person.")
    table = pd.DataFrame(array, copy=False)
    if np.ma.is_masked(values):
        table = table.mask(np.ma.getmaskarray(values).reshape(table.shape))
    table.columns = [f"{name.lower()}{column}" for column in range(table.shape[1])]
    return table


def aligned(
    given: dict[str, Any], may_lack: tuple[str, ...] = ()
) -> tuple[dict[str, pd.DataFrame], dict[str, Indices]]:
    """Sort the tables by ID, and say where each one's rows stand among those of the first.

    If all have IDs, those named in `may_lack` need not list everyone.
    """
    tables = {name: as_table(values, name) for name, values in given.items()}
    has_ids = any(not table.index.equals(pd.RangeIndex(len(table))) for table in tables.values())
    by_id = has_ids and all(map(is_labelled, given.values()))
    whole = [table for name, table in tables.items() if not (by_id and name in may_lack)]
    if len(set(map(len, whole))) > 1:
        counts = ", ".join(f"{name} has {len(table)}" for name, table in tables.items())
        raise MemmError(f"The numbers of rows differ: {counts}. Give the same people in each.")
    if not has_ids:
        return tables, {name: np.arange(len(table)) for name, table in tables.items()}
    ids = {
        name: tables[name].index.to_flat_index().astype(str)
        for name, values in given.items()
        if is_labelled(values)
    }
    first, reference = next(iter(ids.items()))
    for name, index in ids.items():
        if index.has_duplicates:
            raise MemmError(
                f"{name} has the ID {index[index.duplicated()][0]!r} more than once in its "
                "index. Keep one row per person."
            )
        if len(strangers := index.difference(reference)):
            raise MemmError(
                f"{len(strangers)} IDs in the index of {name}, such as {strangers[0]!r}, are "
                f"not in that of {first}. Index both by the same IDs, or pass arrays."
            )
    if not by_id and not all(index.equals(reference) for index in ids.values()):
        raise MemmError(
            "The tables list their IDs in different orders, so an array beside them cannot be "
            "matched. Give every input an index of IDs."
        )
    everyone, rows = reference.sort_values(), {}
    for name, table in tables.items():
        places = everyone.get_indexer(ids.get(name, reference))
        tables[name] = table if (np.diff(places) > 0).all() else table.iloc[places.argsort()]
        rows[name] = np.sort(places)
    return tables, rows
