"""Fisher-z connectivity between regions."""

from typing import NamedTuple

import numpy as np

from memm._errors import MemmError

MEASURES = ("pearson", "partial", "partial_ledoit_wolf")

# These complete "N runs ..." in a warning.
_NOISY_PARTIAL = (
    "have under two effectively independent volumes for each region, so their partial correlations "
    "are mostly noise. The measure partial_ledoit_wolf, or a coarser atlas, is steadier."
)
_STRONG_SHRINKAGE = (
    "were shrunk by over 90% (Ledoit-Wolf), so their partial correlations are near 0 and reflect "
    "the shrinkage as much as the brain. Use pearson, or a coarser atlas."
)
# Unfiltered scans keep more than this share of their mean power at every frequency.
_STOPBAND_POWER = 0.002


class UndefinedConnectivity(MemmError):
    """A run's series cannot carry the measure. `reason` is short, so that reports can count it."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Connectivity(NamedTuple):
    z: np.ndarray  # 0 on the diagonal, and NaN for a perfect correlation
    note: str | None = None


def require_measure(measure: str) -> None:
    if measure not in MEASURES:
        raise MemmError(f"Unknown measure {measure!r}. Use {', '.join(MEASURES)}.")


def fisher_z(
    series: np.ndarray, measure: str, independent_volumes: float | None = None
) -> Connectivity:
    """From volumes × regions, none flat. `independent_volumes` is what cleaning left, if known."""
    standardised = (series - series.mean(axis=0)) / series.std(axis=0)
    correlation, note = standardised.T @ standardised / len(series), None
    # Pearson is never shrunk, since that would scale each person's edges by a different amount.
    if measure == "partial":
        note = _judge_partial(standardised, correlation, independent_volumes)
    elif measure == "partial_ledoit_wolf":
        correlation, note = _shrink(standardised)
    if measure != "pearson":
        precision = np.linalg.inv(correlation)
        scale = np.sqrt(precision.diagonal())
        correlation = -(precision + precision.T) / 2 / np.outer(scale, scale)
    np.fill_diagonal(correlation, 0)
    z = np.arctanh(np.where(np.abs(correlation) < 1 - 1e-10, correlation, np.nan))
    return Connectivity(z, note)


def _shrink(standardised: np.ndarray) -> tuple[np.ndarray, str | None]:
    from sklearn.covariance import ledoit_wolf

    covariance, shrinkage = ledoit_wolf(standardised)
    if shrinkage > 1 - 1e-6:
        raise UndefinedConnectivity(
            "total shrinkage leaves every edge 0",
            "Ledoit-Wolf shrinkage is total, so every partial correlation would be 0. Use the "
            "measure pearson, a longer run or a coarser atlas.",
        )
    return covariance, _STRONG_SHRINKAGE if shrinkage > 0.9 else None


def _judge_partial(
    standardised: np.ndarray, correlation: np.ndarray, known: float | None
) -> str | None:
    volumes, regions = standardised.shape
    in_band, effective = _independent_volumes(standardised)
    independent = min(in_band, volumes if known is None else known)
    if independent <= regions or np.linalg.eigvalsh(correlation)[0] < 1e-8:
        is_cause = independent < min(volumes, regions + 1)
        left = (
            f", as cleaning and filters leave about {max(independent, 0):.0f}" if is_cause else ""
        )
        raise UndefinedConnectivity(
            "too few independent volumes for partial correlation",
            f"Partial correlation is undefined: {volumes} volumes do not hold {regions} "
            f"independent signals{left}. Use the measure partial_ledoit_wolf or pearson.",
        )
    return _NOISY_PARTIAL if min(independent, effective) < 2 * regions else None


def _independent_volumes(standardised: np.ndarray) -> tuple[float, float]:
    """Count them from the mean power spectrum, since others may have filtered the series.

    A filter only weakens what it stops, so the rank stays full. The first count is the volumes
    times the share of frequencies passed. The second is Bartlett's effective sample size, which
    also allows for the slowness of the signal itself.
    """
    volumes = len(standardised)
    taper = np.hanning(volumes + 2)[1:-1, None]
    power = (np.abs(np.fft.rfft(standardised * taper, axis=0)[1:]) ** 2).mean(axis=1)
    power /= power.mean()
    in_band = 1.0
    if (power < _STOPBAND_POWER).mean() > 0.1:
        # Filtering forwards and backwards leaves a quarter of the power at the cut-off.
        in_band = (power > np.median(power[power >= 0.5]) / 4).mean()
    return volumes * in_band, volumes / (power**2).mean()
