"""The second-order check that tells a local minimum of Φ from a saddle."""

import numpy as np
from scipy.linalg import eigvalsh

from memm.model._arrays import Floats
from memm.model._moments import Moments, score_correlations
from memm.model.solvers._objective import Objective, lasso_cost, smooth_gradient

_STEP = 1e-6


def lowest_curvature(
    moments: Moments, objective: Objective, a: Floats, b: Floats, reward_share: float
) -> float:
    """The least eigenvalue of the Lagrangian's Hessian, on the tangent space of the active set.

    The constraints are the two unit variances, and MP = 1 when 0 < `reward_share` < 1.
    With no direction left to move in, the result is infinite.
    """
    in_a, in_b = np.flatnonzero(a), np.flatnonzero(b)
    x, m = slice(len(in_a)), slice(len(in_a), None)
    xx, mm = moments.xx[np.ix_(in_a, in_a)], moments.mm[np.ix_(in_b, in_b)]
    xm = moments.xm[np.ix_(in_a, in_b)]
    scalars = np.array(score_correlations(moments, a, b))

    def gradient(at: Floats, reward: float = objective.reward * reward_share) -> Floats:
        t, s, alpha = at
        weights = objective.mediator_weight, objective.outcome_weight
        return np.array(smooth_gradient(t, s, alpha, *weights, reward))

    jacobian = np.zeros((3, len(in_a) + len(in_b)))  # of (t, s, α)
    jacobian[0, x], jacobian[1, m] = moments.xy[in_a], moments.my[in_b]
    jacobian[2, x], jacobian[2, m] = xm @ b[in_b], a[in_a] @ xm
    second = np.array([gradient(scalars + h) - gradient(scalars - h) for h in _STEP * np.eye(3)])
    hessian = jacobian.T @ ((second + second.T) / (4 * _STEP)) @ jacobian

    (t, s, alpha), (d_t, d_s, d_alpha) = scalars, gradient(scalars)
    hessian[x, m] += d_alpha * xm
    hessian[m, x] += d_alpha * xm.T
    hessian[x, x] -= (d_t * t + d_alpha * alpha + lasso_cost(objective.exposure_costs, a)) * xx
    hessian[m, m] -= (d_s * s + d_alpha * alpha + lasso_cost(objective.mediator_costs, b)) * mm

    normals = np.zeros((2, len(hessian)))
    normals[0, x], normals[1, m] = xx @ a[in_a], mm @ b[in_b]
    if objective.reward > 0 and 0 < reward_share < 1:
        normals = np.vstack([normals, (gradient(scalars, 0.0) - gradient(scalars, 1.0)) @ jacobian])
    tangents = np.linalg.qr(normals.T, mode="complete").Q[:, len(normals) :]
    if tangents.shape[1] == 0:
        return np.inf
    return float(eigvalsh(tangents.T @ hessian @ tangents, subset_by_index=(0, 0))[0])
