"""One run under one atlas, for the Python interface and `memm connectivity`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm.imaging._run import Run
from memm.imaging._series import Series
from memm.imaging.atlas import atlas_regions, label_warnings, template_warning
from memm.imaging.extraction import Cleaning
from memm.imaging.sources import NiftiRuns, UkbRuns


class NamedSeries(NamedTuple):
    """`series` has a column for each row of the label table, under that row's name."""

    series: Series
    present: np.ndarray  # the regions with enough coverage and signal
    warnings: list[str]


def read_one_scan(
    bold: PathLike,
    atlas: PathLike,
    labels: PathLike | None,
    mask: PathLike | None,
    warp: PathLike | None,
    scan_space: str | None,
    min_coverage: float,
    cleaning: Cleaning,
) -> NamedSeries:
    if not 0 <= min_coverage <= 1:
        raise MemmError(f"min_coverage is {min_coverage}. Give a share between 0 and 1.")
    run = Run((os.fspath(bold),), *(os.fspath(path) if path else None for path in (mask, warp)))
    settings: Any = {
        "path": run.path,
        "atlas": os.fspath(atlas),
        "atlas_space": None,
        "labels": os.fspath(labels) if labels else None,
        "scan_space": scan_space,
    }
    is_ukb = run.path.endswith(".zip") or Path(bold).is_dir()
    source = (UkbRuns if is_ukb else NiftiRuns)(settings)
    source.cleaning = cleaning
    image = source.atlas
    assert image is not None
    regions = atlas_regions(image, source.labels)
    series = source.clean(run, source.open(run).read())

    columns = np.searchsorted([region.label or 0 for region in regions], image.labels)
    values, coverage = np.full((len(series.values), len(regions)), np.nan), np.zeros(len(regions))
    values[:, columns], coverage[columns] = series.values, series.coverage
    present = (np.ptp(values, axis=0) > 0) & (coverage >= min_coverage)
    if present.sum() < 2:
        raise input_error(
            bold,
            f"only {present.sum()} of the atlas's regions have enough coverage and signal.",
            "Check that the run, the atlas and the mask are in the same space.",
        )
    warnings = [
        template_warning(series.template, image.template, runs=1),
        *label_warnings(image, source.labels),
    ]
    names = [region.name for region in regions]
    named = replace(series, regions=names, values=values, coverage=coverage)
    return NamedSeries(named, present, list(filter(None, warnings)))
