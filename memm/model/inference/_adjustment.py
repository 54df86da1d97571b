"""Least squares on the covariates and the exposures, within one set of people."""

from functools import cached_property

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import covariate_basis, residuals
from memm.model._sample import Sample
from memm.model.inference._robust import Clusters, blocks_times, outer_blocks, power_of_blocks

_NEGLIGIBLE_VARIANCE = 1e-9


class Adjustment:
    """`X` has a row for everyone in the sample, and columns of about unit variance.

    Attributes
    ----------
    covariates, basis
        Orthonormal bases of the covariates, and of them with the exposures.
    exposures
        These people's exposures, given the covariates.
    solver
        `solver.T @ values` are the slopes of `values` on the exposures.
    """

    def __init__(self, sample: Sample, X: Floats, people: Indices) -> None:
        self.people, self.clusters = people, Clusters(sample, people)
        self.covariates = covariate_basis(sample.covariates[people])
        self.exposures = residuals(X[people], self.covariates)
        values, vectors = np.linalg.eigh(self.exposures.T @ self.exposures)
        kept = values > _NEGLIGIBLE_VARIANCE * len(people)
        whitening = vectors[:, kept] / np.sqrt(values[kept])
        directions = self.exposures @ whitening
        self.basis = np.hstack([self.covariates, directions])
        self.solver = directions @ whitening.T
        self.dof = len(people) - self.basis.shape[1]
        self._powers: dict[float, list[Floats]] = {}

    def residuals(self, values: Floats) -> Floats:
        return residuals(values - values[:1], self.basis)

    def influence(self, residual: Floats, power: float = -0.5) -> Floats:
        """Each unit's influence on the slopes."""
        return self.clusters.totals(self.solver * self.corrected(residual, power)[:, None])

    def corrected(self, residual: Floats, power: float = -0.5) -> Floats:
        """CR2 residuals, or with the power −1 those of leaving each unit out."""
        if power not in self._powers:
            self._powers[power] = [power_of_blocks(each, power) for _, each in self._blocks]
        corrected = np.empty(residual.shape)
        for (members, _), blocks in zip(self._blocks, self._powers[power], strict=True):
            corrected[members] = blocks_times(blocks, residual[members])
        return corrected

    @cached_property
    def _blocks(self) -> list[tuple[Indices, Floats]]:
        return [
            (members, np.eye(members.shape[1]) - outer_blocks(self.basis[members]))
            for members in self.clusters.batches(self.basis.shape[1])
        ]
