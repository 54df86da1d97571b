"""Connectivity that someone else computed, in a file for each run."""

from typing import TYPE_CHECKING, ClassVar

from memm._errors import MemmError
from memm.imaging._run import Run
from memm.imaging.sources._runs import OpenRun, RunSource

if TYPE_CHECKING:
    from memm.imaging._series import Series
    from memm.imaging.store import Record


class ReadyMatrices(RunSource):
    name = "matrices"
    origin = "Ready-made connectivity matrices of {regions} were used, as Fisher z."
    gives_series = False
    own_settings: ClassVar[tuple[str, ...]] = ("matrix_scale",)

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.formats import read_matrix

        return OpenRun(lambda: read_matrix(run.path, self.imaging["matrix_scale"]))

    def clean(self, run: Run, series: "Series") -> "Series":
        if self.cleaning.is_active:
            raise MemmError(f"`source: {self.name}` cannot apply imaging.cleaning. Leave that out.")
        return series


class UkbIcaMatrices(ReadyMatrices):
    name = "ukb_ica"
    own_settings = ()

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        field = "".join(f" (field {number})" for number in runs[0]["atlases"])
        return (
            f"Connectivity between {regions}, independent components in UK Biobank's layout"
            f"{field}, was used as distributed, as z statistics."
        )

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.formats import read_ukb_ica

        return OpenRun(lambda: read_ukb_ica(run.path))
