"""What can be told of the direction between the mediators and the outcome.

If the outcome moves the mediators and not the reverse, the exposures reach them through it alone.
The proportion then equals R², the share of the outcome's variance that the mediators explain
given the exposures, or R²/r if the outcome is measured with the reliability r.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from memm.model._arrays import Floats
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._estimate import Estimate, estimate_effects
from memm.model.inference._gene_score import GeneScore
from memm.model.inference._indirect import OutcomeModel
from memm.model.inference._paths import PathData, ThroughAll

_LEVEL = 0.05
_RELIABILITIES = np.linspace(1, 0, 1001)[:-1]
_MIN_CONTROLS_DOF = 30


class Reverse(NamedTuple):
    """R², the test of θ > τR², and the reliability at which that fails: NaN if it fails at 1."""

    proportion: float = np.nan
    p_value: float = 1.0
    reliability: float = np.nan


def reverse_causation(score: GeneScore, model: OutcomeModel, whole: ThroughAll) -> Reverse:
    explained, on_explained = _explained_share(model)
    estimate, indirect = whole.estimate, whole.indirect
    on_total = score.influence @ score.weights
    on_indirect = (indirect.through_gene_path + indirect.through_outcome_path) @ score.weights
    influence = np.column_stack([on_indirect + whole.misfit.influence, on_total, on_explained])
    # θ and τ keep their own variances, which hold more than the influences do.
    covariance = influence.T @ influence
    covariance[0, 0], covariance[1, 1] = estimate.indirect_variance, estimate.total_variance
    covariance[0, 1] = covariance[1, 0] = estimate.covariance
    if not np.isfinite(covariance).all():
        return Reverse(explained)
    ratios, total = explained / _RELIABILITIES, estimate.total
    gradients = np.column_stack([np.ones(len(ratios)), -ratios, -total / _RELIABILITIES])
    variances = np.einsum("ra,ab,rb->r", gradients, covariance, gradients)
    # Under reversal the other errors cancel, and what is left comes of the exposures' slopes alone.
    by_slopes = np.column_stack([indirect.through_gene_path @ score.weights, on_total])
    least = np.einsum("ra,ab,rb->r", gradients[:, :2], by_slopes.T @ by_slopes, gradients[:, :2])
    variances = np.maximum(variances, least)
    sign = np.sign(total) if estimate.is_signed else 1.0
    statistics = sign * (estimate.indirect - ratios * total) / np.sqrt(variances)
    fails = statistics <= -stdtrit(estimate.dof, _LEVEL / estimate.tries)
    p_value = min(1.0, estimate.tries * float(stdtr(estimate.dof, -statistics[0])))
    reliability = np.nan if fails[0] else float(_RELIABILITIES[fails].max(initial=0).round(3))
    return Reverse(explained, p_value, reliability)


def _explained_share(model: OutcomeModel) -> tuple[float, Floats]:
    """R² from predictions that never saw their own outcome, and each unit's influence on it."""
    fitted, complete, predicted = model.fitted, model.complete, model.predicted
    squares = model.outcome**2
    variance = squares.sum() / complete.dof
    share = float(np.clip(predicted @ model.response / fitted.dof / variance, 0, 1))
    signal = (model.signal_share * predicted) ** 2
    on_covariance = (2 * predicted * model.corrected + signal - signal.mean()) / fitted.dof
    on_variance = complete.clusters.totals(squares - squares.mean()) / complete.dof
    return share, (fitted.clusters.totals(on_covariance) - share * on_variance) / variance


def negative_controls(data: PathData) -> Adjustment | None:
    """Those without the outcome, if they are enough."""
    sample = data.sample
    if sample.controls is None:
        return None
    people = sample.controls[np.isnan(sample.y[sample.controls])]
    if len(people) <= _MIN_CONTROLS_DOF:
        return None
    controls = Adjustment(sample, data.score.X, people)
    return (
        controls
        if controls.clusters.degrees_of_freedom(controls.dof) >= _MIN_CONTROLS_DOF
        else None
    )


def through_controls(score: GeneScore, model: OutcomeModel, controls: Adjustment) -> Estimate:
    """θ with the exposures' paths to the mediators taken from the controls alone."""
    return estimate_effects(score, model.indirect(score.own_power, controls))[0]
