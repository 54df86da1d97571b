"""Regional time series that others made: UK Biobank's fields 31014-31019, XCP-D and the like."""

import io
import re

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import read_table, to_numbers
from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series, refuse_blank_volumes
from memm.imaging.formats._streams import read_bytes, split_archive

_NOT_A_REGION = re.compile(
    r"|unnamed( column|:) \d+|index|time|timepoint|volume|frame"
    r"|\?\?\?|unknown|background.*|.*medial_wall",
    re.IGNORECASE,
)
_ROW_NAMES = "label_name"
_LAYOUTS = "Give a column a region under its name, or a row a region under `label_name`."


def read_ready_series(parts: tuple[str, ...]) -> Series:
    """Join the parts (such as cortex and subcortex) side by side."""
    names, blocks = zip(*map(_read_part, parts), strict=True)
    regions = [name for part in names for name in part]
    lengths = [len(block) for block in blocks]
    if len(set(lengths)) > 1:
        detail = f"Its parts have {lengths} volumes; give parts of the same run."
        raise UnusableScan("parts of different lengths", parts[0], detail)
    if len(set(regions)) < len(regions):
        twice = next(name for name in regions if regions.count(name) > 1)
        raise UnusableScan("region named twice", parts[0], f"Give {twice} one series.")
    values = np.hstack(blocks)
    values = values[np.isfinite(values).any(axis=1)]  # an empty row is a censored volume
    if len(values) < 3 or len(regions) < 2:
        raise UnusableScan("not a time series", parts[0], f"It is nearly empty. {_LAYOUTS}")
    complete = np.isfinite(values).all(axis=0)
    values[:, ~complete] = np.nan
    refuse_blank_volumes(values, parts[0])
    return Series(regions, values, complete.astype(np.float64), volumes=lengths[0])


def _read_part(path: str) -> tuple[list[str], np.ndarray]:
    content = read_bytes(path)
    try:
        names, values = _parse_plain(content)
    except ValueError as error:
        if split_archive(path)[1]:
            raise UnusableScan("not a time series", path, f"{_LAYOUTS} ({error})") from None
        names, values = _parse_any(path)
    if any(re.fullmatch(r"-?\d*[.,]\d+(e[-+]?\d+)?", name) for name in names):
        raise UnusableScan("not a time series", path, f"It has no header. {_LAYOUTS}")
    if "timepoint_0" in names:
        raise UnusableScan("not a time series", path, f"Its rows have no names. {_LAYOUTS}")
    keep = [not _NOT_A_REGION.fullmatch(name) for name in names]
    return [name for name, kept in zip(names, keep, strict=True) if kept], values[:, keep]


def _parse_plain(content: bytes) -> tuple[list[str], np.ndarray]:
    """Programs write these files, 40,000 to a study, so pandas' numeric parser goes first."""
    first_line = content.partition(b"\n")[0]
    options = {"sep": "\t" if b"\t" in first_line else ",", "header": None}
    header = pd.read_csv(io.BytesIO(first_line), dtype=str, na_filter=False, **options)
    names = [name.strip() for name in header.iloc[0]]
    by_row = names[0] == _ROW_NAMES
    body = pd.read_csv(
        io.BytesIO(content), skiprows=1, dtype={0: str} if by_row else None, **options
    )
    if body.shape[1] != len(names):
        raise ValueError("the header and the rows differ in length")
    if by_row:
        return [str(name).strip() for name in body[0]], body.iloc[:, 1:].to_numpy(np.float64).T
    return names, body.to_numpy(np.float64)


def _parse_any(path: str) -> tuple[list[str], np.ndarray]:
    try:
        table = read_table(path)
        row_names = table.pop(_ROW_NAMES) if _ROW_NAMES in table else None
        values = np.array([to_numbers(table[name], path) for name in table], ndmin=2)
    except MemmError as error:
        cause = str(error).removeprefix(f"{path}: ")
        raise UnusableScan("not a time series", path, f"{_LAYOUTS} ({cause})") from None
    return (list(table), values.T) if row_names is None else (list(map(str, row_names)), values)
