"""Two-sided screening, after rPCor (Ke and colleagues), with no q × q matrix.

Exposures and mediators are kept as pairs that stay correlated given their neighbours. Room
that is left goes to the best of the rest, so that a weak, widespread path is not lost.
"""

import numpy as np
from scipy.special import ndtri

from memm.model._arrays import Floats, Indices
from memm.model._compiled import compiled
from memm.model._products import Products
from memm.model._residuals import chunks
from memm.model.solvers import best_of_many_z, correlation_z, mediator_strength

MAX_COLUMNS = 1000
_PAIR_Z = -float(ndtri(1e-5 / 2))
_MAX_PAIRS = 3000
_NEIGHBOUR_CORRELATION = 0.5
_MAX_NEIGHBOURS = 20
_MAX_ORDER = 5
_PILOT_EXPOSURES = 50


def columns_to_keep(columns: int, n: int) -> int:
    """All of a block unless it is far wider than n; then 2n/log n, as in sure screening."""
    if columns <= min(max(2 * n, 200), MAX_COLUMNS):
        return columns
    return int(np.clip(2 * n / np.log(n), 100, MAX_COLUMNS))


def screen(products: Products, blocks: Indices, m_kept: int, q_kept: int) -> Indices:
    """Choose columns from these blocks of people alone, numbered as in `products`, ascending."""
    n, m, q = products.count(blocks), products.m, products.q
    exposures, mediators = np.arange(m), np.arange(m, m + q)
    xy, my = np.split(products.outcome_correlations(blocks), [m])
    pilot = _pilot_weights(products, blocks, xy)

    with_pilot, best_of_mediator, best_of_exposure = np.empty(q), np.empty(q), np.zeros(m)
    pairs, strengths = np.empty((0, 2), np.intp), np.empty(0)
    for columns in chunks(q, m):
        correlations = products.correlations(blocks, exposures, mediators[columns])
        with_pilot[columns] = pilot @ correlations
        correlations = abs(correlations)
        best_of_mediator[columns] = correlations.max(axis=0)
        best_of_exposure = np.maximum(best_of_exposure, correlations.max(axis=1))
        found = correlations > np.tanh(_PAIR_Z / np.sqrt(n - 3))
        pairs = np.vstack([pairs, np.argwhere(found) + np.array([0, columns.start])])
        strengths = np.append(strengths, correlations[found])
        strongest = _ranked(strengths)[:_MAX_PAIRS]
        pairs, strengths = pairs[strongest], strengths[strongest]
    members, ends = np.unique(pairs + np.array([0, m]), return_inverse=True)
    pairs = pairs[_prune(products.correlations(blocks, members, members), ends, n)]

    outcome_z = abs(correlation_z(my, max(round(n * products.complete_share), 4)))
    gene_z = best_of_many_z(correlation_z(best_of_mediator, n), m)
    gene_z = np.maximum(gene_z, abs(correlation_z(with_pilot, n)))
    direct_z = abs(correlation_z(xy, n))
    exposure_z = np.hypot(direct_z, best_of_many_z(correlation_z(best_of_exposure, n), q))
    return np.append(
        _best(exposure_z, np.append(pairs[:, 0], np.flatnonzero(direct_z > _PAIR_Z)), m_kept),
        m + _best(mediator_strength(gene_z, outcome_z), pairs[:, 1], q_kept),
    )


def _ranked(scores: Floats) -> Indices:
    """Best first. Rounding lets position, not floating-point noise, order copies."""
    return np.argsort(-scores.round(8), kind="stable")


def _best(scores: Floats, favoured: Indices, count: int) -> Indices:
    ranking = _ranked(scores)
    ranking = ranking[np.argsort(~np.isin(ranking, favoured), kind="stable")]
    return np.sort(ranking[:count])


def _pilot_weights(products: Products, blocks: Indices, xy: Floats) -> Floats:
    """A rough gene score of unit variance, from the exposures closest to the outcome."""
    top = np.sort(_ranked(abs(xy))[:_PILOT_EXPOSURES])
    gram = products.correlations(blocks, top, top)
    weights = np.zeros(len(xy))
    weights[top] = np.linalg.solve(gram + 0.1 * np.eye(len(top)), xy[top])
    return weights / (np.sqrt(weights[top] @ gram @ weights[top]) or 1.0)


@compiled
def _prune(correlations: Floats, pairs: Indices, n: int) -> np.ndarray:
    """Drop each pair that up to five neighbours explain. `pairs` come strongest first.

    Only stronger pairs count as neighbours, or two genes in tight LD would remove each other.
    """
    alive = np.ones(len(pairs), np.bool_)
    members = np.empty(2 + _MAX_NEIGHBOURS, np.intp)
    for index in range(len(pairs)):
        members[0], members[1] = pairs[index, 0], pairs[index, 1]
        count = 2
        for other in range(index):
            for shared in range(2):
                neighbour = pairs[other, 1 - shared]
                if (
                    alive[other]
                    and count < len(members)
                    and pairs[other, shared] == members[shared]
                    and abs(correlations[neighbour, members[1 - shared]]) > _NEIGHBOUR_CORRELATION
                ):
                    members[count] = neighbour
                    count += 1
        local = np.empty((count, count))
        for i in range(count):
            for j in range(count):
                local[i, j] = correlations[members[i], members[j]]
        alive[index] = not _is_explained(local, n)
    return alive


@compiled
def _is_explained(covariance: Floats, n: int) -> bool:
    """Condition the first two variables on the neighbour that explains most, then the next."""
    for order in range(1, _MAX_ORDER + 1):
        weakest, chosen = np.inf, -1
        for k in range(2, len(covariance)):
            if covariance[k, k] > 1e-8:
                first = covariance[0, 0] - covariance[0, k] ** 2 / covariance[k, k]
                second = covariance[1, 1] - covariance[1, k] ** 2 / covariance[k, k]
                cross = covariance[0, 1] - covariance[0, k] * covariance[1, k] / covariance[k, k]
                partial = abs(cross) / np.sqrt(max(first * second, 1e-10))
                if partial < weakest:
                    weakest, chosen = partial, k
        if chosen < 0:
            return False
        if weakest < np.tanh(_PAIR_Z / np.sqrt(n - order - 3)):
            return True
        pivot = covariance[chosen].copy()
        for i in range(len(pivot)):
            for j in range(len(pivot)):
                covariance[i, j] -= pivot[i] * pivot[j] / pivot[chosen]
    return False
