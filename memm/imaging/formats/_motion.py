"""Mean framewise displacement, from each pipeline's record of head motion."""

import io
from pathlib import Path

import numpy as np

from memm.imaging.formats._bids import confound_files_of
from memm.imaging.formats._streams import read_bytes


def mcflirt_displacement(path: str) -> float | None:
    try:
        parameters = np.loadtxt(io.BytesIO(read_bytes(path)), ndmin=2)
    except ValueError:  # motion only describes the run, which is sound without it
        return None
    if parameters.shape[1] != 6 or len(parameters) < 2 or not np.isfinite(parameters).all():
        return None
    # Power's framewise displacement: three rotations as arcs on a 50 mm sphere, three shifts.
    steps = np.abs(np.diff(parameters, axis=0))
    return float((steps @ [50, 50, 50, 1, 1, 1]).mean())


def fmriprep_displacement(bold: str) -> float | None:
    """Mean framewise displacement over all volumes, from the run's confound table."""
    import pandas as pd

    for path in filter(Path.is_file, map(Path, confound_files_of(bold))):
        try:
            column = pd.read_csv(path, sep="\t", usecols=["framewise_displacement"], dtype=float)
        except (OSError, ValueError):
            return None
        mean = float(column.mean().iloc[0])
        return mean if np.isfinite(mean) else None
    return None
