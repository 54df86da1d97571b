"""What every workflow job shares: a log, a thread limit, progress and a plain error."""

import errno
import logging
import os
import re
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from memm._errors import MemmError
from memm._files import PathLike
from memm._workflow._events import send

Item = TypeVar("Item")

ERROR_PREFIX = "memm: error: "

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_FAILED = "The job failed: "
_FAILURE = re.compile(f" CRITICAL {_FAILED}(.*?)(?:\nTraceback |\\Z)", re.DOTALL)
_WARNING = re.compile(r"^\d{4}-\S+ \S+ WARNING (.*)", re.MULTILINE)
_SECONDS_BETWEEN_REPORTS = 30

_progress = logging.getLogger("memm.progress")


@contextmanager
def job(log_path: PathLike, threads: int = 1) -> Iterator[None]:
    """Log to `log_path`, keep to `threads`, and show a failure's cause in the terminal too."""
    from threadpoolctl import threadpool_limits  # the Snakefile imports this module without it

    # The variables reach libraries that load later; threadpoolctl reaches those already loaded.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(threads)))
    logging.raiseExceptions = False  # on a full disk the log fails too; the cause must still show
    logger = logging.getLogger("memm")
    try:
        logging.basicConfig(
            filename=log_path,
            filemode="w",
            encoding="utf-8",
            format="%(asctime)s %(levelname)s %(message)s",
        )
        logging.captureWarnings(True)
        logger.setLevel(logging.INFO)
        show_progress(str(Path(log_path).with_suffix("")).removeprefix("logs/"))
        _progress.addHandler(_ToLauncher(str(log_path)))
        with threadpool_limits(threads):
            yield
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        cause = plain_cause(error)
        logger.critical("%s%s", _FAILED, cause or repr(error), exc_info=cause is None)
        if cause is None:
            raise
        sys.exit(ERROR_PREFIX + cause)


class _ToLauncher(logging.Handler):
    def __init__(self, log: str) -> None:
        super().__init__()
        self._log = log

    def emit(self, record: logging.LogRecord) -> None:
        send("progress", log=self._log, note=record.getMessage())


def plain_cause(error: Exception) -> str | None:
    """Word a failure that the user can fix; None for what can only be a bug in memm."""
    if isinstance(error, MemmError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Grant the job more, or run fewer jobs at once."
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{error.filename or Path.cwd()}: {error.strerror}. Free some space and run again."
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}. Check the path and your permissions."
    return None


def failures_since(start: float, folder: PathLike) -> Iterator[tuple[Path, str]]:
    """Yield each distinct cause in the logs written since `start`, with one log that has it."""
    seen = set()
    for log in sorted(Path(folder).rglob("*.log")):
        if log.stat().st_mtime >= start and (cause := cause_in(log)) and cause not in seen:
            seen.add(cause)
            yield log, cause


def cause_in(log: Path) -> str | None:
    found = _FAILURE.search(_text_of(log))
    return found[1].strip() if found else None


def warnings_in(log: Path) -> list[str]:
    """The first line of each warning."""
    return _WARNING.findall(_text_of(log))


def _text_of(log: Path) -> str:
    return log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""


def show_progress(label: str) -> None:
    """Send this process's progress lines to the terminal, marked with `label`."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(label)s: %(message)s", defaults={"label": label}))
    _progress.handlers = [handler]
    _progress.setLevel(logging.INFO)


def progress(items: Collection[Item], unit: str) -> Iterator[Item]:
    """Yield `items`, reporting how many are done, and the time left, twice a minute at most."""
    start = reported = time.monotonic()
    for done, item in enumerate(items):
        now = time.monotonic()
        if done and now - reported >= _SECONDS_BETWEEN_REPORTS:
            left = max(1, round((now - start) * (len(items) - done) / done / 60))
            _progress.info("%d of %d %s done, about %d min left", done, len(items), unit, left)
            reported = now
        yield item
