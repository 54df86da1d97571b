"""Jackknife pseudo-observations of the Kaplan–Meier restricted mean, in one pass."""

import numpy as np

from memm.model._arrays import Floats

# Later on, so few are followed that one event moves the curve, and its pseudo-observation, far.
_SHARE_STILL_FOLLOWED = 0.1


def default_horizon(time: Floats) -> float:
    """The time to which a tenth of the people are followed, cut to three digits."""
    latest = float(np.quantile(time, 1 - _SHARE_STILL_FOLLOWED, method="lower"))
    if latest <= 0:
        return latest
    step = 10.0 ** (np.floor(np.log10(latest)) - 2)
    return min(float(f"{np.floor(latest / step + 1e-9) * step:.3g}"), latest)


def pseudo_time_lost(time: Floats, event: np.ndarray, horizon: float) -> Floats:
    """n·μ − (n − 1)·μ without each person, where μ is the mean time lost before `horizon`.

    Without censoring this is each person's own time lost.
    """
    n, event = len(time), event & (time < horizon)
    times, place = np.unique(np.minimum(time, horizon), return_inverse=True)
    events = np.bincount(place, event)
    at_risk = np.cumsum(np.bincount(place)[::-1])[::-1]
    widths = np.diff(times, append=horizon)

    survival = np.cumprod(1 - events / at_risk)
    area_from = np.cumsum((survival * widths)[::-1])[::-1]
    # Before a person's own time, leaving them out only makes each risk set smaller by one.
    fewer = np.maximum(at_risk - 1, 1)
    before = np.append(1.0, np.cumprod(1 - events / fewer)[:-1])
    area_before = np.append(0.0, np.cumsum(before[1:] * widths[:-1]))
    # After it, the curve falls in the same proportions as everyone's.
    area_after = np.divide(area_from, survival, out=widths.copy(), where=survival > 0)
    own_step = 1 - (events[place] - event) / fewer[place]
    without = area_before[place] + before[place] * own_step * area_after[place]
    return horizon - times[0] - (n * area_from[0] - (n - 1) * without)
