"""Denoised runs in standard space, or in native space with a warp."""

from typing import TYPE_CHECKING, ClassVar

from memm.imaging._run import Run
from memm.imaging.formats import sidecar_of
from memm.imaging.sources._runs import OpenRun, RunSource

if TYPE_CHECKING:
    from memm.imaging.atlas import Atlas
    from memm.imaging.extraction import Scan


class NiftiRuns(RunSource):
    name = "nifti"
    needs_atlas = True
    origin = "Resting-state runs in standard space were averaged within {regions}."
    names_space: ClassVar[bool] = False  # whether a name without `space-` means native space

    def files_for_cleaning(self, run: Run) -> list[str]:
        return [sidecar_of(run.path)]

    def masks(self, run: Run) -> tuple[str, ...]:
        return (run.mask,) if run.mask else ()

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.extraction import read_scan

        atlas = self.atlas
        assert atlas is not None
        scan = self.open_volumes(run, atlas)
        return OpenRun(lambda: read_scan(scan, atlas), scan)

    def open_volumes(self, run: Run, atlas: "Atlas") -> "Scan":
        from memm.imaging.extraction import Scan, open_standard_scan, run_header

        masks, space = self.masks(run), self.imaging["scan_space"]
        if run.warp:
            return Scan(run.path, run_header(run.path), masks, space, warp=run.warp)
        return open_standard_scan(run.path, masks, atlas, space, names_space=self.names_space)

    def describe_origin(self, regions: str, warped: bool) -> str:
        if not warped:
            return self.origin.format(regions=regions)
        return (
            f"Resting-state runs were averaged within {regions}, those in native space through "
            "their FNIRT warps with trilinear interpolation."
        )
