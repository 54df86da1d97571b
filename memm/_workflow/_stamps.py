"""Stamps of users' files, given to rules as parameters. Snakemake imports this, so it stays light.

Snakemake reruns a job only for an input that is newer than its output, and a file that was
unpacked, downloaded or moved into place is often older.
"""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path


def stamp_of(*inputs: str | Path | list[str] | None) -> str:
    """Folders are left out, so that moving the files reruns nothing."""
    lists = (each if isinstance(each, list) else [each] for each in inputs if each)
    return digest(_name_size_and_time(Path(path)) for paths in lists for path in paths)


def _name_size_and_time(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return path.name  # Snakemake reports the missing input
    return f"{path.name} {status.st_size} {status.st_mtime_ns}"


def file_status(path: str) -> str:
    """For a scan, which is read again when its folder or its permissions have been fixed."""
    try:
        status = os.stat(path)  # noqa: PTH116 (pathlib doubles the time to plan a large cohort)
    except NotADirectoryError:  # a member of a zip
        return file_status(path.rpartition("/")[0])
    except OSError:
        return path
    return f"{path} {status.st_size} {status.st_mtime_ns} {status.st_mode}"


def digest(lines: Iterable[str]) -> str:
    # A digest and not the list, which would put participants' IDs into Snakemake's own report.
    return hashlib.sha256(os.fsencode("\n".join(lines))).hexdigest()[:16]
