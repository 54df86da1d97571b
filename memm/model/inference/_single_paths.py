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
    """`weights` are those of the fit to everyone. Its mediators are adjusted for too."""
    found = SinglePaths(*np.zeros((len(SinglePaths._fields), len(weights))))
    _gene_paths(shares, found)
    heaviest = np.argsort(-abs(weights).round(8), kind="stable")[: np.count_nonzero(weights)]
    _outcome_paths(shares, np.append(heaviest, shares.adjusters.mediators), found)
    return found


def _gene_paths(shares: Shares, found: SinglePaths) -> None:
    data = shares.data
    scanned, M = data.scanned, data.sample.M
    x = data.score.of(scanned)
    solver = data.score.left_out(scanned) / (x @ x or 1.0)
    leverage = np.einsum("ij,ij->i", scanned.covariates, scanned.covariates) + x**2 / (x @ x or 1.0)
    factor = (solver * _hc2_factor(leverage))[:, None]
    for columns in chunks(*M.shape[::-1]):
        block, found.scale[columns] = standardised_residuals(M[:, columns], scanned.covariates)
        slopes = found.gene_slope[columns] = solver @ block
        block -= np.outer(x, slopes)
        block *= factor
        found.gene_p[columns] = scanned.clusters.p_values(slopes, block, scanned.dof)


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
