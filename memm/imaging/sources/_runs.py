"""Sources with a file for each run, which become edges by way of regional series."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._findings import Findings
from memm.imaging._run import Listing, Run
from memm.imaging._settings import EdgeSettings
from memm.imaging.sources._base import Source
from memm.imaging.sources._listing import runs_from_patterns, runs_from_sheet
from memm.imaging.sources._patterns import ID
from memm.imaging.sources._pooling import require_one_task, require_one_visit, ukb_visits

if TYPE_CHECKING:
    import pandas as pd

    from memm.imaging._series import Series
    from memm.imaging.atlas import Atlas
    from memm.imaging.extraction import Cleaning, Scan
    from memm.imaging.mediators import Account


class OpenRun(NamedTuple):
    """A run whose files were found. `read` does the slow part."""

    read: Callable[[], "Series"]
    scan: "Scan | None" = None


class RunSource(Source):
    origin: ClassVar[str]  # the methods' first sentence, with a place for {regions}
    takes_parts: ClassVar[bool] = False
    has_confounds: ClassVar[bool] = False

    @cached_property
    def atlas(self) -> "Atlas | None":
        from memm.imaging.atlas import atlas_of

        return atlas_of(self.imaging, required=self.needs_atlas)

    @cached_property
    def cleaning(self) -> "Cleaning":
        from memm.imaging.extraction import Cleaning

        return Cleaning.from_settings(self.imaging["cleaning"], self.has_confounds)

    @abstractmethod
    def open(self, run: Run) -> OpenRun:
        """Find a run's files and judge its header, or raise `UnusableScan`."""

    def clean(self, run: Run, series: "Series") -> "Series":
        """Do all that follows the cache: add head motion, censor and denoise."""
        from memm.imaging.extraction import clean

        return clean(series, run.path, self.cleaning)

    def describe_origin(self, regions: str, warped: bool) -> str:
        return self.origin.format(regions=regions)

    def find_runs(self) -> Listing:
        """List runs when `imaging.path` is not a sample sheet."""
        return runs_from_patterns(self.paths)

    def visits(self, runs: list[Run]) -> list[str]:
        """One file for each visit that a person's runs come from."""
        return ukb_visits(runs)

    def describe_sought(self) -> str:
        return "scan"

    def list_runs(self) -> Listing:
        path, mask = self.paths[0], self.imaging.get("mask")
        if len(self.paths) > 1 and not self.takes_parts:
            raise MemmError(
                f"imaging.path is a list, which `source: {self.name}` does not take. Give one."
            )
        if mask and not self.needs_atlas:
            raise MemmError(f"imaging.mask does not apply to `source: {self.name}`. Leave it out.")
        is_sheet = len(self.paths) == 1 and ID not in path and Path(path).is_file()
        listing = runs_from_sheet(path) if is_sheet else self.find_runs()
        if not any(listing.values()):
            fix = "Correct imaging.path; names are case-sensitive."
            raise input_error(path, f"no {self.describe_sought()} was found.", fix)
        for person, runs in listing.items():
            require_one_visit(self.visits(runs))
            if not is_sheet and "task-" not in path:
                require_one_task(runs)
            if mask:
                runs[:] = [run._replace(mask=run.mask or mask.replace(ID, person)) for run in runs]
        return dict(sorted(listing.items()))

    def people(self) -> "pd.Index":
        from memm._tables import normalise_ids

        return normalise_ids(self.list_runs())

    def write_mediators(
        self,
        edges: EdgeSettings,
        series_files: Sequence[str],
        withdrawals: Sequence[PathLike],
        out: PathLike,
    ) -> "Account":
        from memm.imaging.mediators import write_edge_table

        return write_edge_table(self, edges, series_files, withdrawals, out)

    def check(
        self, selections: Mapping[str, EdgeSettings], withdrawals: list[str], findings: Findings
    ) -> None:
        from memm.imaging._check import check_runs

        check_runs(self, selections, withdrawals, findings)
