"""Confound regression, scrubbing and filtering of regional series, by nilearn."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm._files import read_json
from memm.imaging._faults import ExcludedScan, UnusableScan
from memm.imaging._series import Series
from memm.imaging._settings import CleaningSettings
from memm.imaging.extraction._confounds import fmriprep_confounds
from memm.imaging.formats import sidecar_of

STRATEGIES = ("none", "simple", "scrubbing", "compcor", "ica_aroma")


@dataclass(frozen=True)
class Cleaning:
    confounds: str = "none"
    global_signal: bool = False
    fd_threshold: float = 0.5
    detrend: bool = False
    low_pass: float | None = None
    high_pass: float | None = None
    t_r: float | None = None

    def __post_init__(self) -> None:
        if self.confounds not in STRATEGIES:
            raise MemmError(f"Unknown confounds {self.confounds!r}. Use {', '.join(STRATEGIES)}.")
        for name in ("low_pass", "high_pass", "t_r"):
            if (value := getattr(self, name)) is not None and not value > 0:
                raise MemmError(f"{name} is {value}. Give a positive number, or leave it out.")
        if self.low_pass and self.high_pass and self.high_pass >= self.low_pass:
            raise MemmError(
                f"high_pass ({self.high_pass} Hz) is not below low_pass ({self.low_pass} Hz), "
                "so nothing would pass. Swap them."
            )

    @classmethod
    def from_settings(cls, settings: CleaningSettings, has_confounds: bool) -> "Cleaning":
        given: dict[str, Any] = {key: value for key, value in settings.items() if value is not None}
        cleaning = cls(**{"confounds": "simple" if has_confounds else "none", **given})
        if cleaning.confounds != "none" and not has_confounds:
            raise MemmError("imaging.cleaning.confounds needs `source: fmriprep`. Leave it out.")
        if "fd_threshold" in given and cleaning.confounds != "scrubbing":
            raise MemmError(
                "imaging.cleaning.fd_threshold censors nothing without `confounds: scrubbing`. "
                "Set that too, or leave it out."
            )
        return cleaning

    @property
    def filters(self) -> bool:
        return bool(self.low_pass or self.high_pass)

    @property
    def is_active(self) -> bool:
        return self.confounds != "none" or self.global_signal or self.detrend or self.filters

    @property
    def filter_padding(self) -> int:
        """SciPy pads each end by this many volumes for nilearn's filter, and needs a longer run."""
        return 33 if self.low_pass and self.high_pass else 18 if self.filters else 0

    def share_passed(self, t_r: float | None) -> float:
        """The share of the frequencies, and so of the independent volumes, that filtering keeps."""
        if not t_r:
            return 1
        return 2 * t_r * ((self.low_pass or 0.5 / t_r) - (self.high_pass or 0))


def clean(series: Series, path: str, cleaning: Cleaning) -> Series:
    """Censor and clean a run's series. `path` leads to its sidecar and confound table."""
    volumes = len(series.values)
    if cleaning.is_active and volumes < series.volumes:
        detail = "Its volumes are no longer evenly spaced; leave out imaging.cleaning."
        raise UnusableScan("already censored", path, detail)
    confounds, kept = _nuisance(series, path, cleaning)
    t_r = _filter_interval(path, cleaning, series.t_r) if cleaning.filters else None
    regressors = (0 if confounds is None else confounds.shape[1]) + cleaning.detrend
    span = kept[-1] - kept[0] + 1 if len(kept) else 0
    too_few = len(kept) - regressors < 3 + cleaning.is_active
    if too_few or span <= cleaning.filter_padding:
        needs = f"{regressors} regressors" if too_few else "the filter"
        raise ExcludedScan(
            "too few volumes after cleaning",
            path,
            f"{len(kept)} volumes remain for {needs}; clean less severely.",
            volumes=series.volumes,
            volumes_kept=len(kept),
            mean_fd=series.mean_fd,
        )
    series = replace(series, outliers=None, global_signal=None)
    if not cleaning.is_active:
        return replace(series, values=series.values[kept])
    independent = len(kept) * cleaning.share_passed(t_r) - regressors
    series = replace(series, independent_volumes=round(independent, 1))
    usable = np.isfinite(series.values).all(axis=0) & ~series.flat()
    values = series.values[kept]
    if usable.any():
        values[:, usable] = _denoise(series.values[:, usable], confounds, kept, cleaning, t_r, path)
    return replace(series, values=values)


def _nuisance(
    series: Series, path: str, cleaning: Cleaning
) -> tuple[np.ndarray | None, np.ndarray]:
    """The regressors, and the volumes to keep."""
    confounds, kept = None, np.arange(len(series.values))
    if cleaning.confounds != "none":
        options = (cleaning.confounds, cleaning.global_signal, cleaning.fd_threshold)
        confounds, kept = fmriprep_confounds(path, len(kept), *options)
    elif cleaning.global_signal:
        if series.global_signal is None or not np.isfinite(series.global_signal).all():
            detail = (
                "global_signal needs fMRIPrep's confounds, so choose a strategy too. For "
                "ready-made series, list the part that holds global_signal in imaging.path."
            )
            raise UnusableScan("no global signal", path, detail)
        confounds = series.global_signal[:, None]
    return confounds, kept if series.outliers is None else kept[~series.outliers[kept]]


def _denoise(
    signals: np.ndarray,
    confounds: np.ndarray | None,
    kept: np.ndarray,
    cleaning: Cleaning,
    t_r: float | None,
    path: str,
) -> np.ndarray:
    from nilearn import signal

    if cleaning.filters:
        signals = _interpolate_censored(signals, kept)
        confounds = None if confounds is None else _interpolate_censored(confounds, kept)
        kept = kept - kept[0]
    try:
        with warnings.catch_warnings():
            # Which SD scales the confounds makes no difference to what is left of the signal.
            warnings.filterwarnings("ignore", ".*confounds will be standardized")
            cleaned = signal.clean(
                signals,
                detrend=cleaning.detrend,
                standardize=None,
                confounds=confounds,
                sample_mask=kept if len(kept) < len(signals) else None,
                filter="butterworth" if cleaning.filters else False,
                low_pass=cleaning.low_pass,
                high_pass=cleaning.high_pass,
                t_r=t_r,
                extrapolate=True,
            )
    except ValueError as error:
        raise UnusableScan("cleaning failed", path, f"nilearn says: {error}") from None
    # What the confounds explain wholly is left as rounding noise, which must not be correlated.
    cleaned[:, cleaned.std(axis=0) < 1e-6 * signals.std(axis=0)] = 0
    return cleaned


def _interpolate_censored(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Cut censored volumes off both ends and interpolate those between, ahead of the filter.

    nilearn means to do the same, but skips a censored volume if the one as far from the other end
    is censored too. Its spike then spreads through the filter.
    """
    from scipy.interpolate import CubicSpline

    span = np.arange(kept[0], kept[-1] + 1)
    return values[kept] if len(span) == len(kept) else CubicSpline(kept, values[kept])(span)


def _filter_interval(path: str, cleaning: Cleaning, header_t_r: float | None) -> float:
    t_r = cleaning.t_r or _sidecar_interval(path) or header_t_r
    if not t_r:
        detail = "Filtering needs it; give imaging.cleaning.t_r (or --t-r) in seconds."
        raise UnusableScan("repetition time unknown", path, detail)
    if max(cleaning.low_pass or 0, cleaning.high_pass or 0) >= 0.5 / t_r:
        detail = (
            f"A TR of {t_r:g} s resolves up to {0.5 / t_r:.3g} Hz; lower the cut-off or set t_r."
        )
        raise UnusableScan("filter beyond the sampling rate", path, detail)
    return t_r


def _sidecar_interval(bold: str) -> float | None:
    sidecar = sidecar_of(bold)
    if not Path(sidecar).is_file():
        return None
    try:
        t_r = read_json(sidecar).get("RepetitionTime")
        return None if t_r is None else float(t_r)
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise UnusableScan("file damaged", sidecar, f"Fix its JSON ({error}).") from None
