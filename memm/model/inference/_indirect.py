"""Each exposure's effect through a set of mediators, d = Lβ, from everyone who informs it.

L, the mediators' slopes on the exposures, comes from everyone scanned. So does the mediators'
covariance. Only their covariance with the outcome, and hence β, needs the complete people.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import Residuals, extended_basis, residuals, rows_times, times_rows
from memm.model._sample import Sample
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._regression import regression_on
from memm.model.inference._robust import blocks_times, power_of_blocks

# With this many complete people for each mediator, their own covariance costs a tenth in
# variance at most, and the regression then removes what the mediators explain of the outcome.
PEOPLE_PER_MEDIATOR = 10


@dataclass(frozen=True)
class Indirect:
    """The slopes d, and each unit's influence on them through L and through β.

    Attributes
    ----------
    own_part
        Each unit's part in the slopes, through both paths; see `GeneScore`.
    signal_share
        The share of Mβ's variance that is not error in β. The rest of `through_gene_path`,
        noise times noise, is in `through_outcome_path` too.
    coefficients
        β, on the columns as given.
    residual_dof, dof
        What the regression leaves of the complete people's degrees of freedom, and that or the
        number of their groups, if smaller.
    """

    slopes: Floats
    through_gene_path: Floats
    through_outcome_path: Floats
    own_part: Floats
    signal_share: float
    coefficients: Floats
    residual_dof: float
    dof: float
    is_exact: bool


class OtherMediators(NamedTuple):
    """What the mediators outside a set share with each one in it, and add to the outcome."""

    shared_part: Floats
    effect: Floats


class OutcomeModel:
    """The outcome's regression on the mediators, given the exposures.

    `M` has a row for each of the `scanned`. `products` are of its residuals among them. It holds
    a square matrix of the mediators or the people, so keep it no longer than needed.

    Attributes
    ----------
    fitted, places
        The people of the regression, and their rows in `M`. Arrays without a note are theirs.
    scale, coefficients
        What standardises each mediator's residual, and β on that scale.
    corrected, left_out
        The residuals, scaled for variances and as if each unit were left out.
    own_fit, predicted
        What a unit's own outcome adds to its fitted value, and that value without it.
    """

    def __init__(
        self,
        M: Floats,
        sample: Sample,
        scanned: Adjustment,
        complete: Adjustment,
        others: OtherMediators | None = None,
        products: Floats | None = None,
    ) -> None:
        self.M, self.scanned, self.complete = M, scanned, complete
        self.places = np.searchsorted(scanned.people, complete.people)
        self.outcome = complete.residuals(sample.y[complete.people])
        self.observed_share = float(sample.observed_share.mean())
        if PEOPLE_PER_MEDIATOR * M.shape[1] <= complete.dof:
            self.fitted, response = complete, self.outcome
        else:
            # Regressing this on R gives (R'R)⁻¹ from everyone scanned, times R'y from the complete.
            self.fitted, response = scanned, np.zeros(len(M))
            response[self.places] = self.outcome * scanned.dof / complete.dof
            self.places = np.arange(len(M))
        basis = self.fitted.basis
        basis = extended_basis(basis, others.effect[self.places, None]) if others else basis
        self.response = residuals(response, basis)
        R = Residuals(M - others.shared_part if others else M, self.places, basis)
        self.scale = R.scale
        self.regression = regression_on(R, basis, products if self.fitted is scanned else None)
        self.coefficients, residual = self.regression.fit(self.response)
        self._correct(residual)
        self.predicted = R.times(self.coefficients) - self.own_fit
        share = self.predicted @ self.response / max(float(self.predicted @ self.predicted), 1e-300)
        self.signal_share = float(np.clip(share, 0, 1))

    @cached_property
    def gene_paths(self) -> Floats:
        """L, with a row for each mediator."""
        return self._gene_paths_in(self.scanned, np.arange(len(self.M)))

    def indirect(self, own_power: float, among: Adjustment | None = None) -> Indirect:
        """With L from everyone scanned, or from those `among` them."""
        people, gene_paths = self.scanned, self.gene_paths
        rows, own_fit = np.arange(len(self.M)), np.zeros(len(self.M))
        own_fit[self.places] = self.own_fit
        slopes = self.coefficients @ gene_paths
        if among is not None:
            people, rows = among, np.searchsorted(self.scanned.people, among.people)
            gene_paths = self._gene_paths_in(among, rows)
            slopes = self.coefficients @ gene_paths - own_fit[rows] @ among.solver
        raw = self.coefficients * self.scale
        # A person's own outcome must not shape the mediator score that they are judged by.
        score = people.residuals(rows_times(self.M, rows, raw)) - own_fit[rows]
        weights, totals = self.regression.weights(gene_paths), self.fitted.clusters.totals
        return Indirect(
            slopes,
            people.influence(score) / self.observed_share,
            totals(weights * self.corrected[:, None]),
            people.influence(score, own_power) + totals(weights * self.left_out[:, None]),
            self.signal_share,
            raw,
            self._residual_dof,
            self.complete.clusters.degrees_of_freedom(self._residual_dof),
            self.regression.is_exact,
        )

    def _gene_paths_in(self, people: Adjustment, rows: Indices) -> Floats:
        return (times_rows(people.solver, self.M, rows) * self.scale).T

    def _correct(self, residual: Floats) -> None:
        self.corrected, self.left_out, self.own_fit = np.empty((3, len(residual)))
        unspent = np.zeros(2)
        for members in self.fitted.clusters.batches(self.regression.order):
            blocks, own = self.regression.blocks(members), residual[members]
            scaling = power_of_blocks(blocks.residual_squared, -0.75)
            self.corrected[members] = blocks_times(scaling, own)
            self.left_out[members] = blocks_times(power_of_blocks(blocks.residual, -1), own)
            self.own_fit[members] = blocks_times(blocks.own_fit, self.left_out[members])
            unspent += [np.einsum("uii->", each) for each in blocks[:2]]
        # CR2, the power -1/2, runs low when relatives' errors correlate, and the jackknife runs
        # high. This lies halfway, and equals HC2 for unrelated people of equal leverage.
        self.corrected *= (unspent[1] / len(residual)) ** 0.25
        self._residual_dof = self.complete.dof * unspent[0] / self.fitted.dof
