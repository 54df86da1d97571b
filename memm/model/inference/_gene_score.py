"""The gene score: a ridge regression of the outcome on the exposures."""

from functools import cached_property

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import covariate_basis, residuals, standardised_residuals
from memm.model._sample import Sample
from memm.model.inference._adjustment import Adjustment

_NEGLIGIBLE_VARIANCE = 1e-9
# Ratios of signal to noise in an exposure's slope, among which the marginal likelihood chooses.
_SIGNAL_TO_NOISE = np.logspace(-2, 6, 33)


class GeneScore:
    """The score of everyone with the outcome, and what its overfitting adds to any slope on it.

    It works in coordinates in which the exposures are uncorrelated, with unit variance. There
    the score's weights are `gain * slopes`, scaled to give it unit variance.

    Attributes
    ----------
    X
        Everyone's exposures in those coordinates.
    whitening, loadings
        A row for each exposure: its weight in each coordinate, and its correlation with each.
    slopes, influence
        The outcome's least-squares slopes on them, and each unit's influence on these.
    outcome_part, own_part, own_power
        A unit's `outcome_part` times its `own_part` in any slopes estimates their covariance
        with the outcome's. Two HC2 residuals serve unrelated people. In families they run low
        with many exposures, so the outcome itself meets residuals that leave the family out.
    gain
        How far each weight follows its slope. It is 0 for one exposure, which is its own score.
    """

    def __init__(self, sample: Sample) -> None:
        people = sample.with_outcome
        basis = covariate_basis(sample.covariates[people])
        standardised, scale = standardised_residuals(sample.X[people], basis)
        variances, axes = np.linalg.eigh(standardised.T @ standardised / len(people))
        kept = variances > _NEGLIGIBLE_VARIANCE
        variances, self.whitening = variances[kept], axes[:, kept] / np.sqrt(variances[kept])
        self.loadings = self.whitening * variances
        self.X = ((sample.X - sample.X[0].astype(float)) * scale) @ self.whitening
        self.adjustment = Adjustment(sample, self.X, people)
        self.slopes = sample.y[people] @ self.adjustment.solver
        self._residual = self.adjustment.residuals(sample.y[people])
        self.influence = self.adjustment.influence(self._residual)
        self.outcome_part, self.own_power = self.influence, -0.5
        if sample.groups is not None:
            outcome = residuals(sample.y[people], self.adjustment.covariates)[:, None]
            self.outcome_part = self.adjustment.clusters.totals(self.adjustment.solver * outcome)
            self.own_power = -1.0
        self.own_part = self.adjustment.influence(self._residual, self.own_power)
        if len(variances) == 1:
            self.gain, self.weights = (
                np.zeros(1),
                np.sign(self.whitening[np.flatnonzero(scale)[0]]),
            )
            return
        noise = self._residual @ self._residual / self.adjustment.dof / len(people)
        shrinkage = _ridge_shrinkage(self.slopes**2 / max(noise, 1e-300), variances)
        self.gain = shrinkage / np.linalg.norm(shrinkage * self.slopes)
        self.weights = self.gain * self.slopes

    @property
    def is_learned(self) -> bool:
        return bool(self.gain.any())

    @property
    def standardised_weights(self) -> Floats:
        return self.whitening @ self.weights + 0.0

    def of(self, within: Adjustment) -> Floats:
        return within.exposures @ self.weights

    def left_out(self, within: Adjustment) -> Floats:
        """Each person's score, without what their own unit's outcomes did to its weights."""
        own = within.clusters.spread(self._own_weights)
        return self.of(within) - np.einsum("ij,ij->i", within.exposures, own)

    def influence_through_weights(self, gaps: Floats) -> Floats:
        """Each unit's influence, through the score itself, on its products with `gaps`."""
        within = self.adjustment
        by_sample = within.clusters.totals((self.of(within) * (within.exposures @ gaps).T).T)
        return (self.influence * self.gain) @ gaps + by_sample / len(within.people)

    def within(self, sample: Sample, people: Indices) -> Adjustment:
        same = np.array_equal(people, self.adjustment.people)
        return self.adjustment if same else Adjustment(sample, self.X, people)

    @cached_property
    def _own_weights(self) -> Floats:
        return self.gain * self.adjustment.influence(self._residual, power=-1)


def _ridge_shrinkage(chi_squares: Floats, variances: Floats) -> Floats:
    """The shrinkage of each principal component, if the exposures' effects were exchangeable."""
    totals = 1 + np.outer(_SIGNAL_TO_NOISE, variances)
    best = totals[(np.log(totals) + chi_squares / totals).sum(axis=1).argmin()]
    return 1 - 1 / best
