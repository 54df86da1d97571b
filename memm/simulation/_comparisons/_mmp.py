"""The score that maximises the mediated effect, with a lasso penalty (MMP: Lee and others, 2024).

With w scaled by √(n − 1), the problem is to maximise ½·sign(τ)(aᵀw)(cᵀw) − λ‖w‖₁ subject to
var(Mw) = 1 and ‖w‖₂² ≤ n − 1. Here a = cor(x, M), and c holds the covariances of M with the
standardised residual of y on x. The authors' ADMM step in w is a semidefinite relaxation. With
the bound moved to the thresholded copy, that step has one quadratic constraint, so the relaxation
is tight and a root search gives its solution.
"""

import numpy as np
from scipy.linalg import eigh

from memm.model import FOLD_COUNT, Floats, Indices, compiled, constrained_step
from memm.simulation._comparisons._sample import Estimate, Sample

_PENALTY_SHARES = np.geomspace(0.003, 0.5, 12)  # of the unpenalised maximum
_TOLERANCE = 1e-4
_MAX_ITERATIONS = 1000


def mmp(sample: Sample, rng: np.random.Generator) -> Estimate:
    """Take the sparsest score whose held-out objective is within two SEs of the best."""
    a, c = factors(sample)
    first = _leading_score(sample.correlations[1:-1, 1:-1], a, c)
    penalties = (a @ first) * (c @ first) * _PENALTY_SHARES
    held_out = np.empty((FOLD_COUNT, len(penalties)))
    for fold, (train, test) in enumerate(sample.folds(rng)):
        held_out[fold] = _held_out_objective(sample, test, mmp_path(train, penalties))
    best = held_out.mean(axis=0).argmax()
    loss = held_out[:, [best]] - held_out
    is_close = loss.mean(axis=0) <= 2 * loss.std(axis=0, ddof=1) / np.sqrt(FOLD_COUNT)
    w = mmp_path(sample, penalties[: np.flatnonzero(is_close)[-1] + 1])[-1]
    alpha, beta = sample.paths_through(w[:, None])
    return Estimate(float(alpha @ beta) / sample.total_effect, w != 0)


def factors(sample: Sample) -> tuple[Floats, Floats]:
    """Return sign(τ)·a and c."""
    with_outcome = sample.residual_covariance[-1]
    sign = np.copysign(1.0, sample.total_effect)
    return sign * sample.slopes, with_outcome[:-1] / np.sqrt(with_outcome[-1])


def _held_out_objective(sample: Sample, test: Indices, path: Floats) -> Floats:
    part = sample.rows(test)
    a, c = factors(part)
    a = a * np.sign(sample.total_effect * part.total_effect)  # a small fold can mistake τ's sign
    variance = np.sum((path @ part.correlations[1:-1, 1:-1]) * path, axis=1)
    return (path @ a) * (path @ c) / np.where(variance > 0, variance, np.inf)


def _leading_score(gram: Floats, a: Floats, c: Floats) -> Floats:
    """The maximum with no penalty and no bound: it bisects the regressions on a and on c."""
    for_a, for_c = np.linalg.solve(gram + 1e-9 * np.eye(len(a)), np.column_stack([a, c])).T
    w = for_a / np.sqrt(for_a @ a) + for_c / np.sqrt(for_c @ c)
    return w / np.sqrt(w @ gram @ w)


def mmp_path(sample: Sample, penalties: Floats) -> Floats:
    """The thresholded weights at each of the ascending `penalties`, a row each."""
    gram, (a, c) = sample.correlations[1:-1, 1:-1], factors(sample)
    start = _leading_score(gram, a, c)
    rho = 4 * max(np.linalg.norm(a) * np.linalg.norm(c), 2 * penalties[-1])
    hessian = rho * np.eye(sample.q) - (np.outer(a, c) + np.outer(c, a)) / 2
    values, vectors = eigh(gram, hessian)  # in this basis both quadratic forms are diagonal
    vectors = np.ascontiguousarray(vectors)
    return _admm(values, vectors, start, penalties, rho, np.sqrt(sample.n - 1))


@compiled
def _admm(
    values: Floats, vectors: Floats, copy: Floats, penalties: Floats, rho: float, bound: float
) -> Floats:
    q = len(copy)
    path, dual = np.empty((len(penalties), q)), np.zeros(q)
    target, rotated, shifted, new = np.empty(q), np.empty(q), np.empty(q), np.empty(q)
    for point, penalty in enumerate(penalties):
        for _ in range(_MAX_ITERATIONS):
            for j in range(q):
                shifted[j] = rho * (copy[j] - dual[j])
            np.dot(shifted, vectors, target)
            constrained_step(values, target, 1.0, 0.0, rotated)
            np.dot(vectors, rotated, shifted)
            square = 0.0
            for j in range(q):
                shifted[j] += dual[j]
                new[j] = np.copysign(max(abs(shifted[j]) - penalty / rho, 0.0), shifted[j])
                square += new[j] ** 2
            shrink, change = min(1.0, bound / np.sqrt(square)), 0.0
            for j in range(q):
                z = shrink * new[j]
                change = max(change, abs(z - copy[j]), abs(shifted[j] - z - dual[j]))
                copy[j], dual[j] = z, shifted[j] - z
            if change < _TOLERANCE:
                break
        for j in range(q):
            path[point, j] = copy[j]
    return path
