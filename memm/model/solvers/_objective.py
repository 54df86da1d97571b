"""The objective Φ of Wang, Slud and Ma, as a function of three correlations.

With t = cor(x*, y), s = cor(m*, y) and α = cor(x*, m*),

    Φ = ½[(1 − t²) + w_M(1 − α²) + w_Y(1 − R²)] − λn·min(MP, 1) + Σ cⱼ|aⱼ| + Σ cₖ|bₖ|,

where the cost c of a column is its λ·p/√n.
"""

from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats
from memm.model._compiled import compiled
from memm.model._moments import Moments, score_correlations

MIN_TOTAL_EFFECT = 1e-4  # r₀
MIN_MEDIATOR_NOISE = 1e-4  # δ


class Objective(NamedTuple):
    """w_M, w_Y, λn and the cost of each column. w_Y is a constant: it is never differentiated."""

    mediator_weight: float
    outcome_weight: float
    reward: float
    exposure_costs: Floats
    mediator_costs: Floats


class Paths(NamedTuple):
    """Standardised path coefficients, and the mediation proportion αη/τ, unclipped."""

    tau: float
    alpha: float
    eta: float
    gamma: float
    proportion: float


@compiled
def paths(t: float, s: float, alpha: float) -> Paths:
    spread = 1.0 - alpha * alpha
    eta = (s - alpha * t) / spread
    return Paths(t, alpha, eta, (t - alpha * s) / spread, alpha * eta / t)


@compiled
def is_feasible(t: float, alpha: float) -> bool:
    """Φ does not change with either score's sign, so signs are fixed only at the end."""
    return abs(t) >= MIN_TOTAL_EFFECT and 1.0 - alpha * alpha >= MIN_MEDIATOR_NOISE


@compiled
def squared_error(t: float, s: float, alpha: float, w_m: float, w_y: float) -> float:
    path = paths(t, s, alpha)
    explained = path.gamma * t + path.eta * s
    return 0.5 * (1.0 - t * t + w_m * (1.0 - alpha * alpha) + w_y * (1.0 - explained))


@compiled
def smooth_gradient(
    t: float, s: float, alpha: float, w_m: float, w_y: float, reward: float
) -> tuple[float, float, float]:
    """Gradient in (t, s, α) of the squared errors less reward·MP. Pass reward 0 past the cap."""
    path = paths(t, s, alpha)
    spread = 1.0 - alpha * alpha
    return (
        -t - w_y * path.gamma + reward * alpha * s / (spread * t * t),
        -w_y * path.eta - reward * alpha / (spread * t),
        -w_m * alpha
        + w_y * path.gamma * path.eta
        - reward * (path.eta + alpha * (alpha * path.eta - path.gamma) / spread) / t,
    )


@compiled
def lasso_cost(costs: Floats, weights: Floats) -> float:
    total = 0.0
    for j in range(len(weights)):
        if weights[j] != 0.0:  # a barred column costs infinity
            total += costs[j] * abs(weights[j])
    return total


def phi(moments: Moments, objective: Objective, a: Floats, b: Floats) -> float:
    """Φ at weights whose scores have unit variance; infinite outside the search region."""
    t, s, alpha = score_correlations(moments, a, b)
    if not is_feasible(t, alpha):
        return np.inf
    return (
        squared_error(t, s, alpha, objective.mediator_weight, objective.outcome_weight)
        - objective.reward * min(paths(t, s, alpha).proportion, 1.0)
        + lasso_cost(objective.exposure_costs, a)
        + lasso_cost(objective.mediator_costs, b)
    )


def oriented(moments: Moments, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Fix the signs by τ > 0 and α > 0."""
    t, _, alpha = score_correlations(moments, a, b)
    sign_a = -1.0 if t < 0 else 1.0
    sign_b = -1.0 if sign_a * alpha < 0 else 1.0
    return sign_a * a + 0.0, sign_b * b + 0.0  # adding 0.0 clears negative zeros
