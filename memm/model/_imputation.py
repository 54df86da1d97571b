"""Filling scattered gaps with their expectation given the person's other values, but the outcome.

What is left of a true value is then unrelated to all that the models adjust for. A column's mean
would leave a confounder unadjusted, and let one mediator take the credit for another.
"""

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import chunks

# Mediators are filled from this many neighbours at a time, so that no larger matrix is inverted.
_WIDTH = 1000
_ROUNDS = 3
_RIDGE = 1e-4  # keeps dummy columns and copies solvable


def imputed(X: Floats, M: Floats, covariates: Floats, scanned: Indices) -> tuple[Floats, Floats]:
    """Copies of `M`, which has a row for each of the `scanned`, and of `covariates`."""
    M, covariates, p = M.copy(), covariates.astype(float), covariates.shape[1]
    given = p + X.shape[1]
    for columns in np.array_split(np.arange(M.shape[1]), -(-M.shape[1] // _WIDTH)):
        filled = _filled(np.hstack([covariates[scanned], X[scanned], M[:, columns]]), given)
        covariates[scanned], M[:, columns] = filled[:, :p], filled[:, given:]
    if len(others := np.setdiff1d(np.arange(len(X)), scanned)):
        covariates[others] = _filled(np.hstack([covariates[others], X[others]]), given)[:, :p]
    return M, covariates


def _filled(values: Floats, given: int) -> Floats:
    """EM for a normal model, whose first `given` columns are not mediators."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    centre, spread = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    z = np.where(gaps, 0.0, values - centre) / np.where(spread > 0, spread, 1.0)
    unknown = gaps.mean(axis=0)
    for _ in range(_ROUNDS):
        mean = z.mean(axis=0)
        covariance = z.T @ z / len(z) - np.outer(mean, mean) + np.diag(unknown + _RIDGE)
        precision = np.linalg.inv(_shrunk(covariance, given, len(z)))
        _expect(z, gaps, (z - mean) @ precision, precision)
        unknown = gaps.mean(axis=0) / np.diag(precision)
    return np.where(gaps, centre + z * spread, values)


def _shrunk(covariance: Floats, given: int, people: int) -> Floats:
    """Shrink the mediators' own correlations, and leave their paths from the rest alone."""
    cross = covariance[:given, given:]
    own = covariance[given:, given:] - cross.T @ np.linalg.solve(covariance[:given, :given], cross)
    covariance[given:, given:] -= (own - np.diag(np.diag(own))) * len(own) / (len(own) + people)
    return covariance


def _expect(z: Floats, gaps: np.ndarray, gradient: Floats, precision: Floats) -> None:
    """Move each person's gaps to their likeliest values. Those with as many are solved together."""
    counts = gaps.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        people = np.flatnonzero(counts == count)
        for chunk in chunks(len(people), count**2, at_least=1):
            rows = people[chunk, None]
            columns = np.nonzero(gaps[people[chunk]])[1].reshape(-1, count)
            blocks = precision[columns[:, :, None], columns[:, None, :]]
            z[rows, columns] -= np.linalg.solve(blocks, gradient[rows, columns][..., None])[..., 0]
