"""Connectivity that others computed: square matrices, and UK Biobank's ICA fields."""

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import TEXT, looks_like_number, read_table, to_numbers
from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series
from memm.imaging.formats._cifti import Cifti, starts_as_cifti
from memm.imaging.formats._series_files import NOT_A_REGION, UNNAMED_COLUMN, require_distinct_names
from memm.imaging.formats._streams import read_bytes

# The components that UK Biobank's pipeline keeps of its 25 and its 100, by the number of edges.
_ICA_COMPONENTS = {
    210: sorted(set(range(1, 26)) - {4, 23, 24, 25}),
    1485: [*sorted(set(range(2, 65)) - {44, 47, 51, 54, 55, 56, 59, 61, 62}), 93],
}
# Workbench clips r just below 1, which makes its Fisher z about 7 on the diagonal.
_LEAST_DIAGONAL_Z = 3


def read_matrix(path: str, scale: str | None) -> Series:
    """Read a pconn or a table as Fisher z. `scale` is "r", "z", or None to go by the diagonal."""
    names, values = _read_pconn(path) if starts_as_cifti(read_bytes(path)) else _read_square(path)
    keep = np.array([not NOT_A_REGION.fullmatch(name) for name in names])
    names, values = (
        [name for name, kept in zip(names, keep, strict=True) if kept],
        values[np.ix_(keep, keep)],
    )
    require_distinct_names(names, path)
    diagonal = values.diagonal().copy()
    np.fill_diagonal(values, 0)
    if not np.allclose(values, values.T, atol=1e-4, equal_nan=True):
        raise UnusableScan(
            "not a connectivity matrix", path, "It is not symmetric; give all of it."
        )
    # An uncovered parcel has NaN throughout its row or, from some programs, 0.
    present = (np.nan_to_num(values) != 0).any(axis=1)
    if _scale_of(diagonal[present], scale, path) == "r":
        if (np.abs(values) > 1 + 1e-6).any():
            raise UnusableScan("not a connectivity matrix", path, "It has correlations beyond 1.")
        values = np.arctanh(np.where(np.abs(values) < 1, values, np.nan))
    return _as_series(names, values, present)


def read_ukb_ica(path: str) -> Series:
    """One line of z statistics: the upper triangle, column by column."""
    try:
        edges = np.array(read_bytes(path).decode("utf-8-sig").replace(",", " ").split(), np.float64)
    except ValueError:
        edges = np.empty(0)
    if len(edges) not in _ICA_COMPONENTS:
        detail = f"It has {len(edges)} numbers, where fields 25750 to 25753 have 210 or 1,485."
        raise UnusableScan("not an ICA matrix", path, detail)
    names = [f"IC{number}" for number in _ICA_COMPONENTS[len(edges)]]
    values = np.zeros((len(names), len(names)))
    values[np.tril_indices(len(names), k=-1)] = edges
    values += values.T
    return _as_series(names, values, (np.nan_to_num(values) != 0).any(axis=1))


def _as_series(names: list[str], values: np.ndarray, present: np.ndarray) -> Series:
    values[~np.isfinite(values)] = np.nan
    return Series(names, values, present.astype(np.float64), volumes=0, is_matrix=True)


def _scale_of(diagonal: np.ndarray, given: str | None, path: str) -> str:
    """The values alone cannot tell: a quiet person's z may all lie below 1."""
    diagonal = diagonal[~np.isnan(diagonal) & (diagonal != 0)]
    if not len(diagonal):
        if given is None:
            detail = "Its diagonal is empty; set imaging.matrix_scale to r or z."
            raise UnusableScan("unknown whether r or Fisher z", path, detail)
        return given
    if np.allclose(diagonal, 1, atol=1e-4):
        return given or "r"
    is_clipped_one = diagonal.min() > _LEAST_DIAGONAL_Z and (
        np.isinf(diagonal).any() or np.ptp(diagonal) < 1e-3
    )
    if given == "z" or (is_clipped_one and not given):
        return "z"
    detail = "Its diagonal is not that of correlations. Give r or Fisher z, not covariances."
    raise UnusableScan("not a connectivity matrix", path, detail)


def _read_pconn(path: str) -> tuple[list[str], np.ndarray]:
    file = Cifti(path, "pconn")
    if file.parcel_names(0) != file.parcel_names(1):
        raise UnusableScan("not a connectivity matrix", path, "Its rows are not its columns.")
    return file.parcel_names(), file.values()


def _read_square(path: str) -> tuple[list[str], np.ndarray]:
    """A table with names along both sides, along the top only, or with none."""
    try:
        cells = read_table(path, header=False)
        if len(cells) == cells.shape[1] + 1:
            names, cells = list(cells.iloc[0].fillna("")), cells.iloc[1:]
        elif len(cells) != cells.shape[1] or len(cells) < 2:
            raise MemmError(f"it has {len(cells)} rows and {cells.shape[1]} columns.")
        elif _are_names(cells.iloc[0, 1:]):
            names, rows, cells = (
                list(cells.iloc[0, 1:].fillna("")),
                list(cells.iloc[1:, 0].fillna("")),
                cells.iloc[1:, 1:],
            )
            if rows != names and set(rows) & set(names):
                raise MemmError("its rows are not in the order of its columns.")
        else:
            names = [f"{UNNAMED_COLUMN}{k + 1}" for k in range(len(cells))]
        flat = pd.Series(cells.to_numpy().ravel(), dtype=TEXT, name="matrix")
        flat.attrs = cells.attrs
        infinite = flat.str.fullmatch("(?i)inf(inity)?").fillna(False).to_numpy(bool)
        values = np.where(infinite, np.inf, to_numbers(flat.mask(infinite), path))
    except MemmError as error:
        detail = f"Give a square table: {str(error).removeprefix(f'{path}: ')}"
        raise UnusableScan("not a connectivity matrix", path, detail) from None
    return list(map(str, names)), values.reshape(cells.shape)


def _are_names(cells: pd.Series) -> bool:
    """Text, or label values, which unlike correlations are whole and all different."""
    cells = cells.dropna()
    are_labels = len(cells) > 1 and cells.str.fullmatch(r"\d+").all() and cells.is_unique
    return bool(are_labels or not looks_like_number(cells).all())
