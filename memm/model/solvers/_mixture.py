"""Each mediator's chance of having both paths, from a mixture fitted to all their z-scores."""

import numpy as np

from memm.model._arrays import Floats
from memm.model._compiled import compiled

# A clearer path is no more certain, and would make the ordinary ones look weak beside it.
CLEAR_Z = 6.0
# The SD of the true paths' sizes, as a share of their mean.
_SPREAD = 0.2
_NEITHER, _GENE_ONLY, _OUTCOME_ONLY, _ALIGNED, _OPPOSED = range(5)
# Imagined mediators of each class. Where the data cannot tell one path from two, both win.
_PRIOR_COUNTS = (1.0, 0.1, 0.1, 2.0, 0.02)
_START_SIZE, _MIN_SIZE = 3.0, 0.5
_ITERATIONS, _TOLERANCE = 200, 1e-4


@compiled
def chance_of_both(gene_z: Floats, outcome_z: Floats) -> Floats:
    """Fit by EM. A path is absent, or has about its typical size with either sign.

    Mediators whose paths agree in sign carry the effect, and the others oppose it. Each of the two
    kinds has its own share, so a chance pair of opposed z-scores counts for little.
    """
    count = len(gene_z)
    z = np.empty((2, count))
    for k in range(count):
        z[0, k] = min(max(gene_z[k], -CLEAR_Z), CLEAR_Z)
        z[1, k] = min(max(outcome_z[k], -CLEAR_Z), CLEAR_Z)
    shares, sizes, both = np.full(5, 0.05), np.full(2, _START_SIZE), np.zeros(count)
    shares[_NEITHER] = 0.8
    density, chance = np.empty((2, 3)), np.empty((3, 3))
    for _ in range(_ITERATIONS):
        counts, sums, present = np.array(_PRIOR_COUNTS), np.zeros(2), np.full(2, 1e-9)
        change = 0.0
        for k in range(count):
            for path in range(2):
                _fill_densities(density[path], z[path, k], sizes[path])
            total = 0.0
            for i in range(3):
                for j in range(3):
                    chance[i, j] = shares[_class_of(i, j)] * density[0, i] * density[1, j]
                    chance[i, j] *= 0.5 if i != 1 or j != 1 else 1.0
                    total += chance[i, j]
            own = 0.0
            for i in range(3):
                for j in range(3):
                    weight = chance[i, j] / total
                    counts[_class_of(i, j)] += weight
                    own += weight * (i != 1 and j != 1)
                    for path, sign in ((0, i - 1), (1, j - 1)):
                        sums[path] += weight * sign * z[path, k]
                        present[path] += weight * abs(sign)
            change, both[k] = max(change, abs(own - both[k])), own
        for kind in range(5):
            shares[kind] = counts[kind] / counts.sum()
        for path in range(2):
            sizes[path] = max(sums[path] / present[path], _MIN_SIZE)
        if change < _TOLERANCE:
            break
    return both


@compiled
def _fill_densities(density: Floats, z: float, size: float) -> None:
    """Of z, if its path is negative, absent or positive."""
    for state in range(3):
        variance = 1.0 + (_SPREAD * size * (state - 1)) ** 2
        density[state] = np.exp(-((z - size * (state - 1)) ** 2) / variance / 2) / np.sqrt(variance)


@compiled
def _class_of(gene_state: int, outcome_state: int) -> int:
    if gene_state == 1:
        return _NEITHER if outcome_state == 1 else _OUTCOME_ONLY
    if outcome_state == 1:
        return _GENE_ONLY
    return _ALIGNED if gene_state == outcome_state else _OPPOSED
