"""From a 4D NIfTI run to its regions' time series, not yet cleaned."""

from dataclasses import dataclass

import nibabel as nib
import numpy as np

from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series, refuse_blank_volumes
from memm.imaging.atlas import VolumeAtlas, Weights
from memm.imaging.extraction._means import regional_means
from memm.imaging.extraction._space import require_standard_space
from memm.imaging.formats import (
    grid_of,
    is_cifti,
    read_header,
    read_image,
    repetition_time,
    resample_nearest,
    template_in_name,
    volume_count,
)


@dataclass(frozen=True)
class Scan:
    """A run whose files were found and whose header is fit for the atlas."""

    bold: str
    header: nib.Nifti1Header
    masks: tuple[str, ...]
    template: str | None
    warp: str | None = None
    reference: str | None = None


def open_standard_scan(
    path: str,
    masks: tuple[str, ...],
    atlas: VolumeAtlas,
    scan_space: str | None,
    *,
    names_space: bool,
) -> Scan:
    """Judge the header of a run with no warp. `names_space`: its maker always writes `space-`."""
    header = run_header(path)
    declared = scan_space is not None
    require_standard_space(path, header, atlas.grid, names_space=names_space, declared=declared)
    return Scan(path, header, masks, template_in_name(path) or scan_space)


def check_companions(scan: Scan) -> None:
    """Raise what `read_scan` would for a mask or a warp that is absent or on the wrong grid."""
    for mask in scan.masks:
        _require_fitting_mask(scan, mask, read_header(mask))
    if scan.warp:
        read_header(scan.warp)


def read_scan(scan: Scan, atlas: VolumeAtlas) -> Series:
    weights = _weights(scan, atlas)
    if not len(weights.voxels):
        detail = (
            "No voxel of it lies both in the atlas and in the mask; check that all three align."
        )
        raise UnusableScan("no region in view", scan.bold, detail)
    values, coverage = regional_means(scan.bold, scan.header, weights)
    refuse_blank_volumes(values, scan.bold)
    return Series(
        regions=[str(label) for label in atlas.labels],
        values=values,
        coverage=coverage,
        volumes=len(values),
        t_r=repetition_time(scan.header),
        template=scan.template,
    )


def _require_fitting_mask(scan: Scan, path: str, header: nib.Nifti1Header) -> None:
    if scan.warp and not grid_of(header).same_as(grid_of(scan.header)):
        detail = "With a warp, the mask must be on the run's own grid."
        raise UnusableScan("mask in another space", path, detail)


def run_header(path: str) -> nib.Nifti1Header:
    header = read_header(path)
    if is_cifti(header):
        detail = (
            "A dense series needs a .dlabel.nii atlas, and a parcellated one `source: timeseries`."
        )
        raise UnusableScan("CIFTI under a volume atlas", path, detail)
    if volume_count(header) < 3 or volume_count(header) != header.get_data_shape()[3]:
        detail = f"Its shape is {header.get_data_shape()}; give a 4D run of at least 3 volumes."
        raise UnusableScan("not a 4D run", path, detail)
    return header


def _weights(scan: Scan, atlas: VolumeAtlas) -> Weights:
    grid = grid_of(scan.header)
    if scan.warp:
        from memm.imaging.extraction._warp import warped_weights

        weights = warped_weights(atlas, scan.header, scan.warp, scan.reference)
    else:
        weights = atlas.weights_on(grid)
    for path in scan.masks:
        data, header = read_image(path)
        _require_fitting_mask(scan, path, header)
        mask = resample_nearest(np.nan_to_num(data) != 0, grid_of(header), grid)
        weights = weights.restricted_to(mask.ravel(order="F")[weights.voxels] != 0)
    return weights
