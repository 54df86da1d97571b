"""Regional time series that someone else extracted."""

from dataclasses import replace
from typing import TYPE_CHECKING

from memm.imaging._run import Run
from memm.imaging.sources._runs import OpenRun, RunSource

if TYPE_CHECKING:
    from memm.imaging._series import Series

_GLOBAL_SIGNAL = "global_signal"  # as UK Biobank's parcellated series name it
_UNUSED_GLOBAL_SIGNAL = (
    "hold a global signal, which is no region and was not removed. To remove it, set "
    "imaging.cleaning.global_signal."
)


class ReadySeries(RunSource):
    name = "timeseries"
    origin = "Ready-made time series of {regions} were used."
    takes_parts = True

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.formats import read_ready_series

        return OpenRun(lambda: read_ready_series(run.parts))

    def annotate(self, run: Run, series: "Series") -> "Series":
        if _GLOBAL_SIGNAL in series.regions:
            is_region = [name != _GLOBAL_SIGNAL for name in series.regions]
            series = replace(
                series,
                regions=[name for name in series.regions if name != _GLOBAL_SIGNAL],
                values=series.values[:, is_region],
                coverage=series.coverage[is_region],
                global_signal=series.values[:, is_region.index(False)],
                notes=[] if self.cleaning.global_signal else [_UNUSED_GLOBAL_SIGNAL],
            )
        return super().annotate(run, series)
