"""An atlas's regions with their names, groups and positions."""

import numpy as np

from memm._errors import MemmError, input_error
from memm.imaging.atlas._base import Atlas
from memm.imaging.atlas._dlabel import CiftiAtlas
from memm.imaging.atlas._groups import regrouped
from memm.imaging.atlas._labels import Region, read_labels, with_distinct_names
from memm.imaging.atlas._mismatch import require_same_version
from memm.imaging.atlas._volume import VolumeAtlas
from memm.imaging.formats import is_cifti, read_header


def open_atlas(path: str, template: str | None = None) -> Atlas:
    return CiftiAtlas(path) if is_cifti(read_header(path)) else VolumeAtlas(path, template)


def regions_of(
    atlas: Atlas | None, labels: str | None, groups: str | None, names: list[str]
) -> list[Region]:
    """The atlas's or the label table's regions or, without either, the data's own `names`."""
    if atlas and not (labels or atlas.names):
        raise MemmError("imaging.labels is not set. Give the table that names the atlas's labels.")
    if atlas:
        regions = atlas_regions(atlas, labels)
    else:
        regions = read_labels(labels) if labels else [Region(name) for name in names]
    return regrouped(regions, groups)


def atlas_regions(atlas: Atlas, labels: str | None) -> list[Region]:
    """Match the table to the image by label value. Without one, the file's own names serve."""
    if labels:
        regions = _with_values(read_labels(labels), atlas, labels)
        require_same_version(atlas.path, labels, regions)
        _require_a_row_for_each(regions, atlas, labels)
    else:
        names = (Region(atlas.names.get(label) or str(label), label) for label in atlas.labels)
        regions = with_distinct_names(list(names))
    centres = dict(zip(atlas.labels, atlas.centres().round(1), strict=True))
    # A general lookup table, such as FreeSurfer's, mostly lists regions of other atlases.
    if len(regions) > 2 * len(centres):
        regions = [region for region in regions if region.label in centres]
    known = {label: tuple(xyz.tolist()) for label, xyz in centres.items() if np.isfinite(xyz).all()}
    return [
        region._replace(centre=known.get(region.label or 0, region.centre)) for region in regions
    ]


def _with_values(regions: list[Region], atlas: Atlas, labels: str) -> list[Region]:
    """Give a list of bare names the image's values, ascending, if the counts leave no doubt."""
    if regions[0].label is not None:
        return regions
    if len(regions) == len(atlas.labels):
        values = atlas.labels
    elif len(regions) == atlas.labels[-1] and atlas.labels[0] > 0:  # some have no voxel
        values = list(range(1, len(regions) + 1))
    else:
        raise input_error(
            labels,
            f"it lists {len(regions)} names, but {atlas.path} has {len(atlas.labels)} regions.",
            "Give this atlas's own list, or a table with the columns index and name.",
        )
    return [region._replace(label=value) for region, value in zip(regions, values, strict=True)]


def _require_a_row_for_each(regions: list[Region], atlas: Atlas, labels: str) -> None:
    if unnamed := sorted(set(atlas.labels) - {region.label for region in regions}):
        raise input_error(
            labels,
            f"{len(unnamed)} of the values in {atlas.path} have no row, such as {unnamed[-1]}.",
            "Give this atlas's own table, whose index is the value in the image (0 is background).",
        )
    # A CIFTI atlas has names of its own, which a table may replace but not reorder.
    own = {name: label for label, name in atlas.names.items() if label in atlas.labels}
    if len(own) == len(atlas.labels):
        for region in regions:
            if own.get(region.name, region.label) != region.label:
                raise input_error(
                    labels,
                    f"{region.name} is label {region.label}, but {own[region.name]} in the atlas.",
                    "Give this atlas's own table, or none.",
                )
