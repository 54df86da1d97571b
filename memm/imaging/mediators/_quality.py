"""Deciding which runs, regions and people are good enough, and accounting for the rest."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._flow import FlowRow, flow_rows
from memm._tables import normalise_ids
from memm.imaging._settings import QualitySettings
from memm.imaging.store import Record, SeriesFile, reading_series

logger = logging.getLogger(__name__)

_COLUMNS = ["id", "status", "reason", "runs", "runs_used", "volumes", "volumes_kept", "mean_fd"]
_COLUMNS += ["min_coverage", "mean_coverage", "missing_regions", "flat_regions", "detail"]


@dataclass
class CheckedRun:
    """A run and, if it was read, each region's column, coverage and fitness."""

    record: Record
    reason: str | None
    columns: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    coverage: np.ndarray = field(default_factory=lambda: np.empty(0))
    flat: np.ndarray = field(default_factory=lambda: np.empty(0, bool))
    present: np.ndarray = field(default_factory=lambda: np.empty(0, bool))

    @property
    def was_read(self) -> bool:
        return len(self.columns) > 0

    @property
    def is_sound(self) -> bool:
        """Whether its files were in order, however little of it is usable."""
        return self.was_read or "excluded" in self.record


@dataclass
class Person:
    id: str
    file: SeriesFile
    runs: list[CheckedRun]

    @property
    def good_runs(self) -> list[CheckedRun]:
        return [run for run in self.runs if run.reason is None]

    @property
    def status(self) -> str:
        if self.good_runs:
            return "kept"
        return "excluded" if any(run.is_sound for run in self.runs) else "failed"

    @property
    def reason(self) -> str | None:
        """Why the person is out: what stopped the run that got furthest."""
        return None if self.good_runs else max(self.runs, key=lambda run: run.is_sound).reason


def check_people(
    files: Sequence[SeriesFile],
    columns_of: Callable[[list[str]], np.ndarray],
    quality: QualitySettings,
) -> list[Person]:
    """Judge every run by itself. `columns_of` finds each region in a list of stored names."""
    people: list[Person] = []
    for file in files:
        with reading_series(file) as reader:
            columns = list(map(columns_of, reader.region_lists))
            ids = normalise_ids(record["id"] for record in reader.records)
            for person, record in zip(ids, reader.records, strict=True):
                if "reason" in record:
                    run = CheckedRun(
                        record, too_short_or_restless(record, quality) or record["reason"]
                    )
                else:
                    own = columns[record["region_list"]]
                    run = _check_run(record, own, reader.quality(record), quality)
                if not people or people[-1].id != person:
                    people.append(Person(person, file, []))
                people[-1].runs.append(run)
    return people


def _check_run(
    record: Record, columns: np.ndarray, measured: np.ndarray, quality: QualitySettings
) -> CheckedRun:
    coverage = np.where(columns >= 0, measured[0, columns], 0)
    deviation = np.where(columns >= 0, measured[1, columns], np.nan)
    present = (deviation > 0) & (coverage >= quality["min_coverage"])
    if (columns < 0).all():
        detail = (
            f"Its {measured.shape[1]} columns do not match the {len(columns)} regions. Name them "
            "as the label table does or, without a header, give a column a region."
        )
        return CheckedRun(record | {"detail": detail}, "no region of the label table")
    reason = too_short_or_restless(record, quality)
    if reason is None and present.sum() < 2:
        reason = "no region with enough coverage and signal"
    return CheckedRun(record, reason, columns, coverage.astype(np.float32), deviation == 0, present)


def too_short_or_restless(record: Record, quality: QualitySettings) -> str | None:
    """The reason to exclude a run for its length or its motion, if they are known."""
    if "volumes" not in record:
        return None
    limit, kept = quality["max_motion"], record["volumes_kept"]
    if kept is not None and kept < quality["min_volumes"]:
        return f"fewer than {quality['min_volumes']} volumes"
    if limit and record["mean_fd"] is None:
        return "no estimate of head motion"
    if limit and record["mean_fd"] > limit:
        return f"mean framewise displacement above {limit:g} mm"
    return None


def require_few_failures(people: list[Person], max_share: float) -> None:
    failed = [person for person in people if person.status == "failed"]
    for person in failed:
        logger.info("%s: %s", person.id, person.runs[0].record["detail"])
    if len(failed) > max_share * len(people):
        raise MemmError(
            f"{len(failed)} of {len(people)} people have no readable scan "
            f"({_count_reasons(failed)}), more than imaging.quality.max_failed_share "
            f"({max_share:g}). Fix the scans, which this job's log lists, or raise that share; "
            f"no good scan is read again. The first: {failed[0].runs[0].record['detail']}"
        )


def require_someone(people: list[Person]) -> None:
    if not any(person.good_runs for person in people):
        raise MemmError(
            f"None of the {len(people)} imaged people passed quality control "
            f"({_count_reasons(people)}). Check the scans, the atlas and imaging.quality. For "
            "partial correlation on short runs, use the measure partial_ledoit_wolf."
        )


def missing_shares(people: list[Person]) -> np.ndarray:
    """For each region, the share of the people still in who have it in none of their runs."""
    present = [
        np.any([run.present for run in person.good_runs], axis=0)
        for person in people
        if person.good_runs
    ]
    return np.mean(~np.array(present), axis=0)


def exclude_incomplete(people: list[Person], needed: np.ndarray, keep_gaps: bool) -> None:
    """With `keep_gaps`, runs that hold some needed regions stay if the person has no whole one."""
    for person in people:
        counts = [run.present[needed].sum() for run in person.good_runs]
        enough = 2 if keep_gaps and len(needed) not in counts else len(needed)
        for run, count in zip(person.good_runs, counts, strict=True):
            if count < enough:
                run.reason = "a needed region is missing"


def _count_reasons(people: list[Person]) -> str:
    counts = Counter(person.reason for person in people if person.reason)
    return "; ".join(f"{reason}: {count}" for reason, count in counts.most_common())


def participant_flow(table: pd.DataFrame, withdrawn: int) -> list[FlowRow]:
    removals = [("Listed for imaging", 0)] + [("Withdrawn", withdrawn)] * bool(withdrawn)
    for status, label in (("failed", "Scan not read"), ("excluded", "Imaging quality")):
        counts = table.loc[table["status"] == status, "reason"].value_counts().sort_index()
        removals += [(f"{label}: {reason}", count) for reason, count in counts.items()]
    return flow_rows(len(table) + withdrawn, removals)


def quality_table(people: list[Person], in_atlas: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame([_describe(person, in_atlas) for person in people], columns=_COLUMNS)
    counts = ["volumes", "volumes_kept", "missing_regions", "flat_regions"]
    return table.astype(dict.fromkeys(counts, "Int64")).sort_values("id")


def _describe(person: Person, in_atlas: np.ndarray) -> dict[str, Any]:
    """Figures are over the runs used or, if there is none, over those that were sound."""
    runs = person.good_runs or [
        run for run in person.runs if run.is_sound and "volumes" in run.record
    ]
    faults = [run.record.get("detail", run.reason) for run in person.runs if run.reason]
    row: dict[str, Any] = {
        "id": person.id,
        "status": person.status,
        "reason": person.reason,
        "runs": len(person.runs),
        "runs_used": len(person.good_runs),
    }
    if runs and runs[0].record["volumes_kept"] is not None:
        motion = [run.record["mean_fd"] for run in runs if run.record["mean_fd"] is not None]
        row |= {
            "volumes": sum(run.record["volumes"] for run in runs),
            "volumes_kept": sum(run.record["volumes_kept"] for run in runs),
            "mean_fd": round(sum(motion) / len(motion), 5) if motion else None,
        }
    if runs := [run for run in runs if run.was_read]:
        coverage = np.array([run.coverage[in_atlas] for run in runs], np.float64)
        row |= {
            "min_coverage": round(coverage.min(), 4),
            "mean_coverage": round(coverage.mean(), 4),
            "missing_regions": np.any([~run.present[in_atlas] for run in runs], axis=0).sum(),
            "flat_regions": np.any([run.flat for run in runs], axis=0).sum(),
        }
    return row | {"detail": " | ".join(faults) or None}
