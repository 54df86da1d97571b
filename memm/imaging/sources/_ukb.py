"""UK Biobank field 20227, zipped or unpacked: a cleaned native run and its warp."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from memm.imaging._faults import UnusableScan
from memm.imaging._run import Run
from memm.imaging.formats import FSL_TEMPLATE
from memm.imaging.sources._nifti import NiftiRuns

if TYPE_CHECKING:
    from memm.imaging._series import Series
    from memm.imaging.atlas import VolumeAtlas
    from memm.imaging.extraction import Scan
    from memm.imaging.store import Record

_ICA_FOLDER = "fMRI/rfMRI.ica"
_CLEANED_RUN = "filtered_func_data_clean.nii.gz"


class UkbRuns(NiftiRuns):
    name = "ukb"

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        return (
            "Cleaned native-space runs in the layout of UK Biobank field 20227 were averaged "
            f"within {regions}, through each run's FNIRT warp with trilinear interpolation."
        )

    def visits(self, runs: list[Run]) -> list[str]:
        return [run.path for run in runs]  # a visit has one run

    def files_read(self, run: Run) -> list[str]:
        files = super().files_read(run)
        if not run.path.endswith(".zip"):
            inner = ukb_files(run.path)
            files[0:1] = [inner.bold, inner.mask, inner.warp, inner.reference, inner.motion]
        return files

    def files_for_cleaning(self, run: Run) -> list[str]:
        return []

    def open_volumes(self, run: Run, atlas: "VolumeAtlas") -> "Scan":
        from memm.imaging.extraction import Scan, run_header
        from memm.imaging.formats import exists

        files = ukb_files(run.path)
        if not exists(files.bold):
            if exists(files.unusable):
                detail = "It has no cleaned run."
                raise UnusableScan("marked unusable by UK Biobank", run.path, detail)
            raise UnusableScan("file absent", files.bold, "Correct the path or fetch field 20227.")
        warp = run.warp or files.warp
        if not exists(warp):
            detail = "Without this warp the atlas does not fit the run; fetch field 20227 again."
            raise UnusableScan("native space and no warp", warp, detail)
        return Scan(
            files.bold,
            run_header(files.bold),
            self.masks(run) + ((files.mask,) if exists(files.mask) else ()),
            FSL_TEMPLATE,
            warp=warp,
            reference=files.reference,
        )

    def annotate(self, run: Run, series: "Series") -> "Series":
        from memm.imaging.formats import mcflirt_displacement

        return replace(series, mean_fd=mcflirt_displacement(ukb_files(run.path).motion))


class UkbFiles(NamedTuple):
    bold: str
    mask: str
    warp: str
    reference: str
    motion: str
    unusable: str


def ukb_files(root: str) -> UkbFiles:
    """`root` is the zip, the folder it was unpacked to, its `fMRI` or its `rfMRI.ica` folder."""
    root = root.removesuffix(f"/{_CLEANED_RUN}").rstrip("/")
    if root.endswith(".ica"):
        folder = root
    elif root.endswith("/fMRI"):
        folder = f"{root}/rfMRI.ica"
    else:
        folder = f"{root}/{_ICA_FOLDER}"
    return UkbFiles(
        bold=f"{folder}/{_CLEANED_RUN}",
        mask=f"{folder}/mask.nii.gz",
        warp=f"{folder}/reg/example_func2standard_warp.nii.gz",
        reference=f"{folder}/reg/example_func2standard.nii.gz",
        motion=f"{folder}/mc/prefiltered_func_data_mcf.par",
        unusable=os.path.normpath(f"{folder}/../unusable"),
    )
