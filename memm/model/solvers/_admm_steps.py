"""One problem's part in an ADMM iteration: the primal step, the thresholding and the stop.

`side` is 0 for the exposures' block and 1 for the mediators'.
"""

import numpy as np

from memm.model._arrays import Floats
from memm.model._compiled import compiled
from memm.model.solvers._eigenbasis import constrained_step
from memm.model.solvers._objective import (
    MIN_MEDIATOR_NOISE,
    MIN_TOTAL_EFFECT,
    is_feasible,
    paths,
    smooth_gradient,
    squared_error,
)

_FLAT_CHANGE = 1e-6
_FLAT_ITERATIONS = 20
_FLAT_RESIDUAL = 1e-3  # a cycle can keep the Lagrangian level too, but not the residual small

_BALANCE_EVERY = 10
_LEAST_BALANCE = 1 / 32
_PATIENCE = 25  # iterations for which a large residual may stay level before steps are damped
_CYCLING_RESIDUAL = 3e-3
_LEAST_SENSITIVITY = 1e-3


# What each problem carries between steps. A pair holds the exposures' value, then the mediators'.
STATE = np.dtype(
    [
        ("with_outcome", float, 2),  # t and s
        ("alpha", float),
        ("w_m", float),
        ("w_y", float),
        ("reward", float),
        ("share", float),
        ("sensitivity", float, 2),  # of MP to the share
        ("rho", float, 2),
        ("stiffness", float, 2),
        ("balance", float, 2),  # ρ as a share of the stiffness
        ("damping", float, 2),
        ("least_damping", float, 2),
        ("peak", float, 2),  # the largest primal residual of the last few iterations
        ("last_peak", float, 2),
        ("lasso", float, 2),
        ("primal", float),
        ("dual", float),
        ("change", float),  # the largest in a copy
        ("augmentation", float),
        ("flat", np.intp),
        ("iterations", np.intp),
        ("converged", np.bool_),
    ],
    align=True,
)


@compiled
def _scalars(state: np.void) -> tuple[float, float, float]:
    """Return t, s and α, moved into the search region if a step has left it."""
    t, s = state["with_outcome"][0], state["with_outcome"][1]
    limit = np.sqrt(1.0 - MIN_MEDIATOR_NOISE)
    return np.copysign(max(abs(t), MIN_TOTAL_EFFECT), t), s, min(limit, max(-limit, state["alpha"]))


@compiled
def _reward_share(state: np.void, proportion: float) -> float:
    """The cap min(MP, 1) has a dual variable too: the share of λn that holds MP at 1."""
    sensitivity = state["sensitivity"][0] + state["sensitivity"][1] + _LEAST_SENSITIVITY
    return min(1.0, max(0.0, state["share"] - (proportion - 1.0) / sensitivity))


@compiled
def primal_step(
    state: np.void,
    side: int,
    values: Floats,
    with_outcome: Floats,
    with_other: Floats,
    w: Floats,
    last_step: Floats,
    centre: Floats,
    scratch: Floats,
) -> None:
    """Update `w`, and replace `centre`, which is z − u/ρ in the eigenbasis, by w − centre."""
    t, s, alpha = _scalars(state)
    own = state["with_outcome"][side]
    loss = smooth_gradient(t, s, alpha, state["w_m"], state["w_y"], 0.0)
    rewarded = smooth_gradient(t, s, alpha, state["w_m"], state["w_y"], 1.0)
    mp_own, mp_alpha = loss[side] - rewarded[side], loss[2] - rewarded[2]
    reward = state["reward"] * _reward_share(state, paths(t, s, alpha).proportion)
    pull_own, pull_alpha = reward * mp_own - loss[side], reward * mp_alpha - loss[2]
    # `length` is the constraint's multiplier at a solution. Where the lasso or the reward drives
    # it near zero or below, plain steps cycle. A proximal term κ‖Δscore‖²/2 stiffens them, and
    # leaves the fixed points as they are.
    length = pull_own * own + pull_alpha * alpha - state["lasso"][side]
    size = abs(pull_own * own) + abs(pull_alpha * alpha) + state["lasso"][side]
    floor = max(0.1 * size, 6.0 * state["lasso"][side]) + 1e-12
    stiffness = max(length, floor) * state["damping"][side]
    state["stiffness"][side] = stiffness
    if state["iterations"] == 0:
        state["rho"][side] = stiffness
    rho, kappa = state["rho"][side], stiffness - length
    target, new = scratch[0], scratch[1]
    mp_radial = mp_own * own + mp_alpha * alpha
    sensitivity = 0.0
    for i in range(len(w)):
        normal = values[i] * w[i]
        pull = pull_own * with_outcome[i] + pull_alpha * with_other[i]
        target[i] = pull + kappa * normal + rho * centre[i]
        mp_tangent = mp_own * with_outcome[i] + mp_alpha * with_other[i] - mp_radial * normal
        sensitivity += mp_tangent**2 / (rho + stiffness * values[i])
    state["sensitivity"][side] = state["reward"] * sensitivity
    constrained_step(values, target, rho, stiffness, new)
    own = alpha = turn = last_square = 0.0
    for i in range(len(w)):
        step = new[i] - w[i]
        turn += step * last_step[i]
        last_square += last_step[i] ** 2
        own += new[i] * with_outcome[i]
        alpha += new[i] * with_other[i]
        w[i], last_step[i], centre[i] = new[i], step, new[i] - centre[i]
    state["with_outcome"][side], state["alpha"] = own, alpha
    overshot = turn < -0.5 * last_square
    damping = state["damping"][side] * (1.5 if overshot else 0.99)
    state["damping"][side] = max(state["least_damping"][side], damping)


@compiled
def threshold_step(
    state: np.void, side: int, move: Floats, copy: Floats, dual: Floats, costs: Floats
) -> None:
    """Update z and u, where the primal weights are z − u/ρ + `move`."""
    rho = state["rho"][side]
    inverse = 1.0 / rho
    primal = change = lasso = augmentation = 0.0
    for j in range(len(copy)):
        shifted = copy[j] + move[j]
        size = max(abs(shifted) - costs[j] * inverse, 0.0)
        new = np.copysign(size, shifted)
        residual = shifted - dual[j] * inverse - new
        dual[j] = rho * (shifted - new)
        primal, change = max(primal, abs(residual)), max(change, abs(new - copy[j]))
        lasso += costs[j] * size if size > 0.0 else 0.0
        augmentation += residual * (dual[j] + 0.5 * rho * residual)
        copy[j] = new
    state["primal"] = max(state["primal"], primal)
    state["dual"] = max(state["dual"], rho * change)
    state["change"] = max(state["change"], change)
    state["lasso"][side] = lasso
    state["augmentation"] += augmentation
    _adapt(state, side, primal, change)


@compiled
def _adapt(state: np.void, side: int, primal: float, change: float) -> None:
    """Balance the two residuals by way of ρ, and damp a block that is going round in circles."""
    done = state["iterations"] + 1
    if done % _BALANCE_EVERY == 0:
        too_loose = primal > 0.5 * change or state["damping"][side] > 1.0
        factor = 2.0 if too_loose else 0.5 if change > 3.0 * primal else 1.0
        state["balance"][side] = min(1.0, max(_LEAST_BALANCE, factor * state["balance"][side]))
    state["rho"][side] = state["balance"][side] * state["stiffness"][side]
    state["peak"][side] = max(state["peak"][side], primal)
    if done % _PATIENCE == 0:
        if state["peak"][side] > max(_CYCLING_RESIDUAL, 0.7 * state["last_peak"][side]):
            state["least_damping"][side] *= 2.0
        state["last_peak"][side], state["peak"][side] = state["peak"][side], 0.0


@compiled
def finish_iteration(state: np.void, history: Floats, iteration: int, tolerance: float) -> bool:
    """Record the iteration, and say whether to stop."""
    t, s, alpha = _scalars(state)
    proportion = paths(t, s, alpha).proportion
    share = state["share"] = _reward_share(state, proportion)
    cap_gap = state["reward"] * (proportion - 1.0) * (share if proportion > 1.0 else share - 1.0)
    lagrangian = (
        squared_error(t, s, alpha, state["w_m"], state["w_y"])
        - state["reward"] * min(proportion, 1.0)
        + state["lasso"][0]
        + state["lasso"][1]
        + state["augmentation"]
    )
    previous = history[iteration - 1, 2] if iteration else np.inf
    history[iteration, 0], history[iteration, 1] = state["primal"], state["dual"]
    history[iteration, 2] = lagrangian
    is_flat = abs(lagrangian - previous) < _FLAT_CHANGE * abs(lagrangian)
    state["flat"] = state["flat"] + 1 if is_flat else 0
    state["iterations"] = iteration + 1
    # A weak signal makes ρ small, and with it the dual residual, while the copies still move.
    residual = max(state["primal"], state["dual"], 0.1 * state["change"])
    settled = state["flat"] >= _FLAT_ITERATIONS and residual <= _FLAT_RESIDUAL
    stopped = (residual <= tolerance or settled) and cap_gap <= tolerance
    if not np.isfinite(lagrangian):
        return True
    state["converged"] = stopped and is_feasible(state["with_outcome"][0], state["alpha"])
    return stopped
