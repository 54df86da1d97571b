"""A number of events or items, whose mean is the additive scale."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed


class Count(Outcome):
    name = "count"
    methods = "The count was modelled linearly, so effects are differences in its mean."

    def additive(self, observed: "Observed") -> Scale:
        counts = observed.amounts()
        if len(others := counts[(counts < 0) | (counts % 1 != 0)]):
            raise MemmError(
                f"The outcome has {len(others):,} values, such as {others[0]:g}, that are not "
                "whole numbers of 0 or more, so it is no count. Remove any codes and transform, "
                "or use the outcome type 'continuous'."
            )
        return Scale(
            {"": counts},
            note="The outcome is a count. Effects are differences in its mean, not ratios.",
            counts={"have a count above the lowest": counts > counts.min()},
        )
