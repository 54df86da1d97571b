"""Lists of people, and the check that their IDs are spelled as the phenotype table's are."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import (
    ID_NAMES,
    find_column,
    is_in,
    normalise_ids,
    read_list,
    read_table,
    refuse_rounded,
)

_SEPARATOR = re.compile(r"[\s,;|]")


def read_id_list(path: PathLike, everyone: pd.Index) -> pd.Index:
    """Read IDs from a plain list, or from a table such as PLINK's `FID IID`."""
    ids = _listed_ids(path, everyone)
    refuse_other_spelling(ids, path, everyone)
    return ids


def is_negative(ids: pd.Index) -> np.ndarray:
    """UK Biobank's mark of a withdrawal."""
    return np.asarray(ids.str.fullmatch(r"-\d+"))


def has_withdrawn(ids: pd.Index, lists: Sequence[PathLike]) -> np.ndarray:
    """For stages other than the cohort, which has checked the spelling of both kinds of ID."""
    listed = [person for path in lists for person in _listed_ids(path, ids)]
    return is_negative(ids) | is_in(ids, listed)


def _listed_ids(path: PathLike, everyone: pd.Index) -> pd.Index:
    ids = normalise_ids(read_list(path))
    ids = ids[ids != ""]
    crowded = [entry for entry in ids if _SEPARATOR.search(entry) and entry not in everyone]
    if 2 * len(crowded) > len(ids):
        ids = _id_column(path, everyone)
    else:
        for line in crowded:
            if any(word in everyone for word in _SEPARATOR.split(line)):
                raise input_error(
                    path, f"has more than an ID on the line {line!r}.", "Give one ID a line."
                )
    if len(ids) and find_column([ids[0]], *ID_NAMES):
        ids = ids[1:]
    return ids.unique()


def refuse_other_spelling(ids: pd.Index, source: PathLike, everyone: pd.Index) -> None:
    """Stop where IDs match only if `007`, `sub-007` and `7` are taken as one person."""
    refuse_rounded(ids, source)
    strangers = ids[~is_in(ids, everyone)]
    if strangers.empty:
        return
    unlisted = everyone[~is_in(everyone, ids)]
    loose_strangers, loose_unlisted = _loosely(strangers), _loosely(unlisted)
    alike = is_in(loose_strangers, loose_unlisted)
    if alike.any():
        theirs = strangers[alike][0]
        ours = unlisted[loose_unlisted == loose_strangers[alike][0]][0]
        raise input_error(
            source,
            f"{alike.sum():,} ID(s) differ from the phenotype table's only by leading zeros, "
            f"case or `sub-`, such as {theirs!r} here and {ours!r} there.",
            "IDs are text: spell them the same way in both.",
        )


def _loosely(ids: pd.Index) -> pd.Index:
    return ids.str.lower().str.removeprefix("sub-").str.lstrip("0")


def _id_column(path: PathLike, everyone: pd.Index) -> pd.Index:
    table = read_table(path, header=False)
    first_row = [str(cell).lstrip("#") for cell in table.iloc[0]]
    if name := find_column(first_row, *ID_NAMES):
        return normalise_ids(table.iloc[1:, first_row.index(name)].dropna())
    columns = [normalise_ids(column.dropna()) for _, column in table.items()]
    known = _loosely(everyone)
    matching = [ids for ids in columns if is_in(_loosely(ids), known).any()] or columns[:1]
    if any(not ids.equals(matching[0]) for ids in matching):
        raise input_error(
            path,
            "has several columns that hold IDs of the phenotype table.",
            "Give one ID a line, or head the right column `id` or `IID`.",
        )
    return matching[0]
