"""An amount, analysed as it stands."""

from typing import TYPE_CHECKING

from memm.model.outcomes._outcome import Outcome

if TYPE_CHECKING:
    from memm.model._arrays import Floats
    from memm.model._sample import Sample


class Continuous(Outcome):
    name = "continuous"

    def suits(self, sample: "Sample") -> bool:
        return True

    def additive(self, sample: "Sample") -> "Floats":
        return sample.y
