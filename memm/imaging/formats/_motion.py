"""Mean framewise displacement, from each pipeline's record of head motion.

Motion only describes a run, which is sound without it, so an absent or faulty record gives None.
"""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from memm.imaging.formats._streams import exists, read_bytes

# Power's framewise displacement takes rotations as arcs on a sphere of this radius.
_HEAD_RADIUS_MM = 50


def mcflirt_displacement(path: str) -> float | None:
    """Three rotations in radians, then three shifts."""
    return _from_parameters(path, [_HEAD_RADIUS_MM] * 3 + [1] * 3)


def hcp_displacement(path: str) -> float | None:
    """Three shifts, three rotations in degrees, then their six derivatives."""
    return _from_parameters(path, [1] * 3 + [_HEAD_RADIUS_MM * np.pi / 180] * 3 + [0] * 6)


def tabled_displacement(tables: Iterable[str]) -> float | None:
    """From the first table that exists. XCP-D censors by the filtered column if there is one."""
    import pandas as pd

    columns = ("framewise_displacement_filtered", "framewise_displacement")
    for path in filter(exists, tables):
        try:
            content = io.BytesIO(read_bytes(path))
            table = pd.read_csv(content, sep="\t", usecols=columns.__contains__, dtype=float)
            mean = float(table[next(name for name in columns if name in table)].mean())
        except (ValueError, StopIteration):
            return None
        return mean if np.isfinite(mean) else None
    return None


def _from_parameters(path: str, millimetres: Sequence[float]) -> float | None:
    if not exists(path):
        return None
    try:
        parameters = np.loadtxt(io.BytesIO(read_bytes(path)), ndmin=2)
    except ValueError:
        return None
    columns = parameters.shape[1]
    if columns not in (6, len(millimetres)) or len(parameters) < 2:
        return None
    mean = float((np.abs(np.diff(parameters, axis=0)) @ np.array(millimetres[:columns])).mean())
    return mean if np.isfinite(mean) else None
