"""Each exposure's effect through a set of mediators, d = Lβ, from everyone who informs it.

L, the mediators' slopes on the exposures, comes from everyone scanned. So does the mediators'
covariance. Only their covariance with the outcome, and hence β, needs the complete people.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats
from memm.model._residuals import Residuals, extended_basis, residuals, rows_times, times_rows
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


def indirect_slopes(
    M: Floats,
    y: Floats,
    scanned: Adjustment,
    complete: Adjustment,
    own_power: float,
    others: OtherMediators | None = None,
    products: Floats | None = None,
) -> Indirect:
    """`M` has a row for each of the `scanned`. `products` are of its residuals among them."""
    rows = np.arange(len(M))
    places = np.searchsorted(scanned.people, complete.people)
    outcome = complete.residuals(y[complete.people])
    if PEOPLE_PER_MEDIATOR * M.shape[1] <= complete.dof:
        fitted, response = complete, outcome
    else:
        # Regressing this on R gives (R'R)⁻¹ from everyone scanned, times R'y from the complete.
        fitted, response = scanned, np.zeros(len(rows))
        response[places] = outcome * scanned.dof / complete.dof
        places = rows
    basis = extended_basis(fitted.basis, others.effect[places, None]) if others else fitted.basis
    response = residuals(response, basis)
    R = Residuals(M - others.shared_part if others else M, places, basis)
    regression = regression_on(R, basis, products if fitted is scanned else None)
    coefficients, residual = regression.fit(response)

    corrected, left_out, own_fit = np.empty((3, len(residual)))
    unspent = np.zeros(2)
    for members in fitted.clusters.batches(regression.order):
        blocks = regression.blocks(members)
        scaling = power_of_blocks(blocks.residual_squared, -0.75)
        corrected[members] = blocks_times(scaling, residual[members])
        left_out[members] = blocks_times(power_of_blocks(blocks.residual, -1), residual[members])
        own_fit[members] = blocks_times(blocks.own_fit, left_out[members])
        unspent += [np.einsum("uii->", each) for each in blocks[:2]]
    # CR2, the power -1/2, runs low when relatives' errors correlate, and the jackknife runs high.
    # This lies halfway, and equals HC2 for unrelated people of equal leverage.
    corrected *= (unspent[1] / len(residual)) ** 0.25
    residual_dof = complete.dof * unspent[0] / fitted.dof
    predicted = R.times(coefficients) - own_fit
    signal_share = predicted @ response / max(float(predicted @ predicted), 1e-300)

    gene_paths = (times_rows(scanned.solver, M, rows) * R.scale).T
    raw = coefficients * R.scale
    # A person's own outcome must not shape the mediator score that they are judged by.
    score = scanned.residuals(rows_times(M, rows, raw))
    score[places] -= own_fit
    weights = regression.weights(gene_paths)
    return Indirect(
        coefficients @ gene_paths,
        scanned.influence(score),
        fitted.clusters.totals(weights * corrected[:, None]),
        scanned.influence(score, own_power) + fitted.clusters.totals(weights * left_out[:, None]),
        float(np.clip(signal_share, 0, 1)),
        raw,
        residual_dof,
        complete.clusters.degrees_of_freedom(residual_dof),
        regression.is_exact,
    )
