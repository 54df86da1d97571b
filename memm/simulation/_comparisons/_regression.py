"""Lasso and MCP paths from a Gram matrix.

The study fits millions of paths on 50 columns or fewer, where scikit-learn's checks on each call
cost more than the fit, and skglm would compile afresh in every job. The tests hold this code
to both.
"""

import numpy as np

from memm.model import Floats, compiled

_TOLERANCE = 1e-5
_MAX_SWEEPS = 10_000


@compiled
def penalised_path(
    gram: Floats, target: Floats, penalties: Floats, concavity: float, unpenalised: int
) -> Floats:
    """Minimise ½wᵀGw − targetᵀw + Σ MCP(wⱼ) at each penalty, from the last one's solution.

    `concavity` is MCP's γ, and infinity gives the lasso. The first `unpenalised` columns are free.
    """
    path = np.empty((len(penalties), len(target)))
    w, gradient = np.zeros(len(target)), target.copy()
    for point, penalty in enumerate(penalties):
        for _ in range(_MAX_SWEEPS):
            largest = 0.0
            for j in range(len(w)):
                curvature = gram[j, j]
                pull = gradient[j] + curvature * w[j]
                if j < unpenalised or abs(pull) > concavity * penalty * curvature:
                    new = pull / curvature
                else:
                    excess = max(abs(pull) - penalty, 0.0)
                    new = np.copysign(excess, pull) / (curvature - 1.0 / concavity)
                largest = max(largest, move_coordinate(gram, w, gradient, j, new))
            if largest < _TOLERANCE:
                break
        for j in range(len(w)):
            path[point, j] = w[j]
    return path


@compiled
def move_coordinate(gram: Floats, w: Floats, gradient: Floats, j: int, new: float) -> float:
    """Set wⱼ, keep `gradient` equal to target − Gw, and return the size of the move."""
    change = new - w[j]
    if change != 0.0:
        w[j] = new
        row = gram[j]
        for k in range(len(w)):
            gradient[k] -= change * row[k]
    return abs(change)


def lasso_path(gram: Floats, target: Floats, penalties: Floats) -> Floats:
    gram, target = np.ascontiguousarray(gram), np.ascontiguousarray(target)
    return penalised_path(gram, target, penalties, np.inf, 0)
