from ._outcome import Outcome as Outcome
from ._registry import OUTCOMES as OUTCOMES, outcome_named as outcome_named
