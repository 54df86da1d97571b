"""One run at a time in a folder, and clearing up after a run that was killed.

The kernel frees this lock when its holders die, whereas Snakemake's own stays behind. A working
run also writes its host in the file, so a free lock that names a host marks a killed run.
"""

import atexit
import fcntl
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO

from memm._errors import input_error

STATE = Path(".snakemake", "memm")


class Claim(NamedTuple):
    descriptor: int  # a child process that inherits it holds the folder too
    killed_here: bool  # the last run was killed on this host, and no job can have outlived it


@contextmanager
def claimed(directory: Path) -> Iterator[Claim]:
    with _opened(directory) as file:
        has_locks = _lock(file, fcntl.LOCK_EX, directory)
        file.seek(0)
        yield Claim(file.fileno(), has_locks and file.read().strip() == socket.gethostname())


def note_run(directory: Path, on_cluster: bool, held: bool) -> None:
    """Mark the folder until this process ends. `held` says that `memm run` has locked it."""
    file = _opened(directory)
    if not held:
        _lock(file, fcntl.LOCK_SH, directory)  # Snakemake's lock parts two plain runs
    file.truncate(0)
    print(socket.gethostname(), "and a cluster" * on_cluster, file=file, flush=True)
    atexit.register(file.truncate, 0)


def clear_up(directory: Path) -> None:
    """Remove what a killed run left unfinished."""
    for folder in ("intermediate", "results"):
        for partial in (directory / folder).rglob(".partial-*"):
            if partial.is_file():
                partial.unlink()
    with _opened(directory) as file:
        file.truncate(0)


def _opened(directory: Path) -> TextIO:
    (directory / STATE).mkdir(parents=True, exist_ok=True)
    return (directory / STATE / "run.lock").open("a+")


def _lock(file: TextIO, kind: int, directory: Path) -> bool:
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        raise input_error(
            directory,
            "another run is working in this folder.",
            "Wait for it to end, or choose another folder with --directory.",
        ) from None
    except OSError:  # some cluster file systems have no locks
        return False
    return True
