"""The total and indirect effects of the gene score, with their covariance and intervals."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtrit

from memm.model._arrays import Floats
from memm.model._result import Effect, Share
from memm.model.inference._gene_score import GeneScore
from memm.model.inference._indirect import Indirect
from memm.model.inference._robust import two_sided_p

UNBOUNDED = (-np.inf, np.inf)
_MAX_CORRELATION = 0.999


@dataclass(frozen=True)
class Estimate:
    """τ and θ, in the outcome's units per SD of the gene score. An infinite variance is no test.

    Attributes
    ----------
    confounding_scale
        How far θ moves for each unit of ρ/√(1 − ρ²); see `_sensitivity.py`.
    is_signed
        False for a learned score, whose total effect cannot be negative.
    captured
        The share of θ that a selection is thought to hold. The intervals' outer limits allow
        for the rest.
    tries
        The number of outcomes from which this one was chosen, for Bonferroni's correction.
    """

    total: float
    indirect: float
    total_variance: float
    indirect_variance: float
    covariance: float
    dof: float
    confounding_scale: float
    is_signed: bool
    captured: float = 1.0
    tries: int = 1

    @property
    def p_value(self) -> float:
        error = np.sqrt(self.indirect_variance)
        p_value = float(two_sided_p(np.nan_to_num(self.indirect), error, self.dof))
        return min(1.0, self.tries * p_value)

    def share(self, confidence: float) -> Share:
        critical = -stdtrit(self.dof, (1 - confidence) / 2 / self.tries)
        direct_variance = self.total_variance + self.indirect_variance - 2 * self.covariance
        total = _effect(self.total, self.total_variance, critical)
        proportion = Effect(np.nan, *UNBOUNDED)
        if total.ci_low > 0 or (self.is_signed and total.ci_high < 0):
            proportion = self._fieller(critical)
        indirect = _effect(self.indirect, self.indirect_variance, critical)
        direct = _effect(self.total - self.indirect, direct_variance, critical)
        if self.captured < 1:
            missed = _outer_limit(indirect) * (1 / self.captured - 1)
            indirect, direct = _stretched(indirect, missed), _stretched(direct, -missed)
            proportion = _stretched(proportion, _outer_limit(proportion) * (1 / self.captured - 1))
        return Share(proportion, self.p_value, total, direct, indirect)

    def untested(self) -> "Estimate":
        return replace(self, total_variance=np.inf, indirect_variance=np.inf)

    def _fieller(self, critical: float) -> Effect:
        """The ratios r for which θ − rτ cannot be told from 0."""
        ratio = float(self.indirect / self.total)
        if np.isinf(self.indirect_variance):
            return Effect(ratio, *UNBOUNDED)
        leading = self.total**2 - critical**2 * self.total_variance
        middle = (self.indirect * self.total - critical**2 * self.covariance) / leading
        spread = middle**2 - (self.indirect**2 - critical**2 * self.indirect_variance) / leading
        half_width = np.sqrt(max(spread, 0.0))
        return Effect(ratio, float(middle - half_width), float(middle + half_width))


class Misfit(NamedTuple):
    """The test that d is proportional to the total effects, and what it adds to θ's influence."""

    p_value: float
    influence: Floats


def estimate_effects(score: GeneScore, indirect: Indirect) -> tuple[Estimate, Misfit]:
    """Slopes on the score, less the part that comes of its having seen the same people.

    That part is the sum over units of a unit's influence on the score's weights times its
    influence on the slopes, so removing it amounts to leaving each unit out of its own score.
    """
    weights, root_gain = score.weights, np.sqrt(score.gain)
    on_outcome, on_mediators = score.influence * root_gain, indirect.through_gene_path * root_gain
    own = np.array([_own_parts(score, each) for each in (score.own_part, indirect.own_part)])
    total, theta = np.array([score.slopes, indirect.slopes]) @ weights - own.sum(axis=1)

    # Two units each enter the other's score, which a sum of influences counts only once. The
    # removed part has an error of its own too, which grows as the exposures use up the people.
    crossed = np.array([on_outcome.T @ on_outcome, on_outcome.T @ on_mediators])
    # Residuals that leave a unit out already carry that growth.
    within = score.adjustment
    growth = 1 if score.own_power == -1 else len(within.people) / within.dof
    covariance = np.einsum("aij,bji->ab", crossed, crossed)
    covariance += (2 * growth - 1) * own @ own.T

    on_total = score.influence @ weights
    by_gene_path = indirect.through_gene_path @ weights
    by_outcome_path = indirect.through_outcome_path @ weights
    gene_part, outcome_part = by_gene_path @ by_gene_path, by_outcome_path @ by_outcome_path
    # Each part alone is the exact variance when the other path is absent.
    first_order = max(gene_part, outcome_part + indirect.signal_share * gene_part)
    misfit = _misfit(score, indirect)
    by_misfit = misfit.influence @ (misfit.influence + 2 * by_gene_path + 2 * by_outcome_path)
    total_variance = covariance[0, 0] + on_total @ on_total
    variance = max(covariance[1, 1], 0.0) + max(first_order + by_misfit, outcome_part)
    limit = _MAX_CORRELATION * np.sqrt(total_variance * variance)
    shared = covariance[0, 1] + on_total @ (by_gene_path + by_outcome_path + misfit.influence)
    # What is left of the outcome part without noise times noise is σ²·l'Σ⁻¹l/dof.
    signal_part = max(outcome_part - (1 - indirect.signal_share) * gene_part, outcome_part / 10)
    estimate = Estimate(
        total,
        theta,
        total_variance,
        variance if variance > 0 else np.inf,
        float(np.clip(shared, -limit, limit)),
        indirect.dof,
        np.sqrt(signal_part * indirect.residual_dof),
        not score.is_learned,
    )
    return estimate, misfit


def indirect_effect(score: GeneScore, indirect: Indirect) -> float:
    return float(score.weights @ indirect.slopes - _own_parts(score, indirect.own_part).sum())


def _own_parts(score: GeneScore, influence: Floats) -> Floats:
    return np.einsum("uj,uj->u", score.outcome_part * score.gain, influence)


def _misfit(score: GeneScore, indirect: Indirect) -> Misfit:
    """If exposures differ in their proportion mediated, θ also depends on the score's weights."""
    if not score.is_learned:
        return Misfit(1.0, np.zeros(len(score.influence)))
    weights, root_gain = score.weights, np.sqrt(score.gain)
    ratio = weights @ indirect.slopes / (weights @ score.slopes)
    gap = indirect.slopes - ratio * score.slopes
    by_gene_path = indirect.through_gene_path
    together = by_gene_path - ratio * score.influence
    covariance = (
        together.T @ together
        + indirect.through_outcome_path.T @ indirect.through_outcome_path
        - (1 - indirect.signal_share) * by_gene_path.T @ by_gene_path
    )
    across = np.eye(len(gap)) - np.outer(score.slopes, weights) / (weights @ score.slopes)
    across *= root_gain[:, None]
    covariance = across @ covariance @ across.T
    statistic, mean = score.gain @ gap**2, np.trace(covariance)
    if min(mean, statistic) <= 0:
        return Misfit(1.0, np.zeros(len(score.influence)))
    # Satterthwaite's approximation, allowing for the error in the mean itself.
    scale = np.sum(covariance**2) / mean + mean / indirect.dof
    influence = score.influence_through_weights(gap)
    real_share = max(0.0, 1 - mean / statistic)
    return Misfit(float(chdtrc(mean / scale, statistic / scale)), np.sqrt(real_share) * influence)


def _outer_limit(effect: Effect) -> float:
    return effect.ci_high if effect.estimate > 0 else effect.ci_low


def _stretched(effect: Effect, by: float) -> Effect:
    return Effect(effect.estimate, effect.ci_low + min(by, 0), effect.ci_high + max(by, 0))


def _effect(estimate: float, variance: float, critical: float) -> Effect:
    if np.isinf(variance):
        return Effect(float(estimate), *UNBOUNDED)
    margin = critical * np.sqrt(variance)
    return Effect(float(estimate), float(estimate - margin), float(estimate + margin))
