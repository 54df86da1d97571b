"""What a kind of outcome must provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple

if TYPE_CHECKING:  # the command line lists the kinds, and must start without NumPy
    from memm.model._arrays import Floats
    from memm.model.outcomes._observed import Observed


class Scale(NamedTuple):
    """An outcome as numbers whose effects add up.

    Attributes
    ----------
    columns
        By name. An outcome that no one number describes has several, and one of them leads.
    unit
        What effects are measured in. `{unit}` is the outcome's own, and `{name}` the column's.
    note
        What a reader must know of the scale, with `{name}` likewise.
    counts
        Who must be numerous for a test to hold, by a description that follows "people".
    """

    columns: Mapping[str, "Floats"]
    unit: str = "{unit}"
    note: str = ""
    counts: Mapping[str, "Floats"] = {}


class Outcome(ABC):
    """Effects add up only on an additive scale, so each kind maps its outcome to one.

    Odds and hazard ratios change when mediators enter a model, even if nothing is mediated.
    """

    name: ClassVar[str]
    # For the report's methods, of the mediation and of the TWAS.
    methods: ClassVar[str] = ""
    twas_methods: ClassVar[str] = ""
    # Whether its values may be labels, must be in order, and must come with an `event`.
    takes_labels: ClassVar[bool] = False
    needs_order: ClassVar[bool] = False
    takes_event: ClassVar[bool] = False

    def suits(self, observed: "Observed") -> bool:
        """Whether `outcome_type="auto"` may choose this kind."""
        return False

    def treated_as(self, observed: "Observed") -> "Outcome":
        return self

    @abstractmethod
    def additive(self, observed: "Observed") -> Scale:
        """Refuse an outcome of another kind."""
