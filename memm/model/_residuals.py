"""Removing covariates, using only the rows at hand."""

from collections.abc import Iterator

import numpy as np

from memm.model._arrays import Floats, Indices

_CHUNK_VALUES = 4_000_000
# Residuals of up to this many values are kept. More are computed again, piece by piece.
_KEPT_VALUES = 50_000_000
_CACHED_VALUES = 262_144
_NEGLIGIBLE = 1e-9


def covariate_basis(covariates: Floats) -> Floats:
    """An orthonormal basis of the intercept and the covariates, however redundant they are."""
    n = len(covariates)
    intercept = np.full((n, 1), 1 / np.sqrt(n))
    return extended_basis(intercept, covariates)


def extended_basis(basis: Floats, columns: Floats) -> Floats:
    """Add to `basis` the directions of `columns` that it does not span yet."""
    if not columns.shape[1]:
        return basis
    rest, _ = standardised_residuals(columns, basis)
    values, vectors = np.linalg.eigh(rest.T @ rest)
    kept = values > _NEGLIGIBLE * len(rest)
    return np.hstack([basis, rest @ (vectors[:, kept] / np.sqrt(values[kept]))])


def residuals(columns: Floats, basis: Floats) -> Floats:
    return columns - basis @ (basis.T @ columns)


def standardised_residuals(columns: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """Return the residuals at unit variance, and the factor that scaled each column.

    A column that is constant, or that the basis explains, becomes zeros with factor 0.
    """
    rest = columns - columns[:1].astype(float)  # exact for constants, whatever their size
    slopes = basis.T @ rest
    for rows in chunks(len(rest), rest.shape[1], values=_CACHED_VALUES):  # or memory would double
        rest[rows] -= basis[rows] @ slopes
    squares = np.einsum("ij,ij->j", rest, rest)
    size = squares + np.einsum("ij,ij->j", slopes, slopes)
    varies = squares > _NEGLIGIBLE**1.5 * size
    scale = varies * np.sqrt(len(rest) / np.where(varies, squares, 1.0))
    rest *= scale
    return rest, scale


def chunks(
    length: int, breadth: int, at_least: int = 64, values: int = _CHUNK_VALUES
) -> Iterator[slice]:
    """Cut one axis of a matrix into pieces that are cheap to copy."""
    step = max(at_least, values // max(breadth, 1))
    return (slice(start, start + step) for start in range(0, length, step))


def rows_times(matrix: Floats, rows: Indices, weights: Floats) -> Floats:
    """matrix[rows] @ weights, without copying the matrix whole."""
    return np.concatenate([matrix[rows[c]] @ weights for c in chunks(len(rows), matrix.shape[1])])


def times_rows(vectors: Floats, matrix: Floats, rows: Indices) -> Floats:
    """vectors.T @ matrix[rows], without copying the matrix whole."""
    total = np.zeros((*vectors.shape[1:], matrix.shape[1]))
    for chunk in chunks(len(rows), matrix.shape[1]):
        total += vectors[chunk].T @ matrix[rows[chunk]]
    return total


class Residuals:
    """The standardised residuals of some rows of a matrix that may be too large to copy."""

    def __init__(self, matrix: Floats, rows: Indices, basis: Floats) -> None:
        self.shape = len(rows), matrix.shape[1]
        self._matrix, self._rows, self._basis = matrix, rows, basis
        self._kept = None
        if len(rows) * matrix.shape[1] <= _KEPT_VALUES:
            whole = len(rows) == len(matrix)
            self._kept, self.scale = standardised_residuals(
                matrix if whole else matrix[rows], basis
            )
            return
        self._origin = matrix[rows[0]].astype(float)
        self._slopes = np.empty((basis.shape[1], matrix.shape[1]))
        self.scale = np.empty(matrix.shape[1])
        for columns in chunks(*self.shape[::-1]):
            block = matrix[:, columns][rows]
            self._slopes[:, columns] = basis.T @ (block - self._origin[columns])
            self.scale[columns] = standardised_residuals(block, basis)[1]

    def take(self, rows: Indices | slice, columns: Indices | slice = slice(None)) -> Floats:
        if self._kept is not None:
            return take(self._kept, rows, columns)
        block = take(self._matrix, self._rows[rows], columns) - self._origin[columns]
        block -= self._basis[rows] @ self._slopes[:, columns]
        block *= self.scale[columns]
        return block

    def times(self, weights: Floats) -> Floats:
        return np.concatenate([self.take(rows) @ weights for rows in chunks(*self.shape)])

    def transposed_times(self, vectors: Floats) -> Floats:
        total = np.zeros((self.shape[1], *vectors.shape[1:]))
        for rows in chunks(*self.shape):
            total += self.take(rows).T @ vectors[rows]
        return total


def take(matrix: Floats, rows: Indices | slice, columns: Indices | slice) -> Floats:
    if isinstance(rows, slice) or isinstance(columns, slice):
        return matrix[rows, columns]
    return matrix[np.ix_(rows, columns)]
