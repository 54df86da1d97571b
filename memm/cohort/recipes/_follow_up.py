"""The time from a visit to onset, or to the end of a person's follow-up."""

from typing import NamedTuple

import numpy as np

_DAYS_A_YEAR = 365.25


class FollowUp(NamedTuple):
    years: np.ndarray  # 0 or less for someone whose follow-up had ended by the visit
    event: np.ndarray
    warnings: list[str]


def follow_up(
    name: str, end: str, visit: np.ndarray, onset: np.ndarray, censored: list[np.ndarray]
) -> FollowUp:
    """Dates are days since 1970, or NaN. An onset on the day of death counts."""
    last_day = np.datetime64(end).astype(float)
    stop = np.fmin.reduce([np.full(len(visit), last_day), *censored])
    years = (np.fmin(onset, stop) - visit) / _DAYS_A_YEAR
    warnings, last_onset = [], np.fmax.reduce(onset, initial=-np.inf)
    if -np.inf < last_onset < last_day - _DAYS_A_YEAR:
        warnings.append(
            f"The last onset of {name!r} is on {np.datetime64(int(last_onset), 'D')}, over a year "
            f"before its follow-up ends on {end}. If the records stop earlier, set `end` to then."
        )
    return FollowUp(years, onset <= stop, warnings)
