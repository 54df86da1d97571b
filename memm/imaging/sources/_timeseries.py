"""Regional time series that someone else extracted."""

from memm.imaging._run import Run
from memm.imaging.sources._runs import OpenRun, RunSource


class ReadySeries(RunSource):
    name = "timeseries"
    origin = "Ready-made time series of {regions} were used."
    takes_parts = True

    def open(self, run: Run) -> OpenRun:
        from memm.imaging.formats import read_ready_series

        return OpenRun(lambda: read_ready_series(run.parts))
