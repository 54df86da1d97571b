"""Finding each region among the columns of a ready-made series or matrix."""

import re

import numpy as np

from memm.imaging.atlas._labels import Region

# ABIDE's #10, AFNI's Mean_10, UK Biobank's IC10, and memm's name for a column without one.
_NUMBERED = re.compile(r"#?(?:Mean_|IC|(column_))?(\d+)")


def columns_of(regions: list[Region], columns: list[str]) -> np.ndarray:
    """Each region's column, or -1: by name, else by label value, else by position."""
    matches = [match for name in columns if (match := _NUMBERED.fullmatch(name))]
    is_headerless = any(match[1] for match in matches)
    if is_headerless and len(columns) != len(regions):
        return np.full(len(regions), -1)  # nothing shows which column is lacking
    by_name = _positions([region.name for region in regions], columns)
    if (by_name >= 0).any() or len(matches) < len(columns):
        return by_name
    numbers, labels = [int(match[2]) for match in matches], [region.label for region in regions]
    either_counts = None in labels or _counts_up(numbers) or _counts_up(labels)
    if either_counts and len(numbers) == len(labels) and set(numbers) != set(labels):
        return np.arange(len(regions))
    # A header that counts from 0 holds positions, unless it has one more column, the background.
    are_positions = numbers[0] == 0 and _counts_up(numbers) and set(numbers[1:]) != set(labels)
    if not are_positions and (set(labels) <= set(numbers) or set(numbers) - {0} <= set(labels)):
        return _positions(labels, numbers)
    return by_name


def _positions(wanted: list, among: list) -> np.ndarray:
    places = {key: place for place, key in enumerate(among)}
    return np.array([places.get(key, -1) for key in wanted], int)


def _counts_up(numbers: list) -> bool:
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))
