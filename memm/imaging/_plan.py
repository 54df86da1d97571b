"""Splitting people into jobs, and telling Snakemake when a job is out of date.

Scans are not Snakemake inputs: 40,000 of them would take minutes to plan, and an absent one would
stop the run. Each batch instead has a stamp of its files' names, sizes and times as a parameter.
"""

import os
import zlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from memm._workflow import digest, file_status
from memm.imaging._run import Listing
from memm.imaging._settings import EdgeSettings, ImagingAnalysis, ImagingSettings, chosen_mediators
from memm.imaging.atlas import BUILT_IN_GROUPS
from memm.imaging.sources import source_of

# Each job takes the whole section, less the keys that cannot change what it writes.
_NOT_FOR_MEDIATORS = ("batch_size",)
_NAMING_AND_QUALITY = (*_NOT_FOR_MEDIATORS, "labels", "groups", "quality")
_NOT_FOR_READING = (*_NAMING_AND_QUALITY, "measures")
_NOT_FOR_PEOPLE = (*_NAMING_AND_QUALITY, "atlas", "mask", "atlas_space", "cleaning")
# Five times the measured cost, for slower cores and a busy file system.
_SECONDS_A_RUN = 15


class ImagingInputs(NamedTuple):
    """The user's files behind an analysis's mediators, for the report's fingerprints."""

    files: list[tuple[str, str]]  # each with its role
    scans: dict[str, list[str]]  # by person


def imaging_inputs(imaging: ImagingSettings, analysis: ImagingAnalysis) -> ImagingInputs:
    source = source_of(imaging)
    scans = {
        person: [path for run in runs for path in source.files_of(run)]
        for person, runs in source.list_runs().items()
    }
    return ImagingInputs(_files_by_role(imaging, analysis["edges"]), scans)


def _files_by_role(imaging: ImagingSettings, edges: EdgeSettings) -> list[tuple[str, str]]:
    files = [
        ("Atlas", source_of(imaging).atlas_file),
        ("Region labels", imaging["labels"]),
        ("Region groups", None if imaging["groups"] in BUILT_IN_GROUPS else imaging["groups"]),
        ("Edge list", edges.get("list")),
        *(("Imaging phenotypes", path) for path in source_of(imaging).tables()),
        *(("Imaging measures", table["path"]) for table in imaging["measures"]),
        *(("Labels of measures", table.get("labels")) for table in imaging["measures"]),
    ]
    return [(role, path) for role, path in files if path]


def analysis_settings(analysis: Mapping[str, Any]) -> Any:
    """The keys of an analysis that are this stage's."""
    return {key: analysis[key] for key in ImagingAnalysis.__annotations__}


def batch_of(person: str, batches: int) -> int:
    """Depends on the ID alone, so that a newcomer moves nobody to another batch."""
    return zlib.crc32(os.fsencode(person)) % batches


def _without(section: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    return {key: value for key, value in section.items() if key not in keys}


class ScanPlan:
    """What the rules ask about the cohort. Nothing is listed until one of them asks."""

    def __init__(self, imaging: ImagingSettings) -> None:
        self._imaging = imaging
        self._source = source_of(imaging)
        self._members: dict[int, dict[int, list[str]]] = {}
        self.listing_settings = _without(imaging, _NOT_FOR_PEOPLE)
        self.reading_settings = _without(imaging, _NOT_FOR_READING)
        self.mediator_settings = _without(imaging, _NOT_FOR_MEDIATORS)

    @cached_property
    def _listing(self) -> Listing:
        return self._source.list_runs()

    def table_input(self) -> list[str]:
        return self._source.tables()

    def measure_inputs(self) -> list[str]:
        tables = self._imaging["measures"]
        return [path for table in tables for path in (table["path"], table.get("labels")) if path]

    def series_files(self, analysis: ImagingAnalysis, template: str) -> list[str]:
        return self.batch_files(template) if chosen_mediators(self._imaging, analysis).edges else []

    def atlas_input(self) -> list[str]:
        atlas = self._source.atlas_file
        return [atlas] if atlas and self._source.needs_atlas else []

    def mediator_inputs(self, edges: EdgeSettings) -> list[str]:
        """The user's table, and the files that name, group and select regions."""
        return [path for _, path in _files_by_role(self._imaging, edges)]

    def batch_files(self, template: str) -> list[str]:
        """Fill in `{batch}` and `{batches}`. The count doubles as the cohort grows."""
        batches = 1
        while batches * self._imaging["batch_size"] < len(self._listing):
            batches *= 2
        return [template.format(batch=k, batches=batches) for k in sorted(self._split(batches))]

    def minutes_for(self, wildcards: Any, attempt: int) -> int:
        runs = sum(len(self._listing[person]) for person in self._people_in(wildcards))
        return (5 + runs * _SECONDS_A_RUN // 60) * 2 ** (attempt - 1)

    def people_stamp(self, wildcards: Any) -> str:
        return digest(
            [*self._listing, *map(file_status, self.table_input() + self.measure_inputs())]
        )

    def batch_stamp(self, wildcards: Any) -> str:
        lines = [*map(file_status, self.atlas_input())]
        for person in self._people_in(wildcards):
            lines.append(person)
            for run in self._listing[person]:
                lines += map(file_status, self._source.files_of(run))
        return digest(lines)

    def _people_in(self, wildcards: Any) -> list[str]:
        return self._split(int(wildcards.batches)).get(int(wildcards.batch), [])

    def _split(self, batches: int) -> dict[int, list[str]]:
        if batches not in self._members:
            members = self._members[batches] = {}
            for person in self._listing:
                members.setdefault(batch_of(person, batches), []).append(person)
        return self._members[batches]
