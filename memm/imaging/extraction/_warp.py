"""Folding a FNIRT warp and an atlas into one sparse matrix over a native run's voxels.

FNIRT's field says where each template voxel lies in the run. Interpolating there and averaging
over a region are both linear, so the run is never resampled and the warp never inverted.
"""

import itertools

import nibabel as nib
import numpy as np
from fsl.data import constants
from fsl.data.image import Nifti
from fsl.transform import affine, fnirt, nonlinear

from memm.imaging._faults import UnusableScan
from memm.imaging.atlas import VolumeAtlas, Weights, fsl_template_grid
from memm.imaging.extraction._space import native_sign
from memm.imaging.formats import Grid, exists, grid_of, read_header, read_image

# Some versions of convertwarp leave the intent at 0.
_DISPLACEMENTS = (constants.FSL_FNIRT_DISPLACEMENT_FIELD, constants.NIFTI_INTENT_NONE)


def warped_weights(
    atlas: VolumeAtlas, run_header: nib.Nifti1Header, warp: str, reference: str | None = None
) -> Weights:
    """`reference` is an image on the template's grid, for fields that do not store that grid."""
    data, header = read_image(warp, volumes=3)
    intent = int(header["intent_code"])
    if intent not in (*_DISPLACEMENTS, constants.FSL_CUBIC_SPLINE_COEFFICIENTS):
        detail = f"Its intent code is {intent}; give FNIRT displacements or cubic coefficients."
        raise UnusableScan("warp of an unknown kind", warp, detail)
    if not np.isfinite(data).all():
        raise UnusableScan("file damaged", warp, "The warp has missing values; fetch it again.")

    grid = _template_grid(header, atlas, warp, reference)
    if grid.same_as(grid_of(run_header)) and not grid.same_as(atlas.grid) and native_sign(header):
        detail = "It is on the run's own grid; give the one that takes the run to the template."
        raise UnusableScan("warp in the wrong direction", warp, detail)
    voxels, regions, shares = atlas.placed_on(grid)
    points = np.column_stack(np.unravel_index(voxels, grid.shape, order="F")).astype(np.float64)
    positions = _positions_in_run(points, data, header, Nifti(run_header), _as_fsl_header(grid))
    return _trilinear(positions, regions, shares, grid_of(run_header).shape, len(atlas.labels))


def _template_grid(
    header: nib.Nifti1Header, atlas: VolumeAtlas, warp: str, reference: str | None
) -> Grid:
    if header["intent_code"] not in _DISPLACEMENTS:
        # A coefficient file keeps the template's size in these fields, but not its position.
        shape = tuple(round(float(header[f"qoffset_{axis}"])) for axis in "xyz")
        voxel_size = [float(header[f"intent_p{axis}"]) for axis in "123"]
    elif header["sform_code"] or header["qform_code"]:
        return grid_of(header)
    else:
        shape, voxel_size = grid_of(header).shape, header.get_zooms()[:3]
    candidates = [fsl_template_grid(2), fsl_template_grid(1), atlas.grid]
    if reference and exists(reference):
        candidates.insert(0, grid_of(read_header(reference)))
    for grid in candidates:
        if grid.shape == shape and np.allclose(nib.affines.voxel_sizes(grid.affine), voxel_size):
            return grid
    detail = (
        f"It was made for a grid of {shape} voxels, which is neither FSL's MNI152 nor the atlas's. "
        "Give the atlas on that grid."
    )
    raise UnusableScan("warp to an unknown template", warp, detail)


def _as_fsl_header(grid: Grid) -> Nifti:
    return Nifti(nib.Nifti1Image(np.broadcast_to(np.uint8(0), grid.shape), grid.affine).header)


def _positions_in_run(
    points: np.ndarray, data: np.ndarray, header: nib.Nifti1Header, run: Nifti, template: Nifti
) -> np.ndarray:
    """Map template voxels to fractional voxels of the run."""
    if header["intent_code"] in _DISPLACEMENTS:
        image = nib.Nifti1Image(data, template.voxToWorldMat)
        return nonlinear.DeformationField(image, run, template).transform(points, "voxel", "voxel")
    field = fnirt.readFnirt(nib.Nifti1Image(data, None, header), run, template)
    # The field's own `transform` evaluates the splines over the whole grid, mostly background.
    linear = affine.concat(field.refToSrcMat, template.getAffine("voxel", "fsl"))
    millimetres = affine.transform(points, linear) + field.displacements(points)
    return affine.transform(millimetres, run.getAffine("fsl", "voxel"))


def _trilinear(
    positions: np.ndarray,
    regions: np.ndarray,
    shares: np.ndarray,
    shape: tuple[int, ...],
    region_count: int,
) -> Weights:
    last = np.array(shape) - 1
    inside = ((positions > -1e-6) & (positions < last + 1e-6)).all(axis=1)
    positions = np.clip(positions[inside], 0, last)
    lower = np.floor(positions).astype(np.int32)
    fractions = (positions - lower).T
    strides = np.cumprod([1, *shape[:2]])
    first_corner, regions, shares = lower @ strides, regions[inside], shares[inside]
    entries = []
    for corner in itertools.product((0, 1), repeat=3):
        x, y, z = (f if upper else 1 - f for f, upper in zip(fractions, corner, strict=True))
        values = shares * x * y * z
        used = values > 0  # which also leaves out corners past the last voxel
        entries.append((regions[used], first_corner[used] + strides @ corner, values[used]))
    rows, voxels, values = map(np.concatenate, zip(*entries, strict=True))
    return Weights.from_entries(rows, voxels, values, region_count)
