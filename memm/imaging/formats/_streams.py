"""Reading files that may be gzipped, inside a zip, or both, without unpacking them to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from isal import igzip, isal_zlib

from memm._tables import gunzipped
from memm.imaging._faults import UnusableScan

_DAMAGE: Any = (EOFError, zipfile.BadZipFile, igzip.BadGzipFile, zlib.error, isal_zlib.error)


def split_archive(path: str) -> tuple[str, str | None]:
    """Split "a.zip/b/c" into the file on disk and the member's name."""
    archive, separator, member = path.partition(".zip/")
    if separator and not Path(f"{archive}.zip").is_dir():
        return f"{archive}.zip", member
    return path, None


def exists(path: str) -> bool:
    """Whether there is such a file or folder, on disk or inside a zip."""
    file, member = split_archive(path)
    with _reported(path):
        if member is None or not Path(file).exists():
            return Path(file).exists()
        with zipfile.ZipFile(file) as archive:
            return any(f"/{member}/" in f"/{name}/" for name in archive.namelist())


@contextmanager
def open_stream(path: str) -> Iterator[io.BufferedIOBase]:
    """Yield the decompressed bytes. Damage, even if met later on, raises `UnusableScan`."""
    file, member = split_archive(path)
    with _reported(path), ExitStack() as stack:
        stream: Any = stack.enter_context(Path(file).open("rb"))
        if member is not None:
            archive = stack.enter_context(zipfile.ZipFile(stream))
            stream = stack.enter_context(archive.open(_find_member(archive, member, path)))
        yield stack.enter_context(gunzipped(stream))


def read_bytes(path: str) -> bytes:
    with open_stream(path) as stream:
        return stream.read()


def _find_member(archive: zipfile.ZipFile, member: str, path: str) -> str:
    # Matching the end copes with a zip that has one more folder on top.
    names = [name for name in archive.namelist() if f"/{name}".endswith(f"/{member}")]
    if len(names) != 1:
        held = ", ".join(archive.namelist()[:6])
        count = "no such member" if not names else "several such members"
        raise UnusableScan("file absent", path, f"The zip has {count}; it holds {held}.")
    return names[0]


@contextmanager
def _reported(path: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise UnusableScan("file absent", path, "Correct the path or fetch the file.") from None
    except _DAMAGE as error:
        raise UnusableScan("file damaged", path, f"Fetch it again ({error}).") from None
    except (OSError, RuntimeError) as error:  # the latter for a zip's password or unknown method
        cause = getattr(error, "strerror", None) or error
        raise UnusableScan("file unreadable", path, f"Check the file ({cause}).") from None
