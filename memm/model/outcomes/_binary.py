"""Two levels, coded 0 and 1, so that effects are risk differences."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed


class Binary(Outcome):
    name = "binary"
    methods = "The binary outcome was modelled linearly, so effects are risk differences."

    def suits(self, observed: "Observed") -> bool:
        return len(observed.coded[1]) == 2

    def additive(self, observed: "Observed") -> Scale:
        codes, levels = observed.coded
        if len(levels) != 2:
            raise MemmError(
                f"The outcome has {len(levels)} distinct values, so it is not binary. Recode it "
                "to two levels, or leave the outcome type at 'auto'."
            )
        return Scale(
            {f"{levels[1]} rather than {levels[0]}": codes.astype(float)},
            "absolute risk",
            "The outcome has two levels. Effects are differences in the risk of {name}, from a "
            "linear model of 0/1.",
            {f"have the outcome {level}": codes == code for code, level in enumerate(levels)},
        )
