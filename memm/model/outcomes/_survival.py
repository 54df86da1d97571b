"""Time to an event, with censoring."""

from numbers import Real
from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.model.outcomes._outcome import Outcome, Scale

if TYPE_CHECKING:
    from memm.model.outcomes._observed import Observed


class Survival(Outcome):
    """Time lost rises with the risk, so a harmful exposure has a positive effect."""

    name = "survival"
    methods = (
        "Times to the event became jackknife pseudo-observations of the Kaplan–Meier restricted "
        "mean time lost (Andersen and Pohar Perme 2010), which were modelled linearly."
    )
    twas_methods = "Its outcome was the pseudo-observation of event-free time lost."
    takes_event = True

    def suits(self, observed: "Observed") -> bool:
        return observed.event is not None

    def additive(self, observed: "Observed") -> Scale:
        from memm.model.outcomes._pseudo import default_horizon, pseudo_time_lost

        time, horizon = observed.amounts(), observed.horizon
        assert observed.event is not None
        if (time < 0).any():
            raise MemmError(
                f"{(time < 0).sum():,} times to the event are negative. Leave out those whose "
                "event came before the follow-up began, and any codes for a missing answer."
            )
        if horizon is None:
            horizon = default_horizon(time)
        if not (isinstance(horizon, Real) and 0 < horizon <= time.max()):
            raise MemmError(
                f"The horizon is {horizon!r}, and must be a time above 0 and no later than the "
                f"longest follow-up, {time.max():g}."
            )
        return Scale(
            {"": pseudo_time_lost(time, observed.event > 0, float(horizon))},
            f"{{unit}} lost to the event (of the first {horizon:g})",
            f"The outcome is a time to an event. Effects are in event-free time lost, of the first "
            f"{horizon:g} units of follow-up, so a positive one means more or earlier events. "
            "Censoring must be unrelated to the risk, which death from a shared cause is not.",
            {f"have the event before the horizon, {horizon:g}": observed.event * (time < horizon)},
        )
