"""The one reduction of many exposures that every comparison method is given."""

import numpy as np

from memm.model import Floats
from memm.simulation._comparisons._regression import lasso_path
from memm.simulation._comparisons._sample import Flags, standardised

_FOLDS = 10
# Shares of the least penalty that selects nothing. At the first, most folds select something.
_PENALTY_SHARES = np.geomspace(0.7, 3e-3, 24)


def lasso_score(X: Floats, y: Floats, rng: np.random.Generator) -> tuple[Floats, Flags]:
    """Return the cross-fitted lasso prediction of y from X, and the exposures that it selects.

    Each person's score comes from the other folds. A score fitted in sample would hold some of
    that person's own outcome, which every method would then take for a direct effect.
    """
    columns = standardised(np.column_stack([X, y]))
    correlations = columns.T @ columns / len(y)
    penalties = np.abs(correlations[-1, :-1]).max() * _PENALTY_SHARES
    scores = np.empty((len(penalties), len(y)))
    for test in np.array_split(rng.permutation(len(y)), _FOLDS):
        covariance = np.cov(np.delete(columns, test, axis=0), rowvar=False, bias=True)
        path = lasso_path(covariance[:-1, :-1], covariance[-1, :-1], penalties)
        scores[:, test] = path @ columns[test, :-1].T
    errors = np.sum((scores - columns[:, -1]) ** 2, axis=1)
    best = np.where(scores.any(axis=1), errors, np.inf).argmin()
    weights = lasso_path(correlations[:-1, :-1], correlations[-1, :-1], penalties[: best + 1])[-1]
    return scores[best], weights != 0
