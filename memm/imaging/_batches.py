"""Splitting people into jobs, and telling Snakemake when a job is out of date.

Scans are not Snakemake inputs: 40,000 of them would take minutes to plan, and an absent one would
stop the run. Each batch instead has a stamp of its files' names, sizes and times as a parameter.
"""

import os
import zlib
from functools import cached_property
from typing import Any

from memm._workflow import digest, file_status
from memm.imaging._listing import Listing, files_for_cleaning, files_read, list_runs

BUILT_IN_GROUPS = ("brainnetome", "schaefer_tian")

_READING_KEYS = ("source", "path", "atlas", "mask", "task", "scan_space", "atlas_space", "cleaning")
_LISTING_KEYS = ("source", "path", "task")
# Five times the measured cost, for slower cores and a busy file system.
_SECONDS_A_RUN = 15


def batch_of(person: str, batches: int) -> int:
    """Depends on the ID alone, so that a newcomer moves nobody to another batch."""
    return zlib.crc32(os.fsencode(person)) % batches


class ScanPlan:
    """What the rules ask about the cohort. Nothing is listed until one of them asks."""

    def __init__(self, imaging: dict[str, Any]) -> None:
        self._imaging = imaging
        self._members: dict[int, dict[int, list[str]]] = {}
        self.is_table = imaging["source"] == "table"
        self.listing_settings = {key: imaging[key] for key in _LISTING_KEYS}
        self.reading_settings = {key: imaging.get(key) for key in _READING_KEYS}
        self.mediator_settings = {
            key: value for key, value in imaging.items() if key != "batch_size"
        }

    @cached_property
    def _listing(self) -> Listing:
        return {} if self.is_table else list_runs(self._imaging)

    def table_input(self) -> list[str]:
        return [self._imaging["path"]] if self.is_table else []

    def atlas_input(self) -> list[str]:
        reads_images = self._imaging["source"] not in ("table", "timeseries")
        return [self._imaging["atlas"]] if reads_images and self._imaging.get("atlas") else []

    def mediator_inputs(self, edges: dict[str, Any]) -> list[str]:
        """The user's table, and the files that name, group and select regions."""
        groups = self._imaging.get("groups")
        own_groups = None if groups in BUILT_IN_GROUPS else groups
        files = (self._imaging.get("atlas"), self._imaging.get("labels"), own_groups)
        return [path for path in (*self.table_input(), *files, edges.get("list")) if path]

    def batch_files(self, template: str) -> list[str]:
        """Fill in `{batch}` and `{batches}`. The count doubles as the cohort grows."""
        batches = 1
        while batches * self._imaging["batch_size"] < len(self._listing):
            batches *= 2
        return [template.format(batch=k, batches=batches) for k in sorted(self._split(batches))]

    def minutes_for(self, wildcards: Any) -> int:
        runs = sum(len(self._listing[person]) for person in self._people_in(wildcards))
        return 5 + runs * _SECONDS_A_RUN // 60

    def people_stamp(self) -> str:
        return digest([*self._listing, *map(file_status, self.table_input())])

    def batch_stamp(self, wildcards: Any) -> str:
        source = self._imaging["source"]
        lines = [*map(file_status, self.atlas_input())]
        for person in self._people_in(wildcards):
            lines.append(person)
            for run in self._listing[person]:
                lines += map(file_status, files_read(run, source) + files_for_cleaning(run, source))
        return digest(lines)

    def _people_in(self, wildcards: Any) -> list[str]:
        return self._split(int(wildcards.batches)).get(int(wildcards.batch), [])

    def _split(self, batches: int) -> dict[int, list[str]]:
        if batches not in self._members:
            members = self._members[batches] = {}
            for person in self._listing:
                members.setdefault(batch_of(person, batches), []).append(person)
        return self._members[batches]
