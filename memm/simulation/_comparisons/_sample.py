"""What the comparison methods are given, and what they return."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from memm.model import FOLD_COUNT, Floats, Indices

Flags = NDArray[np.bool_]


class Estimate(NamedTuple):
    """The mediation proportion, and the mediators selected."""

    proportion: float
    selected: Flags


@dataclass(frozen=True)
class Sample:
    """The columns [x, M, y], standardised, and the SDs that they had."""

    columns: Floats
    scales: Floats

    @classmethod
    def of(cls, x: Floats, M: Floats, y: Floats) -> "Sample":
        raw = np.column_stack([x, M, y])
        return cls(standardised(raw), raw.std(axis=0))

    def rows(self, rows: Indices) -> "Sample":
        return Sample(standardised(self.columns[rows]), self.scales)

    def folds(self, rng: np.random.Generator) -> Iterator[tuple["Sample", Indices]]:
        """Yield each training sample, and the rows left out of it."""
        for test in np.array_split(rng.permutation(self.n), FOLD_COUNT):
            yield self.rows(np.delete(np.arange(self.n), test)), test

    @property
    def n(self) -> int:
        return len(self.columns)

    @property
    def q(self) -> int:
        return self.columns.shape[1] - 2

    @cached_property
    def correlations(self) -> Floats:
        return self.columns.T @ self.columns / self.n

    @property
    def total_effect(self) -> float:
        return float(self.correlations[0, -1])

    @property
    def slopes(self) -> Floats:
        """Of each mediator on x."""
        return self.correlations[0, 1:-1]

    @cached_property
    def residual_covariance(self) -> Floats:
        """Of [M, y], given x."""
        return given(self.correlations, np.eye(1, self.q + 2)[0])[1:, 1:]

    def paths_through(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return α and β for the scores M·`weights`, a column each, in one joint model."""
        covariance = self.residual_covariance
        beta = np.linalg.lstsq(
            weights.T @ covariance[:-1, :-1] @ weights, covariance[-1, :-1] @ weights
        )[0]
        return self.slopes @ weights, np.asarray(beta, float)


def standardised(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=0)
    return centred / np.sqrt(np.mean(centred**2, axis=0))


def given(covariance: Floats, combination: Floats) -> Floats:
    """The covariance that is left after regression on one combination of the columns."""
    shared = covariance @ combination
    return covariance - np.outer(shared, shared) / (combination @ shared)
