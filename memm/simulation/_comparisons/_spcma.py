"""Sparse principal component mediation analysis (Zhao, Lindquist and Caffo, 2020)."""

import numpy as np

from memm.model import Floats
from memm.simulation._comparisons._regression import lasso_path
from memm.simulation._comparisons._sample import Estimate, Sample

_VARIANCE_KEPT = 0.8
_LEVELLED_OFF = 0.9  # the share of a component's variance that its sparse version must explain
_PENALTY_SHARES = np.geomspace(0.95, 0.02, 18)
_RESAMPLES = 500
_INTERVAL = (0.025, 0.975)


def spcma(sample: Sample, rng: np.random.Generator) -> Estimate:
    """Sum every component's effect, and select the loadings of those that are significant."""
    # Standardising would shrink the residuals of the very mediators that x explains, and push
    # them into the components that are dropped. So the components are those of the raw scale.
    scales = sample.scales[1:-1] / sample.scales[1:-1].mean()
    covariance = sample.residual_covariance[:-1, :-1] * np.outer(scales, scales)
    loadings = sparse_loadings(covariance)
    weights = scales[:, None] * decorrelated(loadings, covariance)
    x, scores, y = sample.columns[:, :1], sample.columns[:, 1:-1] @ weights, sample.columns[:, -1:]
    resampled = _effects(x, scores, y, _bootstrap_weights(sample.n, rng))
    low, high = np.quantile(resampled, _INTERVAL, axis=0)
    selected = np.count_nonzero(loadings[:, low * high > 0], axis=1) > 0
    indirect = _effects(x, scores, y, np.full(sample.n, 1 / sample.n)).sum()
    return Estimate(float(indirect) / sample.total_effect, selected)


def _bootstrap_weights(n: int, rng: np.random.Generator) -> Floats:
    """Each person's share of each resample."""
    draws = rng.integers(n, size=(_RESAMPLES, n)) + n * np.arange(_RESAMPLES)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape) / float(n)


def sparse_loadings(covariance: Floats) -> Floats:
    """A unit column for each leading component, from the lasso of its score on the residuals."""
    variances, components = np.linalg.eigh(covariance)
    variances, components = variances[::-1], components.T[::-1]
    count = np.searchsorted(np.cumsum(variances) / variances.sum(), _VARIANCE_KEPT) + 1
    loadings = []
    for variance, component in zip(variances[:count], components, strict=False):
        target = variance * component
        path = lasso_path(covariance, target, np.abs(target).max() * _PENALTY_SHARES)
        explained = (path @ target) ** 2 / np.sum((path @ covariance) * path, axis=1)
        chosen = path[np.argmax(explained >= min(_LEVELLED_OFF * variance, explained[-1]))]
        loadings.append(chosen / np.linalg.norm(chosen))
    return np.column_stack(loadings)


def decorrelated(loadings: Floats, covariance: Floats) -> Floats:
    """Weights of each score less its regression, given x, on the earlier ones."""
    lower = np.linalg.cholesky(loadings.T @ covariance @ loadings)
    return np.linalg.solve(lower / np.diag(lower), loadings.T).T


def _effects(x: Floats, scores: Floats, y: Floats, row_weights: Floats) -> Floats:
    """αβ in each score's single-mediator model, for each weighting of the people."""

    def covariance(left: Floats, right: Floats) -> Floats:
        return row_weights @ (left * right) - (row_weights @ left) * (row_weights @ right)

    with_x = covariance(x, scores)
    alpha = with_x / covariance(x, x)
    residual_variance = covariance(scores, scores) - alpha * with_x
    return alpha * (covariance(scores, y) - alpha * covariance(x, y)) / residual_variance
