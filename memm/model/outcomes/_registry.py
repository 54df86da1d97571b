"""The kinds of outcome, by name."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm._tables import joined
from memm.model.outcomes._binary import Binary
from memm.model.outcomes._continuous import Continuous
from memm.model.outcomes._outcome import Outcome

if TYPE_CHECKING:
    from memm.model._sample import Sample

# "auto" takes the first that suits the data.
OUTCOMES: dict[str, Outcome] = {kind.name: kind for kind in (Binary(), Continuous())}


def outcome_named(name: str, sample: "Sample") -> Outcome:
    if name == "auto":
        return next(kind for kind in OUTCOMES.values() if kind.suits(sample))
    if not isinstance(name, str) or name not in OUTCOMES:
        known = joined([repr(known) for known in ("auto", *OUTCOMES)], "or")
        raise MemmError(f"There is no outcome type {name!r}. Use {known}.")
    return OUTCOMES[name]
