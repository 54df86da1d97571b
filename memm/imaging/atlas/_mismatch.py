"""Signs that a label table, although it names every value, is another atlas's."""

import re
from pathlib import PurePath

import numpy as np

from memm._errors import input_error
from memm.imaging.atlas._base import Atlas
from memm.imaging.atlas._groups import groups_by_name
from memm.imaging.atlas._labels import Region, read_labels

_MIDLINE_MM = 4
# What a file's name can say about which version of an atlas it belongs to.
_VERSION_MARKS = {
    "network order": re.compile(r"(Kong)2022|(?<!\d)(7|17)_?Networks|Schaefer(7|17)n", re.I),
    "number of parcels": re.compile(r"(?<![\dS])(\d+)_?Parcels|Schaefer\d+n(\d+)p", re.I),
    "4S size": re.compile(r"4S(\d+)"),
    "subcortical scale": re.compile(r"(?:Tian|Subcortex)_?S([1-4])", re.I),
}
# Each of Schaefer's orders has networks of its own.
_NETWORK_ORDERS = {
    "kong": re.compile(r"[LR]H_(Language|Aud|Visual[ABC]|SalVenAttn[AB])_"),
    "17": re.compile(r"^17Networks_|[LR]H_(VisCent|SomMotA|DefaultA)_"),
    "7": re.compile(r"^7Networks_|[LR]H_(Vis|SomMot|Default)_\w*\d"),
}


def require_same_version(data: str, labels: str, regions: list[Region]) -> None:
    """Refuse a table that names or file names show to be of another version than the `data`."""
    theirs, own = _version_in_name(data), _version_in_name(labels)
    for order, pattern in _NETWORK_ORDERS.items():
        if any(pattern.search(region.name) for region in regions):
            own["network order"] = order
            break
    for mark in own.keys() & theirs.keys():
        if own[mark] != theirs[mark]:
            raise input_error(
                labels,
                f"its {mark} is {own[mark]}, but that of {data} is {theirs[mark]}. The versions "
                "number their parcels differently, so the regions would be wrongly named.",
                "Give the table and the data of one version.",
            )


def _version_in_name(path: str) -> dict[str, str]:
    matches = {mark: form.search(PurePath(path).name) for mark, form in _VERSION_MARKS.items()}
    return {mark: match[match.lastindex or 0].lower() for mark, match in matches.items() if match}


def label_warnings(atlas: Atlas, labels: str | None) -> list[str]:
    rows = read_labels(labels) if labels else []
    if not rows:
        return []
    values = atlas.labels if len(rows) == len(atlas.labels) else range(1, len(rows) + 1)
    table = {row.label or value: row.name for row, value in zip(rows, values, strict=True)}
    warnings = []
    rows_within = sum(label <= atlas.labels[-1] for label in table)
    if len(atlas.labels) > 0.9 * rows_within and rows_within < len(table):
        warnings.append(
            f"The atlas image has only the first {rows_within} of the label table's {len(table)} "
            "regions. If the table is that of a larger version, the regions are wrongly named."
        )
    x = atlas.centres()[:, 0]
    sides = np.array([_side(table[label]) for label in atlas.labels])
    crossed = np.flatnonzero(sides * x < -_MIDLINE_MM)
    if len(crossed) > 1 and (x < 0).any() and (x > 0).any():
        warnings.append(
            f"{len(crossed)} regions, such as {table[atlas.labels[crossed[0]]]}, lie in the other "
            "hemisphere than their names say. Check that the label table is this atlas's own, and "
            "that the image is not mirrored."
        )
    return warnings


def _side(name: str) -> int:
    """The sign of x that a name implies, or 0."""
    groups = groups_by_name(name, "anatomy")
    return ("right" in groups) - ("left" in groups)


def template_warning(scans: str | None, atlas: str | None, runs: int) -> str | None:
    # A bare "MNI152" or "MNI" names no particular template.
    if scans is None or scans.casefold() in ("mni", "mni152", (atlas or "").casefold()):
        return None
    subject = f"{runs:,} runs are" if runs > 1 else "1 run is"
    if atlas is None:
        return (
            f"{subject} in {scans}, and the atlas's template is unknown. Make sure that it is the "
            "same, and name it in imaging.atlas_space."
        )
    return (
        f"{subject} in {scans}, but the atlas is in {atlas}. Templates differ by millimetres, "
        f"which matters for small nuclei: use the atlas's version for {scans}."
    )
