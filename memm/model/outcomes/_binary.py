"""Two levels, coded 0 and 1, so that effects are risk differences."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.model.outcomes._outcome import Outcome

if TYPE_CHECKING:
    from memm.model._arrays import Floats
    from memm.model._sample import Sample


class Binary(Outcome):
    name = "binary"
    unit = "absolute risk"
    methods = "The binary outcome was modelled linearly, so effects are risk differences."

    def suits(self, sample: "Sample") -> bool:
        return sample.binary

    def additive(self, sample: "Sample") -> "Floats":
        if not sample.binary:
            raise MemmError(
                f"The outcome has {len(set(sample.y[sample.with_outcome]))} distinct values, so "
                "it is not binary. Recode it to two levels, or leave the outcome type at 'auto'."
            )
        return sample.y
