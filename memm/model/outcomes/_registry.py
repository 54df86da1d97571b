"""The kinds of outcome, by name."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm._tables import joined
from memm.model.outcomes._binary import Binary
from memm.model.outcomes._continuous import Continuous
from memm.model.outcomes._count import Count
from memm.model.outcomes._multinomial import Multinomial
from memm.model.outcomes._ordinal import Ordinal
from memm.model.outcomes._outcome import Outcome
from memm.model.outcomes._survival import Survival

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed

# "auto" takes the first that suits the data.
_KINDS = Survival(), Binary(), Ordinal(), Continuous(), Count(), Multinomial()
OUTCOMES: dict[str, Outcome] = {kind.name: kind for kind in _KINDS}


def outcome_named(name: str, observed: "Observed") -> Outcome:
    if not isinstance(name, str) or name not in ("auto", *OUTCOMES):
        known = joined([repr(known) for known in ("auto", *OUTCOMES)], "or")
        raise MemmError(f"There is no outcome type {name!r}. Use {known}.")
    kind = OUTCOMES.get(name) or next(kind for kind in _KINDS if kind.suits(observed))
    if kind.takes_event and observed.event is None:
        raise MemmError(
            f"A {kind.name} outcome needs `event`, which says whose time ended in the event."
        )
    if not kind.takes_event and (observed.event is not None or observed.horizon is not None):
        raise MemmError(
            f"The outcome is {kind.name}, so it takes no `event` and no `horizon`. A time to an "
            "event needs `event`, and the outcome type 'survival' or 'auto'."
        )
    return kind
