"""Tuning by the agreement of selections between halves (Sun, Wang and Fang's kappa criterion)."""

from collections.abc import Callable

import numpy as np

from memm.model import Floats
from memm.simulation._comparisons._sample import Flags, Sample

_SPLITS = 5
_NEAR_BEST = 0.9


def most_stable(
    sample: Sample, select: Callable[[Sample], Flags], strengths: Floats, rng: np.random.Generator
) -> int:
    """Return the weakest penalty whose mean kappa is within 10% of the best.

    `select` returns a row of selections for each penalty, and `strengths` orders the penalties.
    """
    agreement = np.zeros(len(strengths))
    for _ in range(_SPLITS):
        first, second = np.array_split(rng.permutation(sample.n), 2)
        agreement += kappa(select(sample.rows(first)), select(sample.rows(second)))
    best = agreement.max()
    near = np.flatnonzero(agreement >= min(best, _NEAR_BEST * best))
    return int(near[strengths[near].argmin()])


def kappa(first: Flags, second: Flags) -> Floats:
    """Cohen's kappa by row. Agreeing on everything or on nothing selected counts as −1."""
    share_1, share_2 = first.mean(axis=1), second.mean(axis=1)
    chance = share_1 * share_2 + (1 - share_1) * (1 - share_2)
    gain = (first == second).mean(axis=1) - chance
    return np.divide(gain, 1 - chance, out=np.full(len(gain), -1.0), where=chance < 1)
