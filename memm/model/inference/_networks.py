"""θ split over groups of mediators, such as the edges between two networks."""

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._residuals import chunks, residuals, rows_times, times_rows
from memm.model.inference._estimate import Estimate
from memm.model.inference._gene_score import GeneScore
from memm.model.inference._indirect import OutcomeModel
from memm.model.inference._parts import Parts, estimates_of
from memm.model.inference._paths import ThroughAll


def network_estimates(
    score: GeneScore, model: OutcomeModel, whole: ThroughAll, group_of: Indices
) -> list[Estimate]:
    """`group_of` numbers each mediator's group from 0."""
    scanned, rows = model.scanned, np.arange(len(model.M))
    gene_paths = model.gene_paths @ score.weights
    # Every mediator takes an equal part of the regression's degrees of freedom.
    portions = (model.scale > 0) / np.count_nonzero(model.scale)
    effects = model.coefficients * gene_paths - _own_parts(score, model, portions)
    of_whole = whole.indirect.through_gene_path @ score.weights
    noise_by_noise = (1 - model.signal_share) * (of_whole @ of_whole)
    groups, estimates = np.arange(group_of.max() + 1), []
    for some in chunks(len(groups), len(score.influence), at_least=32):
        members = 1.0 * (group_of[:, None] == groups[some])
        coefficients = members * model.coefficients[:, None]
        scores = scanned.residuals(rows_times(model.M, rows, coefficients * model.scale[:, None]))
        scores[model.places] -= np.outer(model.own_fit, portions @ members)
        on_score = (scanned.solver @ score.weights)[:, None]
        weights = model.regression.weights(members * gene_paths[:, None])
        parts = Parts(
            effects @ members,
            scanned.clusters.totals(on_score * scanned.corrected(scores)) / model.observed_share,
            model.fitted.clusters.totals(weights * model.corrected[:, None]),
            noise_by_noise * (portions @ members),
            model.gene_paths.T @ coefficients,
            np.full(members.shape[1], score.gain.sum()),
        )
        estimates += estimates_of(parts, score, whole.estimate)
    return estimates


def _own_parts(score: GeneScore, model: OutcomeModel, portions: Floats) -> Floats:
    """Each mediator's piece of what the score's having seen the same people adds to θ."""
    scanned, on_weights = model.scanned, score.outcome_part * score.gain
    by_person = np.einsum("ij,ij->i", scanned.solver, scanned.clusters.spread(on_weights))
    by_person = scanned.corrected(by_person, score.own_power)
    with_mediators = times_rows(
        residuals(by_person, scanned.basis), model.M, np.arange(len(model.M))
    )
    responses = model.fitted.clusters.spread(on_weights) * model.left_out[:, None]
    return (
        with_mediators * model.scale * model.coefficients
        - portions * (by_person[model.places] @ model.own_fit)
        + np.einsum("kj,kj->k", model.gene_paths, model.regression.coefficients(responses))
    )
