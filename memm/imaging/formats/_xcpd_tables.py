"""Applying the tables that XCP-D writes beside a run: outliers, motion and coverage."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd

from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series
from memm.imaging.formats._bids import entities
from memm.imaging.formats._motion import tabled_displacement
from memm.imaging.formats._streams import exists, read_bytes
from memm.imaging.formats._xcpd_names import (
    coverage_files_of,
    is_xcpd_series,
    motion_files_of,
    outlier_files_of,
)

_NO_OUTLIER_TABLE = (
    "are named like XCP-D's but have no _outliers.tsv beside them, so every row was used. If XCP-D "
    "censored them in its abcd or hbcd mode, some rows are interpolated: fetch those tables."
)


def with_xcpd_tables(series: Series, parts: tuple[str, ...]) -> Series:
    mean_fd = tabled_displacement(motion_files_of(parts[0]))
    series = replace(series, mean_fd=mean_fd, coverage=_coverage(series, parts))
    table = next(filter(exists, outlier_files_of(parts[0])), None)
    if table is None:
        is_parcellated = is_xcpd_series(parts[0]) and {"atlas", "seg"} & set(entities(parts[0]))
        return (
            replace(series, notes=[*series.notes, _NO_OUTLIER_TABLE]) if is_parcellated else series
        )
    outliers, rows = _read_outliers(table), len(series.values)
    if rows == len(outliers):  # interpolated, as in the abcd and hbcd modes
        return replace(series, outliers=outliers)
    if rows == (~outliers).sum():  # already censored, as in the linc mode
        return replace(series, volumes=len(outliers))
    detail = (
        f"It keeps {(~outliers).sum()} of {len(outliers)} volumes, but the run has {rows}; give "
        "the run's own."
    )
    raise UnusableScan("outlier table unusable", table, detail)


def _read(path: str, reason: str) -> pd.DataFrame:
    try:
        return pd.read_csv(io.BytesIO(read_bytes(path)), sep="\t", skip_blank_lines=False)
    except ValueError as error:
        raise UnusableScan(reason, path, f"Fetch it again ({error}).") from None


def _read_outliers(path: str) -> np.ndarray:
    table = _read(path, "outlier table unusable").dropna(how="all")
    # `denoising`, in newer versions, adds the short stretches between outliers.
    flags = table.filter(["framewise_displacement", "denoising"])
    if flags.empty or not flags.isin([0, 1]).all(axis=None):
        detail = "It needs a column framewise_displacement of 0 and 1; give XCP-D's own."
        raise UnusableScan("outlier table unusable", path, detail)
    return flags.any(axis=1).to_numpy()


def _coverage(series: Series, parts: tuple[str, ...]) -> np.ndarray:
    shares: dict[str, float] = {}
    for part in parts:
        for path in filter(exists, coverage_files_of(part)):
            table = _read(path, "coverage table unusable")
            # A row for each parcel after NIfTI processing, and a column for each after CIFTI.
            by_row = "coverage" in table
            names = table.iloc[:, 0] if by_row else table.columns
            values = pd.to_numeric(table["coverage"] if by_row else table.max(), errors="coerce")
            shares |= dict(zip(map(str, names), values.fillna(0), strict=True))
    return series.coverage * [shares.get(name, 1) for name in series.regions]
