"""Keeping each run's regional means, so that no scan is read twice.

The cache lies outside Snakemake's outputs, which are deleted whenever a job starts or fails.
"""

import hashlib
import os
import zipfile
from collections.abc import Callable
from pathlib import Path

from memm._files import PathLike
from memm._tables import is_gzip
from memm.imaging._series import Series
from memm.imaging.formats import split_archive
from memm.imaging.store._archive import reading_series, writing_series

# Raise this whenever a change to the code changes the regional means.
_EXTRACTION_VERSION = 1
_SAMPLE_BYTES = 65_536


class SeriesCache:
    """One file a run, overwritten when its scan changes. `context` is what else shaped it."""

    def __init__(self, folder: PathLike, context: str) -> None:
        self._folder = Path(folder)
        self._context = f"{_EXTRACTION_VERSION} {context}"
        self.reused = 0
        self.read = 0

    def get(self, name: str, files: list[str], read: Callable[[], Series]) -> Series:
        """The stored series if `files` are unchanged, or else the result of `read`."""
        path = cache_file(self._folder, name)
        key = " ".join([self._context, *map(_fingerprint, files)])
        if stored := _load(path, key):
            self.reused += 1
            return stored
        series = read()
        with writing_series(path) as writer:
            writer.add(series, key=key)
        self.read += 1
        # The stored copy is rounded; using it now makes a resumed run equal an unbroken one.
        return _load(path, key) or series


def cache_file(folder: PathLike, name: str) -> Path:
    digest = hashlib.sha256(os.fsencode(name)).hexdigest()
    return Path(folder, digest[:2], f"{digest[2:32]}.npz")


def _load(path: Path, key: str) -> Series | None:
    try:
        with reading_series(path) as reader:
            record = reader.records[0]
            return reader.series(record) if record["key"] == key else None
    except (OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile):
        return None


def _fingerprint(path: str) -> str:
    file, member = split_archive(path)
    try:
        with Path(file).open("rb") as handle:
            status = os.fstat(handle.fileno())
            start = handle.read(_SAMPLE_BYTES)
            handle.seek(max(status.st_size - _SAMPLE_BYTES, 0))
            sample = hashlib.sha256(start + handle.read(_SAMPLE_BYTES)).hexdigest()[:32]
    except OSError:
        return "absent"
    # Zip and plain gzip files end in checksums of all they hold, so a copy or a touch is no
    # change. A gzip file with extra header fields may be in blocks, each with its own checksum.
    has_checksum = start[:2] == b"PK" or (is_gzip(start) and start[3:4] in (b"\0", b"\b"))
    return f"{member}:{status.st_size}:{sample}:{'' if has_checksum else status.st_mtime_ns}"
