"""What a kind of outcome must provide."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:  # the command line lists the kinds, and must start without NumPy
    from memm.model._arrays import Floats
    from memm.model._sample import Sample


class Outcome(ABC):
    """Effects add up only on an additive scale, so each kind maps its outcome to one.

    Odds and hazard ratios change when mediators enter a model, even if nothing is mediated.
    """

    name: ClassVar[str]
    # What effects are measured in, where that is not the outcome's own unit.
    unit: ClassVar[str | None] = None
    # For the report's methods.
    methods: ClassVar[str] = ""

    @abstractmethod
    def suits(self, sample: "Sample") -> bool:
        """Whether `outcome_type="auto"` may choose this kind."""

    @abstractmethod
    def additive(self, sample: "Sample") -> "Floats":
        """The outcome on its additive scale, NaN where absent. Refuse one of another kind."""
