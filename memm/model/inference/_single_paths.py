"""Each mediator's own two paths, from everyone who informs them."""

from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import (
    chunks,
    extended_basis,
    residuals,
    standardised_residuals,
    take,
)
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._paths import PathData
from memm.model.inference._robust import power_of_blocks
from memm.model.inference._shares import Shares

# A dense fit can select more mediators than the complete people can separate.
_MAX_JOINT_SHARE = 0.5


class SinglePaths(NamedTuple):
    """Per SD of each mediator: gene score → mediator, and mediator → y given X and the adjusters.

    `scale` is the reciprocal of that SD.
    """

    gene_slope: Floats
    gene_p: Floats
    outcome_slope: Floats
    outcome_p: Floats
    scale: Floats


def single_paths(shares: Shares, weights: Floats) -> SinglePaths:
    """`weights` are the shortlist of the fit to everyone. Its mediators are adjusted for too."""
    slopes, p_values, scale = gene_paths(shares.data, shares.data.scanned)
    found = SinglePaths(slopes, p_values, np.zeros(len(weights)), np.zeros(len(weights)), scale)
    heaviest = np.argsort(-abs(weights).round(8), kind="stable")[: np.count_nonzero(weights)]
    _outcome_paths(shares, np.append(heaviest, shares.adjusters.mediators), found)
    return found


def gene_paths(data: PathData, among: Adjustment) -> tuple[Floats, Floats, Floats]:
    """Among some of the scanned: the slopes, their p-values, and the mediators' reciprocal SDs."""
    M, x = data.sample.M, data.score.of(among)
    rows = slice(None) if among is data.scanned else data.sample.scan_rows(among.people)
    solver = data.score.left_out(among) / (x @ x or 1.0)
    leverage = np.einsum("ij,ij->i", among.covariates, among.covariates) + x**2 / (x @ x or 1.0)
    factor = (solver * _hc2_factor(leverage))[:, None]
    slopes, p_values, scale = np.empty((3, M.shape[1]))
    observed = data.sample.observed_share
    for columns in chunks(*M.shape[::-1]):
        block, scale[columns] = standardised_residuals(M[rows, columns], among.covariates)
        slopes[columns] = solver @ block
        block -= np.outer(x, slopes[columns])
        block *= factor
        block /= observed[columns]
        p_values[columns] = among.clusters.p_values(slopes[columns], block, among.dof)
    return slopes, p_values, scale


def _outcome_paths(shares: Shares, preferred: Indices, found: SinglePaths) -> None:
    data = shares.data
    complete, M = data.complete, data.sample.M
    rows, clusters = data.sample.scan_rows(complete.people), complete.clusters
    room = int(_MAX_JOINT_SHARE * complete.dof)
    joint = np.sort(preferred[np.sort(np.unique(preferred, return_index=True)[1])][:room])
    chosen = take(M, rows, joint).astype(float)
    components = shares.adjusters.components[:, : room // 2]
    scores = shares.adjusters.scores[rows, : room // 2] - chosen @ components[joint]
    partial = extended_basis(complete.basis, scores)
    full = extended_basis(partial, chosen)
    outcome = complete.residuals(data.sample.y[complete.people])
    unexplained, dof = residuals(outcome, full), len(rows) - full.shape[1]
    factor = _hc2_factor(np.einsum("ij,ij->i", full, full))

    for columns in chunks(M.shape[1], len(rows)):
        own, scale = standardised_residuals(take(M, rows, columns), full)
        slopes: Floats = unexplained @ own / len(rows)
        influence = own * (unexplained[:, None] - own * slopes) * (factor / len(rows))[:, None]
        found.outcome_p[columns] = clusters.p_values(slopes, influence, dof - 1)
        found.outcome_slope[columns] = slopes * scale

    own, scale = standardised_residuals(chosen, partial)
    solver = own @ np.linalg.pinv(own.T @ own, rtol=1e-9, hermitian=True)
    slopes = solver.T @ outcome
    found.outcome_p[joint] = clusters.p_values(
        slopes, solver * (unexplained * factor)[:, None], dof
    )
    found.outcome_slope[joint] = slopes * scale
    found.outcome_slope[:] /= np.where(found.scale > 0, found.scale, 1.0)


def _hc2_factor(leverage: Floats) -> Floats:
    return power_of_blocks(1 - leverage[:, None, None], -0.5).ravel()
