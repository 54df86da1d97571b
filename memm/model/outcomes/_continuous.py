"""An amount, analysed as it stands."""

from typing import TYPE_CHECKING

from memm.model.outcomes._binary import Binary
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed


class Continuous(Outcome):
    name = "continuous"

    def suits(self, observed: "Observed") -> bool:
        return True

    def treated_as(self, observed: "Observed") -> Outcome:
        return Binary() if Binary().suits(observed) else self

    def additive(self, observed: "Observed") -> Scale:
        return Scale({"": observed.amounts()})
