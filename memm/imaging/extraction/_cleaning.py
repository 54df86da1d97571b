"""Confound regression, scrubbing and filtering of regional series, by nilearn."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm._files import read_json
from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series
from memm.imaging._settings import CleaningSettings
from memm.imaging.formats import confound_files_of, sidecar_of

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
        if self.global_signal and self.confounds == "none":
            raise MemmError("global_signal needs fMRIPrep's confounds. Choose a strategy too.")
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


def clean(series: Series, path: str, cleaning: Cleaning) -> Series:
    """Clean a run's series as asked. `path` leads to its sidecar and confound table."""
    if cleaning.confounds == "none" and not cleaning.detrend and not cleaning.filters:
        return series
    if len(series.values) < series.volumes:
        detail = "Its volumes are no longer evenly spaced; leave out imaging.cleaning."
        raise UnusableScan("already censored", path, detail)
    from nilearn import signal

    usable = np.isfinite(series.values).all(axis=0) & ~series.flat()
    signals = series.values[:, usable]
    confounds, kept = _confounds(path, cleaning, len(signals))
    regressors = (0 if confounds is None else confounds.shape[1]) + cleaning.detrend
    if len(kept) - regressors < 4:
        detail = f"{len(kept)} volumes remain for {regressors} regressors; clean less severely."
        raise UnusableScan("too few volumes after cleaning", path, detail)
    if not usable.any():
        return series

    t_r = _filter_interval(path, cleaning, series.t_r) if cleaning.filters else None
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
    values = series.values[: len(cleaned)].copy()
    values[:, usable] = cleaned
    return replace(series, values=values)


def check_cleaning(path: str, cleaning: Cleaning, header_t_r: float | None) -> None:
    """Raise what `clean` would for want of a confound table or a repetition time."""
    if cleaning.confounds != "none":
        _require_own_table(path)
    if cleaning.filters:
        _filter_interval(path, cleaning, header_t_r)


def _require_own_table(path: str) -> None:
    # nilearn would settle for a table with fewer entities in its name, which may be another run's.
    tables = confound_files_of(path)
    if not any(Path(table).is_file() for table in tables):
        raise UnusableScan("confounds unusable", tables[0], "It is absent; put it beside its run.")


def _confounds(path: str, cleaning: Cleaning, volumes: int) -> tuple[np.ndarray | None, np.ndarray]:
    """The regressors, and the volumes to keep."""
    if cleaning.confounds == "none":
        return None, np.arange(volumes)
    _require_own_table(path)
    from nilearn.interfaces.fmriprep import load_confounds_strategy

    options: dict[str, Any] = {"global_signal": "basic"} if cleaning.global_signal else {}
    if cleaning.confounds == "scrubbing":
        options["fd_threshold"] = cleaning.fd_threshold
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All volumes were marked")  # the caller says so
            table, kept = load_confounds_strategy(path, cleaning.confounds, **options)
        confounds = table.to_numpy(np.float64)
    except (OSError, ValueError, LookupError, TypeError) as error:
        cause = " ".join(str(error).split())[:300]
        raise UnusableScan("confounds unusable", path, f"nilearn says: {cause}") from None
    if len(confounds) != volumes:
        detail = f"The table has {len(confounds)} rows for {volumes} volumes; give the run's own."
        raise UnusableScan("confounds unusable", path, detail)
    kept = np.arange(volumes) if kept is None else np.array(kept)
    if not np.isfinite(confounds[kept]).all():
        raise UnusableScan("confounds unusable", path, "Some of its regressors have gaps.")
    return confounds, kept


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
