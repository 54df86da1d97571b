"""Regression on many mediators at once: exact where the people suffice, else a debiased ridge.

R is the mediators' residuals on an orthonormal basis, and so is any response.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import blas, cho_solve, lapack

from memm.model._arrays import Floats, Indices
from memm.model._residuals import Residuals, chunks
from memm.model.inference._components import leading_components
from memm.model.inference._robust import outer_blocks

# Least squares is unbiased whatever the mediators' correlations, so it is used until its
# variance has grown fivefold.
MAX_EXACT_SHARE = 0.8
_JITTER = 1e-9  # keeps copies of a column solvable
_GRAM_CHUNK = 1024
_MAX_COPIED_ORDER = 16_000


class Blocks(NamedTuple):
    """Each unit's block of I − H and of its square, and that of the map from y to Rβ."""

    residual: Floats
    residual_squared: Floats
    own_fit: Floats


class Regression(Protocol):
    is_exact: bool
    order: int  # of the matrix that it factorises

    def fit(self, y: Floats) -> tuple[Floats, Floats]:
        """The coefficients β, and the residuals (I − H)y."""

    def coefficients(self, responses: Floats) -> Floats:
        """β alone, for one response or a column for each of several."""

    def weights(self, contrasts: Floats) -> Floats:
        """A row per person, such that `weights.T @ y` is `contrasts.T @ β`."""

    def blocks(self, members: Indices) -> Blocks: ...


def regression_on(R: Residuals, basis: Floats, products: Floats | None = None) -> Regression:
    """`products` are R'R before scaling, if they are at hand."""
    if np.count_nonzero(R.scale) > MAX_EXACT_SHARE * (len(basis) - basis.shape[1]):
        return DebiasedRidge(R, basis)
    gram = _gram(R) if products is None else (products * np.outer(R.scale, R.scale)).T
    return LeastSquares(R, basis, gram)


def relative_penalty(mediators_per_dof: float) -> float:
    """In units of a mediator's own variance. It spends about half the degrees of freedom."""
    return mediators_per_dof - 0.5


def _gram(R: Residuals) -> Floats:
    """The lower triangle of R'R."""
    gram = np.zeros((R.shape[1], R.shape[1]), order="F")
    for rows in chunks(*R.shape, _GRAM_CHUNK):
        gram = blas.dsyrk(1.0, R.take(rows).T, 1.0, gram, lower=True, overwrite_c=True)
    return gram


class LeastSquares:
    is_exact = True

    def __init__(self, R: Residuals, basis: Floats, gram: Floats) -> None:
        self._R, self._basis, self.order = R, basis, len(gram)
        gram[np.diag_indices(self.order)] += _JITTER * len(basis)
        self._lower = lapack.dpotrf(gram, lower=True, overwrite_a=True)[0]
        # Leverages need few digits, and take half the time in single precision, if a copy fits.
        copies = self.order <= _MAX_COPIED_ORDER
        self._rough_lower = self._lower.astype(np.float32) if copies else self._lower

    def fit(self, y: Floats) -> tuple[Floats, Floats]:
        coefficients = self.coefficients(y)
        return coefficients, y - self._R.times(coefficients)

    def coefficients(self, responses: Floats) -> Floats:
        return self._solve(self._R.transposed_times(responses))

    def weights(self, contrasts: Floats) -> Floats:
        return self._R.times(self._solve(contrasts))

    def blocks(self, members: Indices) -> Blocks:
        rows = self._R.take(members.ravel()).astype(self._rough_lower.dtype, copy=False)
        solve = blas.get_blas_funcs("trsm", [self._rough_lower])
        whitened = solve(1.0, self._rough_lower, rows.T, lower=True, overwrite_b=True).T
        own_fit = outer_blocks(whitened.reshape(*members.shape, -1)).astype(float)
        residual = np.eye(members.shape[1]) - outer_blocks(self._basis[members]) - own_fit
        return Blocks(residual, residual, own_fit)

    def _solve(self, values: Floats) -> Floats:
        return cho_solve((self._lower, True), values, check_finite=False)


class DebiasedRidge:
    """Fits the leading components exactly, and divides the mean shrinkage out of the rest.

    It works with R R', whose order is the number of people.
    """

    is_exact = False

    def __init__(self, R: Residuals, basis: Floats) -> None:
        self._R, self.order = R, len(basis)
        n, q, dof = len(basis), int(np.count_nonzero(R.scale)), len(basis) - basis.shape[1]
        kernel = np.zeros((n, n), order="F")
        for columns in chunks(R.shape[1], n, _GRAM_CHUNK):
            block = R.take(slice(None), columns)
            kernel = blas.dsyrk(1.0, block.T, 1.0, kernel, trans=True, lower=True, overwrite_c=True)
        _mirror(kernel)
        self._values, top = leading_components(kernel.__matmul__, n, np.trace(kernel), (dof, q))
        self._top, self._unpenalised = top, np.hstack([basis, top])
        half = kernel @ top - top * self._values / 2
        for rows in chunks(n, n):
            kernel[rows] -= top[rows] @ half.T + half[rows] @ top.T
        rest = q - top.shape[1]
        self._penalty = max(np.trace(kernel) / rest * relative_penalty(q / dof), _JITTER * n)
        kernel[np.diag_indices(n)] += self._penalty
        lower = lapack.dpotrf(kernel, lower=True, overwrite_a=True)[0]
        self._inverse = _mirror(lapack.dpotri(lower, lower=True, overwrite_c=True)[0])
        self._shrinkage = max(n - self._penalty * np.trace(self._inverse), 1e-6) / rest

    def fit(self, y: Floats) -> tuple[Floats, Floats]:
        return self.coefficients(y), self._penalty * self._penalised(y)

    def coefficients(self, responses: Floats) -> Floats:
        return self._R.transposed_times(self._dual(responses))

    def weights(self, contrasts: Floats) -> Floats:
        return self._dual(self._R.times(contrasts))

    def blocks(self, members: Indices) -> Blocks:
        rows = self._penalty * self._inverse.T[members]
        kept = np.take_along_axis(rows, members[:, None, :], axis=2)
        unpenalised = outer_blocks(self._unpenalised[members])
        ridge_fit = (np.eye(members.shape[1]) - kept) / self._shrinkage
        own_fit = outer_blocks(self._top[members]) + ridge_fit
        return Blocks(kept - unpenalised, outer_blocks(rows) - unpenalised, own_fit)

    def _penalised(self, values: Floats) -> Floats:
        return self._inverse @ (values - self._top @ (self._top.T @ values))

    def _dual(self, values: Floats) -> Floats:
        exact = self._top / self._values @ (self._top.T @ values)
        return exact + self._penalised(values) / self._shrinkage


def _mirror(matrix: Floats) -> Floats:
    """Copy the lower triangle over the upper one, in place."""
    for rows in chunks(len(matrix), len(matrix)):
        corner = np.tril(matrix[rows, rows])
        matrix[rows, rows] = corner + np.tril(corner, -1).T
        matrix[rows, rows.stop :] = matrix[rows.stop :, rows].T
    return matrix
