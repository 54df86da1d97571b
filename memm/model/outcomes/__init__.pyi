from ._observed import Observed as Observed
from ._outcome import Outcome as Outcome, Scale as Scale
from ._registry import OUTCOMES as OUTCOMES, outcome_named as outcome_named
