"""Categories with no order: a risk difference for each."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed

_MAX_LEVELS = 20


class Multinomial(Outcome):
    name = "multinomial"
    methods = (
        "Each category was set against all the others and modelled linearly, so effects are risk "
        "differences. The category that the exposures predicted best leads, and the p-values and "
        "intervals of its overall effects have Bonferroni's correction for the number of "
        "categories."
    )
    twas_methods = (
        "Each category was set against all the others, and the smallest p-value was multiplied by "
        "their number."
    )
    takes_labels = True

    def additive(self, observed: "Observed") -> Scale:
        codes, levels = observed.coded
        if not 3 <= len(levels) <= _MAX_LEVELS:
            raise MemmError(
                f"The outcome has {len(levels):,} distinct values, and a multinomial one has 3 to "
                f"{_MAX_LEVELS}. Merge categories, or leave the outcome type at 'auto'."
            )
        members = {level: codes == code for code, level in enumerate(levels)}
        return Scale(
            {level: flags.astype(float) for level, flags in members.items()},
            "absolute risk of {name}",
            f"The outcome has {len(levels)} unordered categories. The headline, the selection and "
            "the tables are those of {name} against the rest, which the exposures predict best. "
            "The headline's p-value and intervals allow for that choice. Each category's own "
            "share is listed too.",
            {f"have the outcome {level}": flags for level, flags in members.items()},
        )
