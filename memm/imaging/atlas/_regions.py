"""An atlas's regions with their names, groups and positions."""

import re

import numpy as np

from memm._errors import MemmError, input_error
from memm.imaging._settings import ImagingSettings
from memm.imaging.atlas._groups import regrouped
from memm.imaging.atlas._labels import Region, read_labels
from memm.imaging.atlas._volume import Atlas

_LEFT = re.compile(r"(^|[\W_])(L|(?i:lh|left))($|[\W_])")
_RIGHT = re.compile(r"(^|[\W_])(R|(?i:rh|right))($|[\W_])")
_MIDLINE_MM = 4


def atlas_of(imaging: ImagingSettings, required: bool = False) -> Atlas | None:
    """Scans need an atlas; ready-made series and tables may have one, to place their regions."""
    if path := imaging["atlas"]:
        return Atlas(path, imaging["atlas_space"])
    if required:
        raise MemmError("imaging.atlas is not set. Give the path of a label image.")
    return None


def regions_of(imaging: ImagingSettings, atlas: Atlas | None, names: list[str]) -> list[Region]:
    """The label table's regions or, without one, the `names` that the data itself gives."""
    if labels := imaging["labels"]:
        regions = atlas_regions(atlas, labels) if atlas else read_labels(labels)
    elif atlas:
        raise MemmError("imaging.labels is not set. Give the table that names the atlas's labels.")
    else:
        regions = [Region(name) for name in names]
    return regrouped(regions, imaging.get("groups"))


def atlas_regions(atlas: Atlas, labels: str) -> list[Region]:
    """Match the table to the image by label value."""
    regions = read_labels(labels)
    centres = dict(zip(atlas.labels, map(tuple, atlas.centres().round(1).tolist()), strict=True))
    if unnamed := sorted(set(centres) - {region.label for region in regions}):
        raise input_error(
            labels,
            f"{len(unnamed)} of the values in {atlas.path} have no row, such as {unnamed[-1]}.",
            "Give this atlas's own table, whose index is the value in the image (0 is background).",
        )
    # A general lookup table, such as FreeSurfer's, mostly lists regions of other atlases.
    if len(regions) > 2 * len(centres):
        regions = [region for region in regions if region.label in centres]
    return [region._replace(centre=centres.get(region.label or 0)) for region in regions]


def label_warnings(atlas: Atlas, labels: str) -> list[str]:
    """Signs that the table, although it names every value, is another atlas's."""
    table = {region.label or 0: region.name for region in read_labels(labels)}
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
    if len(crossed) > 1 and x.min() < 0 < x.max():
        warnings.append(
            f"{len(crossed)} regions, such as {table[atlas.labels[crossed[0]]]}, lie in the other "
            "hemisphere than their names say. Check that the label table is this atlas's own, and "
            "that the image is not mirrored."
        )
    return warnings


def _side(name: str) -> int:
    """The sign of x that a name implies, or 0."""
    return bool(_RIGHT.search(name)) - bool(_LEFT.search(name))
