"""A run reduced to its regions' time series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from memm.imaging._faults import UnusableScan


@dataclass(frozen=True)
class Series:
    """`regions` are label values (as text) for an image, and names for ready-made series.

    A ready-made matrix travels as a series too, with its Fisher z in `values` and no volumes.
    """

    regions: list[str]
    values: np.ndarray  # volumes × regions; a region that is missing is NaN throughout
    coverage: np.ndarray
    volumes: int  # before any were censored
    t_r: float | None = None
    mean_fd: float | None = None
    template: str | None = None
    is_matrix: bool = False
    independent_volumes: float | None = None  # what memm's own cleaning left
    notes: Sequence[str] = ()  # each completes "N runs ..." in a warning
    # These two are for cleaning, and are not stored.
    outliers: np.ndarray | None = None  # True for each volume that must still be censored
    global_signal: np.ndarray | None = None

    @property
    def volumes_kept(self) -> int | None:
        return None if self.is_matrix else len(self.values)

    def flat(self) -> np.ndarray:
        return np.ptp(self.values, axis=0) == 0


def refuse_blank_volumes(values: np.ndarray, path: str) -> None:
    """A volume of zeros in a run that is not centred drives every correlation towards 1."""
    values = values[:, np.ptp(values, axis=0) > 0]
    blank = (values == values[:, :1]).all(axis=1)
    if blank.any() and not blank.all():
        distances = np.abs(values[~blank].mean(axis=0) - values[blank][0])
        if (distances > 5 * values[~blank].std(axis=0)).mean() > 0.5:
            detail = (
                f"{blank.sum()} of its {len(blank)} volumes hold no signal; fetch it again, or "
                "remove them."
            )
            raise UnusableScan("blank volumes", path, detail)
