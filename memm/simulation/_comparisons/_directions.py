"""Directions of mediation (Chén and others, 2018).

Each direction is the unit vector w that maximises the joint Gaussian likelihood of Mw ~ x and
y ~ x + earlier scores + Mw. Profiling out the regressions leaves

    −2·log-likelihood/n = log var(Mw | x) + log var(Mw | x, earlier, y) − log var(Mw | x, earlier)

up to a constant. The authors alternate regressions with a step in w; this minimises it directly.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize

from memm.model import Floats
from memm.simulation._comparisons._sample import Estimate, Sample, given

_SIGNS = np.array([1.0, 1.0, -1.0])


def one_direction(sample: Sample, rng: np.random.Generator) -> Estimate:
    return _estimate(sample, directions(sample, 1))


def two_directions(sample: Sample, rng: np.random.Generator) -> Estimate:
    return _estimate(sample, directions(sample, 2))


def _estimate(sample: Sample, weights: Floats) -> Estimate:
    """The method sets no weight to zero, so select those above the root mean square."""
    alpha, beta = sample.paths_through(weights)
    on_outcome = (weights @ beta) ** 2
    return Estimate(float(alpha @ beta) / sample.total_effect, on_outcome > on_outcome.mean())


def directions(sample: Sample, count: int) -> Floats:
    """Return `count` orthonormal directions, a column each."""
    space = _search_space(sample)
    given_x = given_earlier = sample.residual_covariance
    found = []
    for _ in range(count):
        given_outcome = given(given_earlier, np.eye(sample.q + 1)[-1])
        covariances = np.array([given_x, given_outcome, given_earlier])[:, :-1, :-1]
        best = _most_likely(space.T @ covariances @ space)
        found.append(space @ best)
        given_earlier = given(given_earlier, np.append(found[-1], 0.0))
        space = space @ null_space(best[None])
    return np.column_stack(found)


def _search_space(sample: Sample) -> Floats:
    """Every mediator; or, where some w would fit exactly, the first n/2 singular vectors."""
    if sample.q < sample.n - 4:
        return np.eye(sample.q)
    return np.linalg.svd(sample.columns[:, 1:-1], full_matrices=False).Vh[: sample.n // 2].T


def _most_likely(covariances: Floats) -> Floats:
    def deviance(w: Floats) -> tuple[float, Floats]:
        products = covariances @ w
        variances = products @ w
        value = _SIGNS @ np.log(variances) - np.log(w @ w)
        return value, 2 * (_SIGNS / variances) @ products - 2 * w / (w @ w)

    # For the first direction two terms cancel, and the second of these starts is the answer.
    starts = np.linalg.eigh(covariances[:2]).eigenvectors[:, :, 0]
    if np.array_equal(covariances[0], covariances[2]):
        return starts[1]
    fits = [minimize(deviance, start, jac=True, method="L-BFGS-B", tol=1e-11) for start in starts]
    best = min(fits, key=lambda fit: fit.fun).x
    return best / np.linalg.norm(best)
