"""What every source of imaging data offers."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from memm._errors import MemmError
from memm.imaging._run import Listing, Run
from memm.imaging._settings import ImagingSettings
from memm.imaging.atlas import named_atlases
from memm.imaging.formats import FSL_TEMPLATE

if TYPE_CHECKING:
    import pandas as pd

    from memm.imaging.atlas import Atlas, FetchedAtlas, Region


class Source(ABC):
    """One kind of input. A source with a file for each run extends `RunSource`."""

    name: ClassVar[str]
    needs_atlas: ClassVar[bool] = False
    usual_template: ClassVar[str] = FSL_TEMPLATE  # picks the version of an atlas given by name
    usual_grouping: ClassVar[str | None] = None  # for regions that are given no groups

    def __init__(self, imaging: ImagingSettings) -> None:
        self.imaging = imaging
        path = imaging.get("path", [])
        self.paths = [path] if isinstance(path, str) else list(path)

    @abstractmethod
    def people(self) -> "pd.Index":
        """Everyone with imaging data, found without opening a scan."""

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

    @property
    def atlas_file(self) -> str | None:
        """`imaging.atlas`, unless that is the name of an atlas to fetch."""
        atlas = self.imaging.get("atlas")
        return None if atlas in named_atlases() else atlas

    @cached_property
    def fetched_atlas(self) -> "FetchedAtlas | None":
        if self.atlas_file or not (name := self.imaging["atlas"]):
            return None
        from memm.imaging.atlas import fetch_atlas

        template = self.imaging["atlas_space"] or self.imaging["scan_space"] or self.usual_template
        return fetch_atlas(name, template)

    @cached_property
    def atlas(self) -> "Atlas | None":
        """Scans need an atlas; ready-made data may have one, to place their regions."""
        from memm.imaging.atlas import open_atlas

        if path := self.fetched_atlas.image if self.fetched_atlas else self.atlas_file:
            return open_atlas(path, self.imaging["atlas_space"])
        if self.needs_atlas:
            raise MemmError(
                "imaging.atlas is not set. Give a label image, a .dlabel.nii file or an atlas's "
                "name. For series that are already parcellated, set imaging.source to timeseries."
            )
        return None

    @property
    def labels(self) -> str | None:
        return self.imaging["labels"] or (self.fetched_atlas.labels if self.fetched_atlas else None)

    def regions(self, names: list[str]) -> list["Region"]:
        """`names` are the data's own, which serve if there is no label table."""
        from memm.imaging.atlas import groups_by_name, regions_of

        regions = regions_of(self.atlas, self.labels, self.imaging["groups"], names)
        grouping = self.fetched_atlas.groups if self.fetched_atlas else self.usual_grouping
        if grouping is None or any(region.groups for region in regions):
            return regions
        return [region._replace(groups=groups_by_name(region.name, grouping)) for region in regions]
