"""Telling gzip by content, since files are often misnamed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from isal import igzip

from memm._files import PathLike

GZIP_MAGIC = b"\x1f\x8b"


def is_gzip(start: bytes) -> bool:
    return start.startswith(GZIP_MAGIC)


def gunzipped(stream: Any) -> Any:
    """Give the stream, decompressed if it is gzip. It needs `peek`, and the caller closes it."""
    return igzip.IGzipFile(fileobj=stream, mode="rb") if is_gzip(stream.peek(2)) else stream


@contextmanager
def open_maybe_gzipped(path: PathLike) -> Iterator[Any]:
    with Path(path).open("rb") as handle, gunzipped(handle) as stream:
        yield stream
