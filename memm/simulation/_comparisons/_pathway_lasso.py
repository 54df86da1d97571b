"""Pathway Lasso (Zhao and Luo, 2022), and the two-stage lasso that is its case λ = 0.

Both minimise

    (‖M − xaᵀ‖² + ‖y − cx − Mb‖²)/2n + λ[Σ(|aⱼbⱼ| + φ(aⱼ² + bⱼ²)) + |c|] + ω(‖a‖₁ + ‖b‖₁).
"""

import numpy as np

from memm.model import Floats, compiled
from memm.simulation._comparisons._regression import move_coordinate
from memm.simulation._comparisons._sample import Estimate, Flags, Sample
from memm.simulation._comparisons._stability import most_stable

PHI = 2.0

_LEAST_EFFECT = 1e-3
_STRENGTHS = np.geomspace(1.0, 1e-3, 19)
_LASSO_RATIOS = (0.0, 0.1, 1.0)  # ω/λ
_TOLERANCE = 1e-5
_MAX_SWEEPS = 10_000


def pathway_lasso(sample: Sample, rng: np.random.Generator) -> Estimate:
    lambdas = np.tile(_STRENGTHS, len(_LASSO_RATIOS))
    return _tuned(sample, lambdas, lambdas * np.repeat(_LASSO_RATIOS, len(_STRENGTHS)), rng)


def two_stage_lasso(sample: Sample, rng: np.random.Generator) -> Estimate:
    return _tuned(sample, np.zeros(len(_STRENGTHS)), _STRENGTHS, rng)


def _tuned(sample: Sample, lambdas: Floats, omegas: Floats, rng: np.random.Generator) -> Estimate:
    """Tune the selection by the authors' kappa, and the proportion by cross-validation.

    The stablest penalty shrinks the effects far too much, and the best predictor selects too many.
    """

    def selections(part: Sample) -> Flags:
        a, outcome_model = pathway_path(part.correlations, lambdas, omegas)
        return np.abs(a * outcome_model[:, 1:]) > _LEAST_EFFECT

    errors = np.zeros(len(lambdas))
    for train, test in sample.folds(rng):
        _, outcome_model = pathway_path(train.correlations, lambdas, omegas)
        held_out = sample.columns[test]
        errors += np.sum((held_out[:, -1] - outcome_model @ held_out[:, :-1].T) ** 2, axis=1)
    chosen = [most_stable(sample, selections, lambdas + omegas, rng), int(errors.argmin())]
    a, outcome_model = pathway_path(sample.correlations, lambdas[chosen], omegas[chosen])
    effects = a * outcome_model[:, 1:]
    indirect, direct = effects[1].sum(), outcome_model[1, 0]
    proportion = float(indirect / (indirect + direct)) if indirect else 0.0
    return Estimate(proportion, np.abs(effects[0]) > _LEAST_EFFECT)


@compiled
def pathway_path(correlations: Floats, lambdas: Floats, omegas: Floats) -> tuple[Floats, Floats]:
    """Return a and [c, b] at each pair of penalties, given the correlations of [x, M, y].

    The problem is convex and its kinks lie within the pairs (aⱼ, bⱼ), so solving for one pair at
    a time reaches the minimum that the authors' ADMM does.
    """
    q = len(correlations) - 2
    all_a, all_w = np.empty((len(lambdas), q)), np.empty((len(lambdas), q + 1))
    w, gradient = np.zeros(q + 1), correlations[-1, :-1].copy()
    for point in range(len(lambdas)):
        penalty, omega = lambdas[point], omegas[point]
        for _ in range(_MAX_SWEEPS):
            pull = gradient[0] + w[0]
            c = np.copysign(max(abs(pull) - penalty, 0.0), pull)
            largest = move_coordinate(correlations, w, gradient, 0, c)
            for j in range(1, q + 1):
                a, b = _best_pair(correlations[0, j], gradient[j] + w[j], penalty, omega)
                all_a[point, j - 1] = a
                largest = max(largest, move_coordinate(correlations, w, gradient, j, b))
            if largest < _TOLERANCE:
                break
        for j in range(q + 1):
            all_w[point, j] = w[j]
    return all_a, all_w


@compiled
def _best_pair(pull_a: float, pull_b: float, penalty: float, omega: float) -> tuple[float, float]:
    curvature = 1.0 + 2.0 * penalty * PHI
    excess_a, excess_b = max(abs(pull_a) - omega, 0.0), max(abs(pull_b) - omega, 0.0)
    inverse = 1.0 / (curvature**2 - penalty**2)
    a = (curvature * excess_a - penalty * excess_b) * inverse
    b = (curvature * excess_b - penalty * excess_a) * inverse
    if a <= 0.0:
        a, b = 0.0, excess_b * (1.0 / curvature)
    elif b <= 0.0:
        a, b = excess_a * (1.0 / curvature), 0.0
    return np.copysign(a, pull_a), np.copysign(b, pull_b)
