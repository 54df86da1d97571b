"""Both shares, and the rule that chooses the headline between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from memm.model._learning import Learner, SplitFit
from memm.model.inference._adjusters import Adjusters
from memm.model.inference._estimate import Estimate
from memm.model.inference._paths import PathData, ThroughAll
from memm.model.inference._selected import (
    HeldOut,
    ThroughSelected,
    held_out_people,
    through_selected,
)

# Below this overlap between splits, the selection misses much of a weak path.
STABLE_OVERLAP = 0.8
# All candidates need no sparsity, so they are given up only for a much narrower interval.
_MIN_ERROR_RATIO = 1.5
# The rest shows an effect if the two estimates differ by this many of all candidates' errors.
# Both estimates get a chance to reject, so this level, 1%, adds to the headline's at most.
_REMAINDER_Z = 2.576


@dataclass(frozen=True)
class Shares:
    data: PathData
    adjusters: Adjusters
    held_out: list[HeldOut]
    all: ThroughAll
    selected: ThroughSelected
    trusts_selection: bool

    @property
    def headline(self) -> Estimate:
        if self.trusts_selection:
            return replace(self.selected.estimate, captured=self.selected.overlap)
        return self.all.estimate

    def untested(self) -> "Shares":
        """The same estimates, with no interval and no test."""
        misfit = self.all.misfit._replace(p_value=1.0)
        everything = replace(self.all, estimate=self.all.estimate.untested(), misfit=misfit)
        selected = replace(self.selected, estimate=self.selected.estimate.untested())
        return replace(self, all=everything, selected=selected)


def estimate_shares(
    data: PathData, everything: ThroughAll, learner: Learner, fits: Sequence[SplitFit]
) -> Shares:
    adjusters, blocks = Adjusters(data), learner.block_of_person
    held_out = [held_out_people(data, blocks, learner.seed, split) for split in range(len(fits))]
    shortlists = [fit.shortlist for fit in fits]
    selected = through_selected(data, adjusters, shortlists, held_out, everything.estimate)
    trusted = _is_trusted(selected, everything.estimate)
    return Shares(data, adjusters, held_out, everything, selected, trusted)


def _is_trusted(selected: ThroughSelected, through_all: Estimate) -> bool:
    error = np.sqrt(through_all.indirect_variance)
    return bool(
        selected.overlap >= STABLE_OVERLAP
        and error > _MIN_ERROR_RATIO * np.sqrt(selected.estimate.indirect_variance)
        and abs(through_all.indirect - selected.estimate.indirect) < _REMAINDER_Z * error
    )
