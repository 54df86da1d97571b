"""Expression that MetaXcan's Predict.py has written, as text or as HDF5."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import normalise_ids, read_header, read_people_numbers

_HDF5_MAGIC = b"\x89HDF"
_ID_COLUMNS = ("fid", "iid", "id", "eid")


class ExpressionTable:
    def __init__(self, path: PathLike) -> None:
        self.path = path
        names = read_header(path)
        self.genes = [name for name in names if name.lstrip("#").lower() not in _ID_COLUMNS]
        if not self.genes or len(self.genes) == len(names):
            raise input_error(
                path,
                "is not a table of predicted expression.",
                "Give Predict.py's output: HDF5, or FID, IID and a column for each gene.",
            )

    def people(self) -> pd.Index:
        return read_people_numbers(self.path, []).index

    def read(self, start: int, stop: int) -> pd.DataFrame:
        return read_people_numbers(self.path, self.genes[start:stop])


class ExpressionHdf5:
    """`pred_expr` has a row for each of `genes` and a column for each of `samples`."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        with self._opened() as file:
            self.genes = file["genes"].asstr()[:].tolist()
            self._people = normalise_ids(file["samples"].asstr()[:])
            shape = file["pred_expr"].shape
        if shape != (len(self.genes), len(self._people)) or self._people.has_duplicates:
            cause = (
                f"has values of the shape {shape}, for {len(self.genes):,} genes and "
                f"{self._people.nunique():,} distinct IDs."
            )
            raise input_error(path, cause, "Give the file as Predict.py wrote it, with unique IDs.")

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import h5py

        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (OSError, KeyError, TypeError) as error:
            fix = "Give Predict.py's complete file, with the datasets pred_expr, genes and samples."
            raise input_error(self.path, f"cannot be read ({error}).", fix) from error

    def people(self) -> pd.Index:
        return self._people

    def read(self, start: int, stop: int) -> pd.DataFrame:
        with self._opened() as file:
            values = file["pred_expr"][start:stop].astype(float)
        values[np.isinf(values)] = np.nan
        return pd.DataFrame(values.T, self._people, self.genes[start:stop])


def open_expression(path: PathLike) -> ExpressionTable | ExpressionHdf5:
    with suppress(OSError), Path(path).open("rb") as handle:  # the table reader words the fault
        if handle.read(4) == _HDF5_MAGIC:
            return ExpressionHdf5(path)
    return ExpressionTable(path)
