"""Denoised runs: NIfTI volumes in standard space or with a warp, and CIFTI dense series."""

from typing import TYPE_CHECKING, ClassVar

from memm._errors import MemmError
from memm.imaging._run import Run
from memm.imaging.formats import sidecar_of
from memm.imaging.sources._runs import OpenRun, RunSource

if TYPE_CHECKING:
    from memm.imaging.atlas import CiftiAtlas, VolumeAtlas
    from memm.imaging.extraction import Scan
    from memm.imaging.store import Record


class NiftiRuns(RunSource):
    """The atlas decides whether runs are read as volumes or as grayordinates."""

    name = "nifti"
    needs_atlas = True
    own_settings: ClassVar[tuple[str, ...]] = ("mask",)
    origin = "Resting-state runs in standard space were averaged within {regions}."
    names_space: ClassVar[bool] = False  # whether a name without `space-` means native space

    @property
    def wants_cifti(self) -> bool:
        """From the atlas's name alone, for choosing among a run's files."""
        return (self.atlas_file or "").removesuffix(".gz").endswith(".dlabel.nii")

    def files_for_cleaning(self, run: Run) -> list[str]:
        return [sidecar_of(run.path), *super().files_for_cleaning(run)]

    def masks(self, run: Run) -> tuple[str, ...]:
        return (run.mask,) if run.mask else ()

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.atlas import CiftiAtlas, VolumeAtlas
        from memm.imaging.extraction import check_companions, read_scan
        from memm.imaging.formats import repetition_time, volume_count

        atlas = self.atlas
        if isinstance(atlas, CiftiAtlas):
            return self._open_dense(run, atlas)
        assert isinstance(atlas, VolumeAtlas)
        scan = self.open_volumes(run, atlas)
        check_companions(scan)
        volumes, t_r = volume_count(scan.header), repetition_time(scan.header)
        return OpenRun(lambda: read_scan(scan, atlas), volumes, t_r, scan.template)

    def open_volumes(self, run: Run, atlas: "VolumeAtlas") -> "Scan":
        from memm.imaging.extraction import Scan, open_standard_scan, run_header

        masks, space = self.masks(run), self.imaging["scan_space"]
        if run.warp:
            return Scan(run.path, run_header(run.path), masks, space, warp=run.warp)
        return open_standard_scan(run.path, masks, atlas, space, names_space=self.names_space)

    def _open_dense(self, run: Run, atlas: "CiftiAtlas") -> OpenRun:
        from memm.imaging.extraction import read_dense_series
        from memm.imaging.formats import Cifti

        if run.mask or run.warp:
            raise MemmError("A mask or a warp does not apply to CIFTI runs. Leave it out.")
        file = Cifti(run.path, "dtseries")
        return OpenRun(lambda: read_dense_series(file, atlas), file.columns, file.repetition_time())

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        if not any(run.get("warped") for run in runs):
            return self.origin.format(regions=regions)
        return (
            f"Resting-state runs were averaged within {regions}, those in native space through "
            "their FNIRT warps with trilinear interpolation."
        )


class CiftiRuns(NiftiRuns):
    name = "cifti"
    own_settings = ()
    origin = "Resting-state CIFTI dense series were averaged within {regions}."
