"""The job that reads one batch of scans."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from memm._files import PathLike
from memm._workflow import progress
from memm.imaging._atlas import required_atlas
from memm.imaging._batches import batch_of
from memm.imaging._cache import SeriesCache
from memm.imaging._cleaning import Cleaning, clean, fmriprep_displacement
from memm.imaging._faults import UnusableScan
from memm.imaging._listing import Run, files_read, list_runs
from memm.imaging._scans import open_scan, read_scan
from memm.imaging._series import Series
from memm.imaging._store import writing_series

logger = logging.getLogger(__name__)


def read_batch(
    imaging: dict[str, Any], batch: int, batches: int, cache_folder: PathLike, out: PathLike
) -> None:
    """Write the cleaned series of a batch's runs, and the reason for each run that failed."""
    people = {p: runs for p, runs in list_runs(imaging).items() if batch_of(p, batches) == batch}
    reader = _RunReader(imaging, cache_folder)
    with writing_series(out) as writer:
        for person, runs in progress(people.items(), f"people in scan batch {batch}"):
            if not runs:
                writer.add(None, id=person, reason="file absent", detail="No run was found.")
            for run in runs:
                try:
                    writer.add(reader.read(person, run, runs), id=person, warped=bool(run.warp))
                except UnusableScan as fault:
                    logger.warning("%s: %s", person, fault)
                    writer.add(None, id=person, reason=fault.reason, detail=str(fault))
    failed = sum("reason" in record for record in writer.records)
    cache = reader.cache
    logger.info("Runs read: %d, reused: %d, failed: %d", cache.read, cache.reused, failed)


class _RunReader:
    def __init__(self, imaging: dict[str, Any], cache_folder: PathLike) -> None:
        self._source = imaging["source"]
        self._scan_space = imaging.get("scan_space")
        self._cleaning = Cleaning.from_settings(imaging)
        self._atlas = None if self._source == "timeseries" else required_atlas(imaging)
        atlas_fingerprint = self._atlas.fingerprint if self._atlas else ""
        self.cache = SeriesCache(cache_folder, f"{self._source} {atlas_fingerprint}")

    def read(self, person: str, run: Run, all_runs: list[Run]) -> Series:
        # The name leaves out the folder, so that moving the scans does not reread them.
        namesakes = [other for other in all_runs if Path(other.path).name == Path(run.path).name]
        name = f"{person}/{Path(run.path).name}/{namesakes.index(run)}"
        files = files_read(run, self._source)
        if (atlas := self._atlas) is None:
            from memm.imaging._ready_series import read_ready_series

            series = self.cache.get(name, files, lambda: read_ready_series(run.parts))
        else:
            # The header is judged every time, since the settings may have changed the verdict.
            scan = open_scan(run, self._source, atlas, self._scan_space)
            series = self.cache.get(name, files, lambda: read_scan(scan, atlas))
            series = replace(series, template=scan.template)
        if self._source == "fmriprep":
            series = replace(series, mean_fd=fmriprep_displacement(run.path))
        return clean(series, run.path, self._cleaning)
