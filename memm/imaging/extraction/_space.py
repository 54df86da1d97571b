"""Refusing to average a run under an atlas that lies in another space."""

import nibabel as nib
import numpy as np

from memm.imaging._faults import UnusableScan
from memm.imaging.formats import Grid, entities, grid_of, is_native_space, template_in_name

_UKB_NATIVE_SHAPE = (88, 88, 64)
_SCANNER, _ALIGNED = 1, 2  # NIfTI's codes; higher ones name a template


def require_standard_space(
    path: str, header: nib.Nifti1Header, atlas_grid: Grid, *, names_space: bool, declared: bool
) -> None:
    """Raise if the run is native, or looks so and its template was not `declared`."""
    on_atlas_grid = atlas_grid.shares_voxels_with(grid_of(header))
    fix = "Give its warp, or a run in standard space."
    sign = _proof(path, header, names_space, on_atlas_grid)
    if not (sign or declared or on_atlas_grid):
        sign = _suspicion(path, header)
        fix += " If it is one, name its template in imaging.scan_space (or --scan-space)."
    if sign:
        detail = f"{sign}, so the atlas does not fit it. {fix}"
        raise UnusableScan("native space and no warp", path, detail)


def _proof(
    path: str, header: nib.Nifti1Header, names_space: bool, on_atlas_grid: bool
) -> str | None:
    space = entities(path).get("space")
    if is_native_space(space):
        return f"Its name says space-{space}"
    if names_space and space is None:
        return "Its name has no space-<template>"
    if "rfMRI.ica/filtered_func_data_clean.nii" in path:
        return "UK Biobank's cleaned run is native (`source: ukb` finds its warp)"
    if grid_of(header).shape == _UKB_NATIVE_SHAPE and not on_atlas_grid:
        return "It has UK Biobank's native grid"
    if not header["sform_code"] and not header["qform_code"]:
        return "Its header gives no orientation"
    return None


def _suspicion(path: str, header: nib.Nifti1Header) -> str | None:
    if _code(header) > _ALIGNED or template_in_name(path):
        return None
    if entities(path).get("desc") == "preproc":
        return "Its name has no space-<template>"
    return native_sign(header)


def native_sign(header: nib.Nifti1Header) -> str | None:
    if _code(header) == _SCANNER:
        return "Its header gives scanner coordinates"
    if np.abs(nib.affines.obliquity(header.get_best_affine())).max() > 1e-3:
        return "Its slices are oblique, as no template's are"
    return None


def _code(header: nib.Nifti1Header) -> int:
    return int(header["sform_code"] or header["qform_code"])
