"""Ordered categories, each one step above the last."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm._tables import listed
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed

_MAX_LEVELS = 100


class Ordinal(Outcome):
    """The mean step is the sum, over thresholds, of the risk of lying above each."""

    name = "ordinal"
    methods = (
        "The ordered categories were numbered in steps of one and modelled linearly, so an effect "
        "is the sum of the risk differences over all thresholds."
    )
    twas_methods = "Its outcome was the ordered categories, numbered in steps of one."
    takes_labels = needs_order = True

    def suits(self, observed: "Observed") -> bool:
        return observed.is_ordered and observed.numbers is None

    def additive(self, observed: "Observed") -> Scale:
        import numpy as np

        if observed.is_ordered:
            steps, levels = observed.values.cat.codes.to_numpy(), observed.values.cat.categories
            levels = list(map(str, levels))
        elif observed.numbers is not None:
            numbers, steps = np.unique(observed.numbers, return_inverse=True)
            levels = [f"{number:g}" for number in numbers]
        else:
            raise MemmError(
                f"The outcome's labels, {listed(observed.coded[1], 4)}, have no order. Give it "
                "as an ordered pandas category, or as numbers."
            )
        if len(levels) > _MAX_LEVELS:
            raise MemmError(
                f"The outcome has {len(levels):,} distinct values, and an ordinal one may have "
                f"{_MAX_LEVELS}. Use the outcome type 'continuous'."
            )
        return Scale(
            {" < ".join(levels): steps.astype(float)},
            "steps of the ordered categories",
            "The outcome is ordered: {name}. Effects are in steps along that order, each taken to "
            "be as large as the next.",
            {"lie outside the commonest category": steps != np.bincount(steps).argmax()},
        )
