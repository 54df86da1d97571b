"""One run at a time in a folder, and clearing up after a run that was killed."""

import fcntl
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from memm._errors import input_error


@contextmanager
def claimed(directory: Path, unlocking: bool, unlock_command: str) -> Iterator[int]:
    """Hold the folder, and yield a descriptor through which Snakemake holds it too.

    The kernel frees this claim when its holders die, whereas Snakemake's own lock stays behind.
    That tells a killed run from a live one, but only for runs that memm started on this host.
    """
    state = directory / ".snakemake"
    (state / "memm").mkdir(parents=True, exist_ok=True)
    with (state / "memm" / "run.lock").open("a+") as claim:
        claim.seek(0)
        last_host = claim.read().strip()
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
            exclusive = True
        except BlockingIOError:
            raise input_error(
                directory,
                "another run is working in this folder.",
                "Wait for it to end, or choose another folder with --directory.",
            ) from None
        except OSError:  # some cluster file systems have no locks
            exclusive = False
        if _locked(state):
            died_here = exclusive and last_host == socket.gethostname()
            if not (unlocking or (died_here and not _has_cluster_jobs(state))):
                raise input_error(
                    directory,
                    "is locked by a run that was killed or is still going.",
                    f"Once it and its cluster jobs have ended, clear the lock:\n  {unlock_command}",
                )
            _clear_up(directory)
        claim.truncate(0)
        print(socket.gethostname(), file=claim, flush=True)
        yield claim.fileno()
        if not _locked(state):
            claim.truncate(0)


def _locked(state: Path) -> bool:
    return any((state / "locks").glob("*.lock"))


def _has_cluster_jobs(state: Path) -> bool:
    """Whether a job was unfinished under a scheduler, where it outlives the run."""
    markers = (path for path in (state / "incomplete").rglob("*") if path.is_file())
    return any('"external_jobid": "' in marker.read_text() for marker in markers)


def _clear_up(directory: Path) -> None:
    shutil.rmtree(directory / ".snakemake" / "locks")
    for folder in ("intermediate", "results"):
        for partial in (directory / folder).rglob(".partial-*"):
            if partial.is_file():
                partial.unlink()
