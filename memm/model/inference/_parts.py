"""Parts of θ that add up to the share through all candidates: their errors, and their table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from memm.model._arrays import Floats
from memm.model.inference._corrections import holm
from memm.model.inference._estimate import Estimate
from memm.model.inference._gene_score import GeneScore

_MAX_CORRELATION = 0.999


class Parts(NamedTuple):
    """Every array has a column for each part.

    Attributes
    ----------
    by_gene_path, by_outcome_path
        Each unit's influence through l and through β.
    noise_by_noise
        The variance that both of those hold, and that must count once.
    slopes, slope_noise
        The part is the score's weights times its `slopes`. `slope_noise` is what their error is
        expected to add to their squared length, weighted by the score's gain, for each unit of
        the part's variance.
    """

    effects: Floats
    by_gene_path: Floats
    by_outcome_path: Floats
    noise_by_noise: Floats
    slopes: Floats
    slope_noise: Floats


def estimates_of(parts: Parts, score: GeneScore, whole: Estimate) -> list[Estimate]:
    gene, outcome = (_squares(each) for each in (parts.by_gene_path, parts.by_outcome_path))
    # Each part alone is the exact variance when the other path is absent.
    variances = np.maximum(np.maximum(gene, outcome), gene + outcome - parts.noise_by_noise)
    influence = parts.by_gene_path + parts.by_outcome_path
    if score.is_learned:
        # A part whose slopes do not follow the total's also moves with the score's weights.
        ratios = score.weights @ parts.slopes / (score.weights @ score.slopes)
        gaps = parts.slopes - np.outer(score.slopes, ratios)
        noise = parts.slope_noise * variances + ratios**2 * (score.gain @ _squares(score.influence))
        real_share = np.maximum(0, 1 - noise / np.maximum(score.gain @ gaps**2, 1e-300))
        by_weights = score.influence_through_weights(gaps) * np.sqrt(real_share)
        added = np.einsum("up,up->p", by_weights, by_weights + 2 * influence)
        variances, influence = np.maximum(variances + added, outcome), influence + by_weights
    if np.isinf(whole.total_variance):
        return [replace(whole, indirect=effect) for effect in parts.effects]
    limits = _MAX_CORRELATION * np.sqrt(whole.total_variance * variances)
    covariances = np.clip((score.influence @ score.weights) @ influence, -limits, limits)
    return [
        replace(whole, indirect=effect, indirect_variance=variance or np.inf, covariance=shared)
        for effect, variance, shared in zip(parts.effects, variances, covariances, strict=True)
    ]


def shares_table(estimates: Sequence[Estimate], confidence: float) -> pd.DataFrame:
    """The intervals are each part's own, and `p_adjusted` is Holm's."""
    shares = [estimate.share(confidence) for estimate in estimates]
    table = pd.DataFrame(
        [(*share.proportion, *share.indirect, share.p_value) for share in shares],
        columns=[
            *("share", "ci_low", "ci_high"),
            *("indirect_effect", "indirect_ci_low", "indirect_ci_high", "p_value"),
        ],
        dtype=float,
    )
    return table.assign(p_adjusted=holm(table["p_value"].to_numpy()))


def _squares(influence: Floats) -> Floats:
    return np.einsum("up,up->p", influence, influence)
