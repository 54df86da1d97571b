"""Seeded assignment of people to blocks, which splits and folds are made of.

Products are summed once for each block, and every fit adds up those of its own blocks.
"""

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Indices
from memm.model._limits import SPLITS_PER_ROUND
from memm.model._moments import FOLD_COUNT
from memm.model._sample import Sample

BLOCK_COUNT = SPLITS_PER_ROUND * FOLD_COUNT


def assign_blocks(sample: Sample, rng: np.random.Generator) -> Indices:
    """Give each person a block at random, keeping each group whole. No value is looked at."""
    unit = np.arange(len(sample.y)) if sample.groups is None else sample.groups
    if (informative := len(np.unique(unit[sample.complete]))) < FOLD_COUNT:
        raise MemmError(
            f"{informative} groups cannot fill {FOLD_COUNT} folds. Groups are small units such as "
            "families; adjust for a few large ones, such as sites, as a categorical covariate."
        )
    # Units with complete people go round first, so that every block gets its share of them.
    priority = np.zeros(unit.max() + 1)
    priority[unit[sample.scanned]] = -1
    priority[unit[sample.complete]] = -2
    order = np.lexsort((rng.permutation(len(priority)), priority))
    return (order.argsort() % BLOCK_COUNT)[unit]


def folds_of_everyone() -> Indices:
    """A row of blocks for each fold."""
    return np.arange(BLOCK_COUNT).reshape(-1, FOLD_COUNT).T


def split_blocks(seed: int, split: int) -> tuple[Indices, Indices]:
    """One split's training folds and held-out blocks, which depend on nothing but its number."""
    round_number, part = divmod(split, SPLITS_PER_ROUND)
    rng = np.random.default_rng([seed, 1, round_number])
    parts = rng.permutation(BLOCK_COUNT).reshape(SPLITS_PER_ROUND, FOLD_COUNT)
    return np.delete(parts, part, axis=0).T, parts[part]
