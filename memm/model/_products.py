"""Sums of products by block of people: all that screening and the sparse fit see of the data."""

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Floats, Indices
from memm.model._blocks import BLOCK_COUNT
from memm.model._compiled import compiled
from memm.model._residuals import (
    Residuals,
    chunks,
    covariate_basis,
    residuals,
    standardised_residuals,
)
from memm.model._sample import Sample

# Storing every block's products takes 700 MB at this width, and pays only with many people.
_MAX_STORED_WIDTH = 2100
_MIN_PEOPLE_TO_STORE = 2000


class Products:
    """Columns are numbered through the exposures, then the mediators.

    They are standardised residuals on the covariates, among the scanned people. Products with
    the outcome draw on everyone who informs them, scaled to the number scanned.
    """

    def __init__(self, sample: Sample, block_of_person: Indices) -> None:
        self.m, self.q = sample.X.shape[1], sample.M.shape[1]
        self.complete_share = len(sample.complete) / len(sample.scanned)
        self._block_of_row = block_of_person[sample.scanned]
        basis = covariate_basis(sample.covariates[sample.scanned])
        self._X, exposure_scale = standardised_residuals(sample.X[sample.scanned], basis)
        self._M = Residuals(sample.M, np.arange(len(sample.M)), basis)
        self.scale = np.concatenate([exposure_scale, self._M.scale])
        width = self.m + self.q
        stores = width <= _MAX_STORED_WIDTH and len(basis) >= _MIN_PEOPLE_TO_STORE
        self._stored = np.empty((BLOCK_COUNT, width, width)) if stores else None

        outcome = _OutcomeTerms(sample, block_of_person, self._X, exposure_scale)
        self._counts = np.bincount(self._block_of_row, minlength=BLOCK_COUNT)
        self._outcome_sums = outcome.sums
        self._sums, self._squares, self._with_outcome = np.zeros((3, BLOCK_COUNT, width))
        for block in range(BLOCK_COUNT):
            rows = np.flatnonzero(self._block_of_row == block)
            values = np.hstack([self._X[rows], self._M.take(rows)])
            self._sums[block] = values.sum(axis=0)
            self._squares[block] = np.einsum("ij,ij->j", values, values)
            self._with_outcome[block] = outcome.stand_in[rows] @ values
            if self._stored is not None:
                np.matmul(values.T, values, out=self._stored[block])
        if not sample.all_complete:
            through_exposures = _ridge(self._X, outcome.correction.T)
            self._with_outcome[:, : self.m] += outcome.correction
            self._with_outcome[:, self.m :] += self._M.transposed_times(
                self._X @ through_exposures
            ).T

    def count(self, blocks: Indices) -> int:
        return int(self._counts[blocks].sum())

    def matrix(self, blocks: Indices, columns: Indices) -> Floats:
        """Products of these ascending columns, then the outcome, then a constant."""
        size = len(columns)
        matrix = np.empty((size + 2, size + 2))
        matrix[:size, :size] = self._cross(blocks, columns, columns)
        outcome_sum, outcome_squares = self._outcome_sums[blocks].sum(axis=0)
        with_outcome = self._with_outcome[blocks].sum(axis=0)[columns]
        matrix[-2] = matrix[:, -2] = np.append(with_outcome, [outcome_squares, outcome_sum])
        sums = self._sums[blocks].sum(axis=0)[columns]
        matrix[-1] = matrix[:, -1] = np.append(sums, [outcome_sum, self.count(blocks)])
        return matrix

    def correlations(self, blocks: Indices, left: Indices, right: Indices) -> Floats:
        """Between two ascending sets of columns."""
        mean, scale = self._mean_and_scale(blocks)
        covariances = self._cross(blocks, left, right) / self.count(blocks)
        return (covariances - np.outer(mean[left], mean[right])) * np.outer(
            scale[left], scale[right]
        )

    def outcome_correlations(self, blocks: Indices) -> Floats:
        n = self.count(blocks)
        mean, scale = self._mean_and_scale(blocks)
        outcome_mean, outcome_square = self._outcome_sums[blocks].sum(axis=0) / n
        covariances = self._with_outcome[blocks].sum(axis=0) / n - mean * outcome_mean
        return covariances * scale / np.sqrt(max(outcome_square - outcome_mean**2, 1e-12))

    def of_mediators(self) -> Floats | None:
        """Everyone's products of the mediators, in their own units, if they are at hand."""
        if self._stored is None:
            return None
        spread = 1 / np.where(self._M.scale > 0, self._M.scale, np.inf)
        return self._stored[:, self.m :, self.m :].sum(axis=0) * np.outer(spread, spread)

    def _mean_and_scale(self, blocks: Indices) -> tuple[Floats, Floats]:
        n = self.count(blocks)
        mean = self._sums[blocks].sum(axis=0) / n
        variance = self._squares[blocks].sum(axis=0) / n - mean**2
        return mean, (variance > 1e-10) / np.sqrt(np.maximum(variance, 1e-10))

    def _cross(self, blocks: Indices, left: Indices, right: Indices) -> Floats:
        if self._stored is not None:
            return _summed(self._stored, np.sort(blocks), left, right, right is left)
        rows = np.flatnonzero(np.isin(self._block_of_row, blocks, kind="table"))
        total = None
        for chunk in chunks(max(len(rows), 1), len(left) + len(right)):
            values = self._values(rows[chunk], left)
            part = values.T @ (values if right is left else self._values(rows[chunk], right))
            total = part if total is None else total + part
        assert total is not None
        return total

    def _values(self, rows: Indices, columns: Indices) -> Floats:
        exposures, mediators = np.split(columns, [columns.searchsorted(self.m)])
        mediators = mediators - self.m
        # A run of columns is copied far faster as a slice.
        is_run = len(mediators) and mediators[-1] - mediators[0] + 1 == len(mediators)
        wanted = slice(mediators[0], mediators[-1] + 1) if is_run else mediators
        return np.hstack([self._X[rows][:, exposures], self._M.take(rows, wanted)])


class _OutcomeTerms:
    """The outcome's products, as if every scanned person had it.

    With y = Xt + u, everyone with the outcome gives t and X'u, and the complete people give M'u.

    Attributes
    ----------
    stand_in
        For each scanned person: Xt, plus u, weighted up, for those who have it.
    correction
        By block: X'u from everyone with the outcome, less that from the complete people.
    sums
        By block: the sum of the outcome, and of its square.
    """

    def __init__(self, sample: Sample, block: Indices, scanned_X: Floats, scale: Floats) -> None:
        complete, measured = sample.complete, sample.with_outcome
        basis = covariate_basis(sample.covariates[complete])
        y = standardised_residuals(sample.y[complete, None], basis)[0][:, 0]
        if 2 * basis.shape[1] > len(y) or not y.any():
            raise MemmError(
                f"The covariates ({basis.shape[1] - 1} terms) leave too little of the outcome to "
                f"explain in {len(y)} people. Use fewer, and check that the outcome is not among "
                "them."
            )
        if sample.all_complete:
            self.stand_in, self.sums = y, _by_block(np.column_stack([y, y**2]), block)
            return
        wide_basis = covariate_basis(sample.covariates[measured])
        X = residuals((sample.X[measured] - sample.X[0].astype(float)) * scale, wide_basis)
        y = standardised_residuals(sample.y[measured, None], wide_basis)[0][:, 0]
        slopes = _ridge(X, X.T @ y)
        rest = y - X @ slopes
        own_rest = residuals(rest[np.searchsorted(measured, complete)], basis)
        rows, scanned = sample.scan_rows(complete), len(scanned_X)
        weight = (scanned - basis.shape[1]) / (len(complete) - basis.shape[1])
        genetic = scanned_X @ slopes
        self.stand_in = genetic.copy()
        self.stand_in[rows] += weight * own_rest
        with_rest = _by_block(X * rest[:, None], block[measured]) * scanned / len(measured)
        with_own_rest = _by_block(scanned_X[rows] * own_rest[:, None], block[complete])
        self.correction = with_rest - weight * with_own_rest
        self.sums = _by_block(np.column_stack([genetic, genetic**2]), block[sample.scanned])
        self.sums[:, 1] += 2 * with_rest @ slopes + weight * _by_block(own_rest**2, block[complete])


def _ridge(X: Floats, products: Floats) -> Floats:
    """Solve X'X w = products, with just enough penalty for collinear or very many exposures."""
    return np.linalg.solve(X.T @ X + X.shape[1] * np.eye(X.shape[1]), products)


def _by_block(values: Floats, block: Indices) -> Floats:
    return np.array([values[block == each].sum(axis=0) for each in range(BLOCK_COUNT)])


@compiled
def _summed(stored: Floats, blocks: Indices, left: Indices, right: Indices, same: bool) -> Floats:
    """Reading memory is the cost, so half of a symmetric result is copied from the other."""
    total = np.empty((len(left), len(right)))
    if not len(right):
        return total
    first = right[0]
    row = np.empty(right[-1] + 1 - first)
    for i in range(len(left)):
        count = i + 1 if same else len(right)
        length = right[count - 1] + 1 - first
        row[:length] = 0.0
        for block in blocks:
            source = stored[block, left[i], first:]
            for j in range(length):
                row[j] += source[j]
        for j in range(count):
            total[i, j] = row[right[j] - first]
    if same:
        for i in range(len(left)):
            for j in range(i):
                total[j, i] = total[i, j]
    return total
