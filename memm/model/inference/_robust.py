"""Heteroscedasticity- and cluster-robust errors, from each person's influence on an estimate."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.special import stdtr

from memm.model._arrays import Floats, Indices
from memm.model._residuals import chunks
from memm.model._sample import Sample

# A residual that the fit forces to 0, as for a level with one person, says nothing of the noise.
_MIN_RESIDUAL_SHARE = 1e-5
# Fewer at a time would spend longer reading a large factor than solving with it.
_BATCH_PEOPLE = 512


class Clusters:
    """The independent units among some people of a sample: each person, or each group."""

    def __init__(self, sample: Sample, people: Indices) -> None:
        self._grouped = sample.groups is not None
        self._unit = people if sample.groups is None else sample.groups[people]
        self._units = len(sample.y) if sample.groups is None else sample.groups.max() + 1
        sizes = np.bincount(self._unit)
        self.count = int(np.count_nonzero(sizes))
        order, size = np.lexsort((self._unit, sizes[self._unit])), np.sort(sizes[self._unit])
        self._by_size = [order[size == each].reshape(-1, each) for each in np.unique(size)]

    def totals(self, influence: Floats) -> Floats:
        """Sum by unit of the whole sample, so that different people's totals can be multiplied."""
        if self._grouped:
            n = len(self._unit)
            members = sparse.csc_array((np.ones(n), self._unit, np.arange(n + 1)), (self._units, n))
            return members @ influence
        totals = np.zeros((self._units, *influence.shape[1:]))
        totals[self._unit] = influence
        return totals

    def spread(self, by_unit: Floats) -> Floats:
        """Give each person their unit's row."""
        return by_unit[self._unit]

    def batches(self, breadth: int) -> Iterator[Indices]:
        """Positions of the people, as arrays with a row for each of some units of one size."""
        for members in self._by_size:
            for chunk in chunks(
                len(members), breadth * members.shape[1], -(-_BATCH_PEOPLE // members.shape[1])
            ):
                yield members[chunk]

    def degrees_of_freedom(self, residual: float) -> float:
        return max(1, min(residual, self.count - 1))

    def p_values(self, estimates: Floats, influence: Floats, residual_dof: float) -> Floats:
        totals = self.totals(influence) if self._grouped else influence
        errors = np.sqrt(np.einsum("i...,i...->...", totals, totals))
        return two_sided_p(estimates, errors, self.degrees_of_freedom(residual_dof))


def outer_blocks(rows: Floats) -> Floats:
    """Each unit's block of A A', from its rows of A: units × people × columns."""
    if rows.shape[1] == 1:
        return np.einsum("uik,uik->ui", rows, rows)[:, :, None]
    return rows @ rows.transpose(0, 2, 1)


def power_of_blocks(blocks: Floats, power: float) -> Floats:
    """Of the blocks of I − H, the power −½ gives CR2 residuals, and −1 leaves each unit out."""
    if blocks.shape[1] == 1:
        return (blocks > _MIN_RESIDUAL_SHARE) * np.maximum(blocks, _MIN_RESIDUAL_SHARE) ** power
    values, vectors = np.linalg.eigh(blocks)
    powers = (values > _MIN_RESIDUAL_SHARE) * np.maximum(values, _MIN_RESIDUAL_SHARE) ** power
    return (vectors * powers[:, None, :]) @ vectors.transpose(0, 2, 1)


def blocks_times(blocks: Floats, values: Floats) -> Floats:
    return np.einsum("uij,uj...->ui...", blocks, values)


def two_sided_p(estimates: Floats, errors: Floats, degrees_of_freedom: float) -> Floats:
    """An estimate without a usable error gets p = 1."""
    usable = errors > 0
    statistic = np.where(usable, abs(estimates), 0.0) / np.where(usable, errors, 1.0)
    return 2 * stdtr(degrees_of_freedom, -statistic)
