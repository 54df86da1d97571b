"""θ through the mediators that the sparse fit selects, judged in the people each split held out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from memm.model._arrays import Floats, Indices
from memm.model._blocks import split_blocks
from memm.model._limits import SPLITS_PER_ROUND
from memm.model._residuals import take
from memm.model.inference._adjusters import Adjusters
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._estimate import Estimate, estimate_effects, indirect_effect
from memm.model.inference._indirect import Indirect, OutcomeModel
from memm.model.inference._paths import PathData

# The covariates and exposures must leave this much of the held-out people's degrees of freedom.
_MIN_DOF, _MIN_DOF_SHARE = 12, 0.25


@dataclass(frozen=True)
class ThroughSelected:
    """`by_split` holds each split's own θ, and is NaN, like the estimate, if there is no room."""

    estimate: Estimate
    overlap: float
    by_split: Floats


class HeldOut(NamedTuple):
    """The people whom one split did not see: a mask of everyone, the scanned and the complete."""

    people: np.ndarray
    scanned: Adjustment
    complete: Adjustment


def held_out_people(data: PathData, block_of_person: Indices, seed: int, split: int) -> HeldOut:
    people = np.isin(block_of_person, split_blocks(seed, split)[1], kind="table")
    return HeldOut(people, *data.within(people))


def through_selected(
    data: PathData,
    adjusters: Adjusters,
    weights: Sequence[Floats],
    held_out: Sequence[HeldOut],
    total: Estimate,
) -> ThroughSelected:
    """A round's splits hold out different people, so their errors combine as one sample's.

    Rounds share their people, so they get the mean of their variances. `weights` are each split's,
    on the mediators.
    """
    overlap = selection_overlap(weights)
    rounds, sizes, by_split = [], [], []
    for start in range(0, len(weights), SPLITS_PER_ROUND):
        splits = range(start, min(start + SPLITS_PER_ROUND, len(weights)))
        parts = [
            part for s in splits if (part := _of_split(data, adjusters, weights[s], held_out[s]))
        ]
        if len(parts) < len(splits):
            absent = replace(total, indirect=np.nan, indirect_variance=np.inf, covariance=0.0)
            return ThroughSelected(absent, overlap, np.full(len(weights), np.nan))
        by_split += [indirect_effect(data.score, part) for part in parts]
        rounds.append(estimate_effects(data.score, _mean(parts))[0])
        sizes.append(len(parts))

    def mean(name: str) -> float:
        return float(np.average([getattr(each, name) for each in rounds], weights=sizes))

    # One split's held-out people help another to select. That ties their errors together, by
    # about as much as the selection varies.
    dependence = 2 - (overlap if len(weights) > 1 else 1)
    estimate = replace(
        total,
        indirect=mean("indirect"),
        indirect_variance=dependence * mean("indirect_variance"),
        covariance=mean("covariance"),
        dof=data.complete.clusters.degrees_of_freedom(mean("dof")),
        confounding_scale=mean("confounding_scale"),
    )
    return ThroughSelected(estimate, overlap, np.array(by_split))


def selection_overlap(weights_by_split: Sequence[Floats]) -> float:
    """The mean share of one split's weight on columns that another selects too; NaN for one."""
    overlaps = [
        abs(first[second != 0]).sum() / abs(first).sum()
        for first, second in permutations(weights_by_split, 2)
    ]
    return float(np.mean(overlaps)) if overlaps else np.nan


def _of_split(
    data: PathData, adjusters: Adjusters, weights: Floats, held_out: HeldOut
) -> Indirect | None:
    sample, selected = data.sample, np.flatnonzero(weights)
    people, scanned, complete = held_out
    if complete.dof < max(_MIN_DOF, _MIN_DOF_SHARE * len(complete.people)):
        return None
    M = take(sample.M, sample.scan_rows(scanned.people), selected)
    model = OutcomeModel(M, sample, scanned, complete, adjusters.beside(selected, people))
    return model.indirect(data.score.own_power)


def _mean(parts: list[Indirect]) -> Indirect:
    def mean(name: str) -> Floats:
        return sum(getattr(part, name) for part in parts) / len(parts)  # type: ignore[return-value]

    return replace(
        parts[0],
        slopes=mean("slopes"),
        through_gene_path=mean("through_gene_path"),
        through_outcome_path=mean("through_outcome_path"),
        own_part=mean("own_part"),
        signal_share=float(mean("signal_share")),
        residual_dof=sum(part.residual_dof for part in parts),
        dof=sum(part.dof for part in parts),
    )
