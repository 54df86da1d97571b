"""The few people whose runs `memm check` opens."""

import io
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from memm._findings import Findings
from memm.imaging._run import Listing, Run
from memm.imaging._series import Series
from memm.imaging.atlas import template_warning
from memm.imaging.formats import split_archive
from memm.imaging.mediators import too_short_or_restless
from memm.imaging.sources import OpenRun, RunSource
from memm.imaging.store import Record, SeriesFile, add_person, writing_series_into

# Opening every one of 40,000 zips would take minutes on a cluster's file system.
_PEOPLE_OPENED = 50
# A study this small is read in full. Of a larger one, people are read until one passes.
_BYTES_OF_A_SMALL_STUDY = 100_000_000
_MOST_TRIED = 5


class Sample:
    """People spread over the cohort. Their headers and tables are judged at once."""

    def __init__(self, source: RunSource, listing: Listing, findings: Findings) -> None:
        self.source, self._listing = source, listing
        self._quality = source.imaging["quality"]
        self._people = list(listing)[:: -(-len(listing) // _PEOPLE_OPENED)]
        self._read: dict[str, io.BytesIO] = {}
        self.is_everyone = (
            len(self._people) == len(listing) and self._size() < _BYTES_OF_A_SMALL_STUDY
        )
        self._records = {person: self._open(person) for person in self._people}
        done = "all were read" if self.is_everyone else f"those of {len(self._people)} were opened"
        runs = sum(map(len, listing.values()))
        findings.notes.append(f"{runs:,} runs of {len(listing):,} people; {done}.")
        self._report_failures(findings)
        self._report_exclusions(findings)

    def trials(self) -> Iterator[list[SeriesFile]]:
        """Stored series to build mediators from: everyone's, or else one person's after another."""
        if self.is_everyone:
            yield list(self._read.values())
            return
        for person in [p for p in self._people if self._passes(p)][:_MOST_TRIED]:
            if person not in self._read:
                self._read[person] = self._store(person, _in_full)[0]
            yield [self._read[person]]

    def _size(self) -> int:
        runs = (run for runs in self._listing.values() for run in runs)
        files = {Path(split_archive(p)[0]) for run in runs for p in self.source.files_read(run)}
        return sum(file.stat().st_size for file in files if file.is_file())

    def _open(self, person: str) -> list[Record]:
        if not self.is_everyone:
            return self._store(person, _header_only)[1]
        self._read[person], records = self._store(person, _in_full)
        return records

    def _store(
        self, person: str, read: Callable[[Run, OpenRun], Series]
    ) -> tuple[io.BytesIO, list[Record]]:
        file = io.BytesIO()
        with writing_series_into(file) as writer:
            add_person(writer, self.source, person, self._listing[person], read)
        return file, writer.records

    def _exclusion(self, record: Record) -> str | None:
        return too_short_or_restless(record, self._quality) or record.get("reason")

    def _passes(self, person: str) -> bool:
        return not all(map(self._exclusion, self._records[person]))

    def _report_failures(self, findings: Findings) -> None:
        failed = [own[0] for own in self._records.values() if all(map(_is_failure, own))]
        checked = len(self._people)
        # A sample's share is only an estimate, so it stops a run only when it is far too high.
        allowed = self._quality["max_failed_share"] + (0.15 if checked < len(self._listing) else 0)
        too_many = len(failed) > allowed * checked or len(failed) == checked
        for reason, count in Counter(record["reason"] for record in failed).most_common():
            example = next(record["detail"] for record in failed if record["reason"] == reason)
            report = findings.faults if too_many else findings.notes
            report.append(f"{count} of {checked} people checked have no usable scan. {example}")

    def _report_exclusions(self, findings: Findings) -> None:
        sound = [r for own in self._records.values() for r in own if not _is_failure(r)]
        measured = [record for record in sound if "volumes" in record]
        lengths = [r["volumes_kept"] for r in measured if r["volumes_kept"] is not None]
        before = len(findings.faults)
        if lengths and max(lengths) < self._quality["min_volumes"]:
            findings.faults.append(
                f"The runs checked keep at most {max(lengths)} volumes, fewer than "
                f"imaging.quality.min_volumes ({self._quality['min_volumes']}). Lower it."
            )
        if self._quality["max_motion"] and measured and all(r["mean_fd"] is None for r in measured):
            findings.faults.append(
                "imaging.quality.max_motion is set, but these runs come with no motion estimate. "
                "Leave it out, and exclude by a motion column of the phenotype table."
            )
        reasons = Counter(filter(None, map(self._exclusion, sound)))
        if reasons and len(findings.faults) == before:
            report = findings.notes if any(map(self._passes, self._people)) else findings.faults
            counts = "; ".join(f"{reason}: {count}" for reason, count in reasons.most_common())
            report.append(
                f"{reasons.total()} of {len(sound)} runs checked will be excluded ({counts}), by "
                "imaging.quality or imaging.cleaning."
            )
        atlas = self.source.atlas
        for template, count in Counter(record.get("template") for record in sound).items():
            if (
                atlas
                and not self.is_everyone
                and (text := template_warning(template, atlas.template, count))
            ):
                findings.notes.append(f"Of those checked, {text}")


def _is_failure(record: Record) -> bool:
    return "reason" in record and "excluded" not in record


def _in_full(run: Run, opened: OpenRun) -> Series:
    return opened.read()


def _header_only(run: Run, opened: OpenRun) -> Series:
    """A series of no regions, which is enough to try its confounds, outliers and filter."""
    if opened.volumes is None:
        return opened.read()
    return Series([], np.empty((opened.volumes, 0)), np.empty(0), opened.volumes, opened.t_r)
