"""The coordinate solver: alternate lasso steps in a and b, each on a correlation matrix."""

import numpy as np

from memm.model._arrays import Floats
from memm.model._compiled import compiled
from memm.model._moments import Moments
from memm.model.solvers._objective import (
    Objective,
    is_feasible,
    lasso_cost,
    paths,
    smooth_gradient,
    squared_error,
)

# The cap min(MP, 1) is a kink, at which block steps would stall. It is rounded off, and a
# multiplier moves the rounding until the solution is that of the exact cap.
_CAP_SHARPNESS = 10.0
_LONG_RUN = 100
_MAX_RETRIES = 25
_MAX_SWEEPS = 200


@compiled
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for j in range(len(left)):
        total += left[j] * right[j]
    return total


@compiled
def _combine_rows(matrix: Floats, weights: Floats, out: Floats) -> None:
    for k in range(len(out)):
        out[k] = 0.0
    for j in range(len(weights)):
        if weights[j] != 0.0:
            weight, row = weights[j], matrix[j]
            for k in range(len(out)):
                out[k] += weight * row[k]


@compiled
def _lasso(
    gram: Floats, target: Floats, costs: Floats, w: Floats, gram_w: Floats, tolerance: float
) -> None:
    """Minimise ½wᵀΣw − targetᵀw + Σ cost·|w| in place, keeping `gram_w` equal to Σw."""
    for _ in range(_MAX_SWEEPS):
        largest = 0.0
        for j in range(len(w)):
            pull = target[j] - gram_w[j] + w[j]
            excess = abs(pull) - costs[j]
            change = (np.copysign(excess, pull) if excess > 0.0 else 0.0) - w[j]
            if change != 0.0:
                w[j] += change
                row = gram[j]
                for k in range(len(w)):
                    gram_w[k] += change * row[k]
                largest = max(largest, abs(change))
        if largest <= tolerance:
            return


@compiled
def _reward_share(proportion: float, multiplier: float) -> float:
    return min(1.0, max(0.0, multiplier - _CAP_SHARPNESS * (proportion - 1.0)))


@compiled
def _smooth_value(
    objective: Objective, t: float, s: float, alpha: float, multiplier: float
) -> float:
    if not is_feasible(t, alpha):
        return np.inf
    proportion = paths(t, s, alpha).proportion
    share = _reward_share(proportion, multiplier)
    capped = 1.0 + share * (proportion - 1.0) + (share - multiplier) ** 2 / (2 * _CAP_SHARPNESS)
    error = squared_error(t, s, alpha, objective.mediator_weight, objective.outcome_weight)
    return error - objective.reward * capped


@compiled
def _block_step(
    objective: Objective,
    is_exposure: np.bool_,  # a Python bool would compile this once for each value
    gram: Floats,
    with_outcome: Floats,
    with_other_score: Floats,
    other_with_outcome: float,
    w: Floats,
    gram_w: Floats,
    multiplier: float,
    damping: float,
    tolerance: float,
) -> tuple[float, float]:
    """Improve one block in place. Return the fall in Φ and the damping to start from next."""
    costs = objective.exposure_costs if is_exposure else objective.mediator_costs
    own, alpha = _dot(w, with_outcome), _dot(w, with_other_score)
    t, s = (own, other_with_outcome) if is_exposure else (other_with_outcome, own)
    cost = lasso_cost(costs, w)
    before = _smooth_value(objective, t, s, alpha, multiplier) + cost
    reward = objective.reward * _reward_share(paths(t, s, alpha).proportion, multiplier)
    d_t, d_s, d_alpha = smooth_gradient(
        t, s, alpha, objective.mediator_weight, objective.outcome_weight, reward
    )
    d_own = d_t if is_exposure else d_s
    # At a solution the lasso returns w times this length; κ keeps the length positive.
    length = -d_own * own - d_alpha * alpha - cost
    floor = 0.1 * (abs(d_own * own) + abs(d_alpha * alpha) + cost) + 1e-12
    target, trial, gram_trial = np.empty(len(w)), np.empty(len(w)), np.empty(len(w))
    for _ in range(_MAX_RETRIES):
        stretched = max(length, floor) * damping
        kappa = stretched - length
        for j in range(len(w)):
            target[j] = kappa * gram_w[j] - d_own * with_outcome[j] - d_alpha * with_other_score[j]
            trial[j], gram_trial[j] = stretched * w[j], stretched * gram_w[j]
        _lasso(gram, target, costs, trial, gram_trial, tolerance * stretched)
        variance = _dot(trial, gram_trial)
        if variance > 0.0:
            scale = 1.0 / np.sqrt(variance)
            new_own = scale * _dot(trial, with_outcome)
            t, s = (new_own, s) if is_exposure else (t, new_own)
            new_alpha = scale * _dot(trial, with_other_score)
            after = _smooth_value(objective, t, s, new_alpha, multiplier)
            fall = before - after - scale * lasso_cost(costs, trial)
            # Asking for a fall in proportion to the step rules out endless overshooting.
            step = 1.0 - scale * _dot(trial, gram_w)
            if fall >= 0.25 * stretched * step - 1e-14:
                for j in range(len(w)):
                    w[j], gram_w[j] = scale * trial[j], scale * gram_trial[j]
                return max(fall, 0.0), max(1.0, 0.8 * damping)
        damping *= 2.0
    return 0.0, 1.0


@compiled
def descend(
    moments: Moments,
    objective: Objective,
    a: Floats,
    b: Floats,
    tolerance: float,
    max_iterations: int,
) -> tuple[int, bool]:
    """Minimise Φ from non-zero `a` and `b`, in place; the scores end with unit variance.

    Returns the number of iterations, and whether the last one lowered Φ by under `tolerance`.
    """
    gram_a, gram_b = np.empty(len(a)), np.empty(len(b))
    for gram, w, gram_w in ((moments.xx, a, gram_a), (moments.mm, b, gram_b)):
        _combine_rows(gram, w, gram_w)
        scale = 1.0 / np.sqrt(_dot(w, gram_w))
        for j in range(len(w)):
            w[j] *= scale
            gram_w[j] *= scale
    x_with_m_score, m_with_x_score = np.empty(len(a)), np.empty(len(b))
    multiplier = damping_a = damping_b = 1.0
    precision = 0.01
    for iteration in range(1, max_iterations + 1):
        _combine_rows(moments.xm, a, m_with_x_score)
        t = _dot(a, moments.xy)
        fall_b, damping_b = _block_step(
            objective, np.bool_(False), moments.mm, moments.my, m_with_x_score, t,
            b, gram_b, multiplier, damping_b, precision,
        )  # fmt: skip
        for j in range(len(a)):
            x_with_m_score[j] = _dot(moments.xm[j], b)
        s = _dot(b, moments.my)
        fall_a, damping_a = _block_step(
            objective, np.bool_(True), moments.xx, moments.xy, x_with_m_score, s,
            a, gram_a, multiplier, damping_a, precision,
        )  # fmt: skip
        t, alpha = _dot(a, moments.xy), _dot(a, x_with_m_score)
        if not is_feasible(t, alpha):
            return iteration, False
        share = _reward_share(paths(t, s, alpha).proportion, multiplier)
        cap_gap = objective.reward * (share - multiplier) ** 2 / _CAP_SHARPNESS
        fall = fall_a + fall_b
        if fall < max(tolerance, cap_gap):
            # Full steps can circle the cap for ever, so a long run takes shorter ones.
            multiplier += (share - multiplier) * (1.0 if iteration < _LONG_RUN else 0.3)
            if cap_gap < tolerance:
                return iteration, True
        precision = min(0.01, 0.3 * np.sqrt(max(fall, tolerance)))
    return max_iterations, False
