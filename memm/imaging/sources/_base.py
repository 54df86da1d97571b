"""What every source of imaging data offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from memm._files import PathLike
from memm._findings import Findings
from memm.imaging._run import Listing, Run
from memm.imaging._settings import EdgeSettings, ImagingSettings

if TYPE_CHECKING:
    import pandas as pd

    from memm.imaging.mediators import Account


class Source(ABC):
    """One kind of input. A source with a file for each run extends `RunSource`."""

    name: ClassVar[str]
    needs_atlas: ClassVar[bool] = False

    def __init__(self, imaging: ImagingSettings) -> None:
        self.imaging = imaging
        path = imaging["path"]
        self.paths = [path] if isinstance(path, str) else list(path)

    def tables(self) -> list[str]:
        """The files that hold everyone's data, which Snakemake can take as inputs."""
        return []

    def list_runs(self) -> Listing:
        """Everyone's runs, by ID. Someone who is expected but has no scan has an empty list."""
        return {}

    def files_read(self, run: Run) -> list[str]:
        """The files that a run's regional means come from, whether or not they exist."""
        return [*run.parts, *filter(None, (run.mask, run.warp))]

    def files_for_cleaning(self, run: Run) -> list[str]:
        """The run's other files. A change to them does not reread the scan."""
        return []

    def files_of(self, run: Run) -> list[str]:
        return self.files_read(run) + self.files_for_cleaning(run)

    @abstractmethod
    def people(self) -> "pd.Index":
        """Everyone with imaging data, found without opening a scan."""

    @abstractmethod
    def write_mediators(
        self,
        edges: EdgeSettings,
        series_files: Sequence[str],
        withdrawals: Sequence[PathLike],
        out: PathLike,
    ) -> "Account":
        """Write an analysis's people × mediators table."""

    @abstractmethod
    def check(
        self, selections: Mapping[str, EdgeSettings], withdrawals: list[str], findings: Findings
    ) -> None:
        """Add to `findings` what `memm check` should say."""
