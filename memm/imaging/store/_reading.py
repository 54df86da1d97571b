"""The job that reads one batch of scans."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

from memm._files import PathLike
from memm._tables import normalise_ids
from memm._workflow import progress
from memm.cohort import has_withdrawn
from memm.imaging._faults import ExcludedScan, UnusableScan
from memm.imaging._plan import batch_of
from memm.imaging._run import Listing, Run
from memm.imaging._series import Series
from memm.imaging._settings import ImagingSettings
from memm.imaging.formats import session_of
from memm.imaging.sources import OpenRun, RunSource, atlas_in_name, source_of
from memm.imaging.store._archive import SeriesWriter, writing_series
from memm.imaging.store._cache import SeriesCache, cache_file

logger = logging.getLogger(__name__)


def read_batch(
    imaging: ImagingSettings,
    batch: int,
    batches: int,
    cache_folder: PathLike,
    out: PathLike,
    withdrawals: Sequence[PathLike] = (),
) -> None:
    """Write the cleaned series of a batch's runs, and the reason for each run that failed."""
    source = source_of(imaging)
    assert isinstance(source, RunSource)  # no other source has batches
    everyone = source.list_runs()
    members = [person for person in everyone if batch_of(person, batches) == batch]
    staying = without_withdrawn(everyone, withdrawals)
    people = {person: staying[person] for person in members if person in staying}
    cache = _open_cache(source, cache_folder)
    with writing_series(out) as writer:
        writer.withdrawn = len(members) - len(people)
        for person, runs in progress(people.items(), f"people in scan batch {batch}"):
            add_person(writer, source, person, runs, partial(_cached, source, cache, person, runs))
    for record in writer.records:
        if "reason" in record:
            logger.info("%s: %s", record["id"], record["detail"])
    failed = sum("reason" in record for record in writer.records)
    logger.info("Runs read: %d, reused: %d, failed: %d", cache.read, cache.reused, failed)


def add_person(
    writer: SeriesWriter,
    source: RunSource,
    person: str,
    runs: list[Run],
    read: Callable[[Run, OpenRun], Series],
) -> None:
    """Store each run's cleaned series, or the reason why there is none."""
    if not runs and source.imaging["sessions"]:
        reason = "no run in the chosen sessions"
        writer.add(None, id=person, reason=reason, detail=reason, excluded=True)
    elif not runs:
        writer.add(None, id=person, reason="file absent", detail="No run was found.")
    for run in runs:
        try:
            # The header is judged every time, since the settings may have changed the verdict.
            opened = source.open(run)
            series = source.clean(run, replace(read(run, opened), template=opened.template))
        except ExcludedScan as fault:
            facts = {"reason": fault.reason, "detail": str(fault), "excluded": True}
            writer.add(None, id=person, **facts, **fault.figures)
        except UnusableScan as fault:
            writer.add(None, id=person, reason=fault.reason, detail=str(fault))
        else:
            writer.add(
                series,
                id=person,
                warped=bool(run.warp),
                session=session_of(run.path),
                atlases=list(filter(None, map(atlas_in_name, run.parts))),
                file_name=Path(run.path).name,
            )


def cache_files_in_use(
    imaging: ImagingSettings, withdrawals: Sequence[PathLike], cache_folder: PathLike
) -> set[Path]:
    """The cache's files for the listed runs of everyone who has not withdrawn."""
    return {
        cache_file(cache_folder, _cache_name(person, run, runs))
        for person, runs in without_withdrawn(source_of(imaging).list_runs(), withdrawals).items()
        for run in runs
    }


def without_withdrawn(listing: Listing, withdrawals: Sequence[PathLike]) -> Listing:
    return dict(compress(listing.items(), ~has_withdrawn(normalise_ids(listing), withdrawals)))


def _open_cache(source: RunSource, folder: PathLike) -> SeriesCache:
    fingerprint = source.atlas.fingerprint() if source.needs_atlas and source.atlas else ""
    return SeriesCache(folder, f"{source.name} {fingerprint}")


def _cache_name(person: str, run: Run, all_runs: list[Run]) -> str:
    """The name leaves out the folder, so that moving the scans does not reread them."""
    namesakes = [other for other in all_runs if Path(other.path).name == Path(run.path).name]
    return f"{person}/{Path(run.path).name}/{namesakes.index(run)}"


def _cached(
    source: RunSource, cache: SeriesCache, person: str, runs: list[Run], run: Run, opened: OpenRun
) -> Series:
    if not source.gives_series:  # a matrix is read as quickly as its copy would be
        cache.read += 1
        return opened.read()
    return cache.get(_cache_name(person, run, runs), source.files_read(run), opened.read)
