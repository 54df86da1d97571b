"""Sources with a file for each run, which become edges by way of regional series."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from memm._errors import MemmError, input_error
from memm.imaging._run import Listing, Run
from memm.imaging.formats import (
    coverage_files_of,
    is_xcpd_output,
    motion_files_of,
    outlier_files_of,
    without_concatenations,
)
from memm.imaging.sources._base import Source
from memm.imaging.sources._listing import runs_from_patterns, runs_from_sheet
from memm.imaging.sources._patterns import ID
from memm.imaging.sources._pooling import (
    in_sessions,
    require_distinct_runs,
    require_one_atlas,
    require_one_task,
    require_one_visit,
    ukb_visits,
)

if TYPE_CHECKING:
    import pandas as pd

    from memm.imaging._series import Series
    from memm.imaging.extraction import Cleaning
    from memm.imaging.store import Record

# Settings that only some sources can apply.
_OWN_SETTINGS = ("mask", "parcellations", "matrix_scale")


class OpenRun(NamedTuple):
    """A run whose files were found. `read` does the slow part."""

    read: Callable[[], "Series"]
    volumes: int | None = None  # if the header tells
    t_r: float | None = None
    template: str | None = None


class RunSource(Source):
    origin: ClassVar[str]  # the methods' first sentence, with a place for {regions}
    takes_parts: ClassVar[bool] = False  # whether `path` may be a list
    has_confounds: ClassVar[bool] = False
    gives_series: ClassVar[bool] = True  # or else connectivity that is already computed
    own_settings: ClassVar[tuple[str, ...]] = ()  # those of `_OWN_SETTINGS` that it takes

    @abstractmethod
    def open(self, run: Run) -> OpenRun:
        """Find a run's files and judge its header, or raise `UnusableScan`."""

    def find_runs(self) -> Listing:
        """List runs when `imaging.path` is not a sample sheet."""
        return runs_from_patterns(self.paths)

    def visits(self, runs: list[Run]) -> list[str]:
        """One file for each visit that a person's runs come from. Two are refused."""
        return ukb_visits(runs)

    def describe_sought(self) -> str:
        return "scan"

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        """`runs` are the stored facts about the runs that were used."""
        return self.origin.format(regions=regions)

    @cached_property
    def cleaning(self) -> "Cleaning":
        from memm.imaging.extraction import Cleaning

        return Cleaning.from_settings(self.imaging["cleaning"], self.has_confounds)

    def annotate(self, run: Run, series: "Series") -> "Series":
        """Add what the run's other files say, such as head motion. This follows the cache."""
        if not is_xcpd_output(run.path):
            return series
        from memm.imaging.formats import with_xcpd_tables

        return with_xcpd_tables(series, run.parts)

    def clean(self, run: Run, series: "Series") -> "Series":
        from memm.imaging.extraction import clean

        return clean(self.annotate(run, series), run.path, self.cleaning)

    def files_for_cleaning(self, run: Run) -> list[str]:
        if not is_xcpd_output(run.path):
            return []
        coverage = [table for part in run.parts for table in coverage_files_of(part)]
        return outlier_files_of(run.path) + motion_files_of(run.path) + coverage

    def list_runs(self) -> Listing:
        self._refuse_idle_settings()
        path, mask = self.paths[0], self.imaging.get("mask")
        is_sheet = len(self.paths) == 1 and ID not in path and Path(path).is_file()
        listing = runs_from_sheet(path) if is_sheet else self.find_runs()
        if not any(listing.values()):
            fix = "Correct imaging.path; names are case-sensitive."
            raise input_error(path, f"no {self.describe_sought()} was found.", fix)
        if self.imaging["sessions"]:
            listing = in_sessions(listing, self.imaging["sessions"])
        if not self.needs_atlas:
            require_one_atlas(listing)
        for person, runs in listing.items():
            if len(runs) > 1:
                kept = without_concatenations([run.path for run in runs])
                runs[:] = [run for run in runs if run.path in kept]
            require_one_visit(self.visits(runs))
            if not is_sheet:
                require_distinct_runs(runs)
            if not is_sheet and "task-" not in path:
                require_one_task(runs)
            if mask:
                runs[:] = [run._replace(mask=run.mask or mask.replace(ID, person)) for run in runs]
        return dict(sorted(listing.items()))

    def people(self) -> "pd.Index":
        from memm._tables import normalise_ids

        return normalise_ids(self.list_runs())

    def _refuse_idle_settings(self) -> None:
        if len(self.paths) > 1 and not self.takes_parts:
            raise MemmError(
                f"imaging.path is a list, which `source: {self.name}` does not take. Give one."
            )
        for key in _OWN_SETTINGS:
            if self.imaging.get(key) and key not in self.own_settings:
                raise MemmError(
                    f"imaging.{key} does not apply to `source: {self.name}`. Leave it out."
                )
