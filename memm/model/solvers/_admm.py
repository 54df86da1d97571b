"""Algorithm 1 of Wang, Slud and Ma, for many problems on the same correlations at once.

Each problem is a row of every array, so the rotations in and out of the eigenbasis are matrix
products. The scalars are profiled before each block step, which makes the step's loss linear
on the constraint ‖score‖ = 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from memm.model._arrays import Floats, Indices
from memm.model._compiled import compiled
from memm.model.solvers._admm_steps import STATE, finish_iteration, primal_step, threshold_step
from memm.model.solvers._eigenbasis import Eigenbasis
from memm.model.solvers._objective import MIN_MEDIATOR_NOISE

MAX_ITERATIONS = 500
HISTORY_COLUMNS = ("primal_residual", "dual_residual", "augmented_lagrangian")


class Problems(NamedTuple):
    """A row per problem. `outcome_weight` is w_Y, or None to refresh it as 1/(1 − α²)."""

    a: Floats
    b: Floats
    exposure_costs: Floats
    mediator_costs: Floats
    rewards: Floats
    mediator_weight: float
    outcome_weight: float | None = None


class Runs(NamedTuple):
    """The thresholded copies with unit-variance scores (zero if the run failed), a row each.

    `reward_share` is the part of λn in force: 1 below MP = 1, 0 above, and between on the cap.
    `history` is problems × iterations × HISTORY_COLUMNS.
    """

    a: Floats
    b: Floats
    converged: NDArray[np.bool_]
    iterations: Indices
    reward_share: Floats
    history: Floats


class _Block(NamedTuple):
    rotated: Floats  # the primal weights, in the eigenbasis
    last_step: Floats
    copy: Floats
    dual: Floats
    costs: Floats


def solve(bases: tuple[Eigenbasis, Eigenbasis], problems: Problems, tolerance: float) -> Runs:
    """Run each problem from its non-zero start until one of the paper's rules stops it."""
    state = np.zeros(len(problems.rewards), STATE)
    blocks = []
    starts = (problems.a, problems.exposure_costs), (problems.b, problems.mediator_costs)
    for side, (basis, (start, costs)) in enumerate(zip(bases, starts, strict=True)):
        copy = _unit_variance(basis, start)
        rotated = copy @ basis.into
        blocks.append(_Block(rotated, np.zeros_like(rotated), copy, np.zeros_like(copy), costs))
        state["with_outcome"][:, side] = rotated @ basis.with_outcome
        state["lasso"][:, side] = np.sum(np.where(copy != 0, costs, 0) * np.abs(copy), axis=1)
    x, m = blocks
    state["alpha"] = np.sum((x.rotated @ bases[1].from_other) * m.rotated, axis=1)
    state["w_m"], state["w_y"] = problems.mediator_weight, problems.outcome_weight or 1.0
    state["reward"] = problems.rewards
    for name in ("share", "rho", "balance", "damping", "least_damping"):
        state[name] = 1.0
    state["sensitivity"] = state["last_peak"] = np.inf
    history = np.zeros((len(state), MAX_ITERATIONS, len(HISTORY_COLUMNS)))
    _iterate(bases, (x, m), state, problems.outcome_weight is None, tolerance, history)
    a, b = _unit_variance(bases[0], x.copy), _unit_variance(bases[1], m.copy)
    return Runs(a, b, state["converged"], state["iterations"], state["share"], history)


def _unit_variance(basis: Eigenbasis, rows: Floats) -> Floats:
    variance = (rows @ basis.into) ** 2 @ basis.values
    usable = (variance > 0)[:, None]
    return np.where(usable, rows, 0.0) / np.sqrt(np.where(usable, variance[:, None], 1.0))


@compiled
def _iterate(
    bases: tuple[Eigenbasis, Eigenbasis],
    blocks: tuple[_Block, _Block],
    states: NDArray[np.void],
    refresh_w_y: bool,
    tolerance: float,
    history: Floats,
) -> None:
    live = np.arange(len(states))
    for iteration in range(MAX_ITERATIONS):
        for row in live:
            state = states[row]
            state["primal"] = state["dual"] = state["change"] = state["augmentation"] = 0.0
            if refresh_w_y:
                state["w_y"] = 1.0 / max(1.0 - state["alpha"] ** 2, MIN_MEDIATOR_NOISE)
        # A block's copy and dual do not enter the other block's step, so this order of updates
        # gives the same iterates as the paper's.
        for side in range(2):
            basis, block, other = bases[side], blocks[side], blocks[1 - side].rotated
            centres = np.empty((len(live), block.copy.shape[1]), basis.into.dtype)
            others = np.empty((len(live), other.shape[1]))
            for place, row in enumerate(live):
                copy, dual, inverse = block.copy[row], block.dual[row], 1 / states[row]["rho"][side]
                for j in range(len(copy)):
                    centres[place, j] = copy[j] - dual[j] * inverse
                for j in range(other.shape[1]):
                    others[place, j] = other[row, j]
            with_other, moves = others @ basis.from_other, centres @ basis.into
            scratch = np.empty((2, len(basis.values)))
            for place, row in enumerate(live):
                primal_step(
                    states[row], side, basis.values, basis.with_outcome, with_other[place],
                    block.rotated[row], block.last_step[row], moves[place], scratch,
                )  # fmt: skip
            moves = moves @ basis.out_of
            for place, row in enumerate(live):
                threshold_step(
                    states[row], side, moves[place],
                    block.copy[row], block.dual[row], block.costs[row],
                )  # fmt: skip
        remaining = 0
        for row in live:
            if not finish_iteration(states[row], history[row], iteration, tolerance):
                live[remaining] = row
                remaining += 1
        if remaining == 0:
            return
        live = live[:remaining]
