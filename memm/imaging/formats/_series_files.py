"""Regional time series that others made: text with or without a header, or CIFTI ptseries."""

import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import read_table, to_numbers
from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series, refuse_blank_volumes
from memm.imaging.formats._cifti import Cifti, starts_as_cifti
from memm.imaging.formats._streams import read_bytes, split_archive

UNNAMED_COLUMN = "column_"  # followed by its number, from 1

NOT_A_REGION = re.compile(
    r"|unnamed( column|:) \d+|index|time|timepoint|volume|frame|file|sub-brick"
    r"|\?\?\?|unknown|background.*|.*medial_wall",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[-+]?([\d.,\s]*[.,]\d+(e[-+]?\d+)?|\d+\.?e[-+]\d+)", re.IGNORECASE)
_WHOLE_OR_MISSING = re.compile(r"-?\d+|nan?|n/a|", re.IGNORECASE)
_ROW_NAMES = "label_name"
_LAYOUTS = "Give a column a region, or a row a region under `label_name`."


class _Part(NamedTuple):
    names: list[str] | None  # None without a header
    values: np.ndarray
    t_r: float | None = None


def read_ready_series(paths: tuple[str, ...]) -> Series:
    """Join the parts (such as cortex and subcortex) side by side."""
    parts = [_read_part(path) for path in paths]
    regions: list[str] = []
    for names, values, _ in parts:
        numbers = range(len(regions) + 1, len(regions) + values.shape[1] + 1)
        regions += [f"{UNNAMED_COLUMN}{k}" for k in numbers] if names is None else names
    lengths = [len(part.values) for part in parts]
    if len(set(lengths)) > 1:
        detail = f"Its parts have {lengths} volumes; give parts of the same run."
        raise UnusableScan("parts of different lengths", paths[0], detail)
    require_distinct_names(regions, paths[0])
    values = np.hstack([part.values for part in parts])
    values = values[np.isfinite(values).any(axis=1)]  # an empty row is a censored volume
    if len(regions) < 2 or not lengths[0]:
        raise UnusableScan("not a time series", paths[0], f"It is nearly empty. {_LAYOUTS}")
    complete = np.isfinite(values).all(axis=0)
    values[:, ~complete] = np.nan
    if len(values):
        refuse_blank_volumes(values, paths[0])
    return Series(regions, values, complete.astype(np.float64), lengths[0], parts[0].t_r)


def require_distinct_names(regions: list[str], path: str) -> None:
    if len(set(regions)) < len(regions):
        twice = next(name for name in regions if regions.count(name) > 1)
        raise UnusableScan("region named twice", path, f"Give {twice} one column.")


def _read_part(path: str) -> _Part:
    content = read_bytes(path)
    if starts_as_cifti(content):
        file = Cifti(path, "ptseries")
        part = _Part(file.parcel_names(), file.values(), file.repetition_time())
    else:
        try:
            part = _parse_plain(content, path)
        except UnusableScan:
            raise
        except ValueError as error:
            if split_archive(path)[1]:
                raise UnusableScan("not a time series", path, f"{_LAYOUTS} ({error})") from None
            part = _parse_any(path)
    if _is_correlation_matrix(part.values):
        raise UnusableScan("not a time series", path, "It is a matrix; use `source: matrices`.")
    if part.names is None:
        steps = np.diff(part.values[:, 0])
        is_time = len(steps) > 2 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01)
        return part._replace(values=part.values[:, int(is_time) :])
    if "timepoint_0" in part.names:
        raise UnusableScan("not a time series", path, f"Its rows have no names. {_LAYOUTS}")
    keep = [not NOT_A_REGION.fullmatch(name) for name in part.names]
    names = [name for name, kept in zip(part.names, keep, strict=True) if kept]
    return _Part(names, part.values[:, keep], part.t_r)


def _is_correlation_matrix(values: np.ndarray) -> bool:
    is_square = values.shape[0] == values.shape[1] > 2
    return is_square and np.allclose(values, values.T, atol=1e-6, equal_nan=True)


def _is_header(cells: list[str]) -> bool:
    """Whole numbers are label values if they ascend; any others, and decimals, are data."""
    if any(map(_DECIMAL.fullmatch, cells)):
        return False
    if not all(map(_WHOLE_OR_MISSING.fullmatch, cells)):
        return True
    numbers = [int(cell) for cell in cells if cell.isdigit()]
    return len(numbers) >= len(cells) - 1 and numbers == sorted(set(numbers))


def _parse_plain(content: bytes, path: str) -> _Part:
    """Programs write these files, 40,000 to a study, so pandas' numeric parser goes first."""
    comments = []
    while content.startswith(b"#"):  # in AFNI's and NumPy's files, the last may be the header
        line, _, content = content.partition(b"\n")
        comments.append(re.sub(rb"^# +", b"", line))
    first_line = content.partition(b"\n")[0].rstrip(b"\r")
    separator = "\t" if b"\t" in first_line else "," if b"," in first_line else r"\s+"

    def cells(line: bytes) -> list[str]:
        row = pd.read_csv(io.BytesIO(line), sep=separator, header=None, dtype=str, na_filter=False)
        return [cell.strip() for cell in row.iloc[0]]

    first = cells(first_line)
    if any(";" in cell or "," in cell for cell in first) and not re.search(
        "[a-df-z]", first[0], re.I
    ):
        raise ValueError("semicolons or decimal commas")
    has_header = _is_header(first)
    names = first if has_header else None
    if not has_header and comments and comments[-1].strip():
        names = last if len(last := cells(comments[-1])) == len(first) else None
        if names and not _is_header(names):
            raise UnusableScan("not a time series", path, "Its first row of numbers starts with #.")
    by_row = first[0] == _ROW_NAMES
    body = pd.read_csv(
        io.BytesIO(content),
        sep=separator,
        header=None,
        skiprows=int(has_header),
        dtype={0: str} if by_row else None,
    )
    if body.shape[1] != len(first):
        raise ValueError("the header and the rows differ in length")
    if by_row:
        return _Part([str(n).strip() for n in body[0]], body.iloc[:, 1:].to_numpy(np.float64).T)
    if names is None:
        is_margin = not first[-1] and body.iloc[:, -1].isna().all()  # a separator ends each line
        return _Part(None, body.to_numpy(np.float64)[:, : len(first) - is_margin])
    kept = [k for k, name in enumerate(names) if name not in ("File", "Sub-brick")]  # 3dROIstats
    return _Part([names[k] for k in kept], body[kept].to_numpy(np.float64))


def _parse_any(path: str) -> _Part:
    try:
        table = read_table(path)
        has_header = _is_header(list(table))
        if not has_header:
            table = read_table(path, header=False)
        row_names = table.pop(_ROW_NAMES) if _ROW_NAMES in table else None
        values = np.array([to_numbers(table[name], path) for name in table], ndmin=2)
    except MemmError as error:
        cause = str(error).removeprefix(f"{path}: ")
        raise UnusableScan("not a time series", path, f"{_LAYOUTS} ({cause})") from None
    if row_names is not None:
        return _Part(list(map(str, row_names)), values)
    return _Part(list(table) if has_header else None, values.T)
