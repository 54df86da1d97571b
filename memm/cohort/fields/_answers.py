"""Cells that hold several answers, as `F32|I10` or as `["F32","I10"]`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from memm._tables import TEXT, normalise_ids

SEPARATOR = "|"


@dataclass(frozen=True)
class Answers:
    """Every answer given, as the person's row and a place in `distinct`."""

    people: int
    rows: np.ndarray
    places: np.ndarray
    distinct: list[str]

    def any_of(self, chosen: Sequence[bool] | np.ndarray) -> np.ndarray:
        """Tell for each person whether they gave one of the chosen distinct answers."""
        found = np.zeros(self.people, bool)
        found[self.rows[np.asarray(chosen, bool)[self.places]]] = True
        return found

    def lowest(self, values: np.ndarray) -> np.ndarray:
        """Give each person's lowest value of their answers, or NaN."""
        lowest = np.full(self.people, np.nan)
        np.fmin.at(lowest, self.rows, values[self.places])
        return lowest

    def renamed(self, names: Sequence[str | None]) -> pd.api.extensions.ExtensionArray:
        """Join each person's answers under new names. None drops an answer."""
        texts = pa.array(names, pa.large_string()).take(self.places)
        rows = self.rows[texts.is_valid().to_numpy(zero_copy_only=False)]
        counts = np.bincount(rows, minlength=self.people)
        lists = pa.LargeListArray.from_arrays(
            np.append(0, counts.cumsum()), texts.drop_null(), mask=pa.array(counts == 0)
        )
        return pd.array(pc.binary_join(lists, pa.scalar(SEPARATOR, pa.large_string())), dtype=TEXT)


def with_pipes(cells: pd.Series) -> pd.Series:
    """Write the JSON lists of `dx extract_dataset` as the Platform's other exports do."""
    is_list = (cells.str.startswith("[") & cells.str.endswith("]")).fillna(False)
    if not is_list.any():
        return cells
    inner = cells.str.replace(r"""^\[["']?|["']?\]$""", "", regex=True)
    quoted = inner.str.replace(r"""["'], ?["']""", SEPARATOR, regex=True)
    bare = inner.str.replace(",", SEPARATOR, regex=False)
    piped = quoted.where(cells.str.match(r"""\[["']""").fillna(False), bare)
    return cells.mask(is_list, piped.replace("", None))


def split_answers(cells: pd.Series) -> Answers:
    text = pa.chunked_array(pa.array(cells.astype(TEXT))).combine_chunks()
    lists = pc.split_pattern(text, SEPARATOR)
    encoded = pc.dictionary_encode(pc.list_flatten(lists))
    distinct = list(normalise_ids(encoded.dictionary.to_pylist()))  # trimmed, and 4.0 as 4
    rows = pc.list_parent_indices(lists).to_numpy()
    places = encoded.indices.to_numpy()
    if not all(distinct):
        filled = np.array([bool(answer) for answer in distinct], bool)[places]
        rows, places = rows[filled], places[filled]
    return Answers(len(cells), rows, places, distinct)


def has_several(cells: pd.Series) -> pd.Series:
    return cells.astype(TEXT).str.contains(SEPARATOR, regex=False).fillna(False).astype(bool)
