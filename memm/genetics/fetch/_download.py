"""Downloading one file whole or not at all, and checking it against the best checksum there is."""

import hashlib
import json
import re
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

from memm._errors import MemmError, input_error
from memm._files import FORMAT_VERSION, read_json, write_json, written_whole
from memm._workflow import progress
from memm.genetics.fetch._catalogue import PublicFile

_TIMEOUT_SECONDS = 60
_CHUNK_BYTES = 2**20
_MOST_LISTING_BYTES = 2**24
_NETWORK_ERRORS = (OSError, HTTPException, ValueError)
_RECORD = "memm-downloads.json"


class Checksum(NamedTuple):
    algorithm: str
    value: str
    origin: str

    def __str__(self) -> str:
        return f"{self.algorithm.upper()} {self.value} ({self.origin})"


def known_checksum(file: PublicFile, path: Path) -> Checksum | None:
    """Without asking the network."""
    if file.md5:
        return Checksum("md5", file.md5, "the publisher's")
    recorded = _records(path).get(path.name)
    return Checksum(**recorded) if recorded else None


def published_checksum(file: PublicFile, mirror: str | None) -> Checksum | None:
    """From Zenodo's record or an md5sum.txt; None if the publisher lists none for the file."""
    address = mirrored(file.checksums, mirror)
    try:
        with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            text = response.read(_MOST_LISTING_BYTES).decode(errors="replace")
        if text.lstrip().startswith("{"):
            rows = [
                (each.get("checksum", ""), each.get("key"))
                for each in json.loads(text).get("files", [])
            ]
        else:
            rows = re.findall(r"(\S+) +\*?(\S+)", text)
    except _NETWORK_ERRORS as error:
        if isinstance(error, HTTPError) and error.code == 404:
            return None
        raise _unreachable(address, error) from error
    values = (value.removeprefix("md5:") for value, name in rows if name == file.name)
    value = next((value for value in values if re.fullmatch("[0-9a-f]{32}", value)), None)
    return Checksum("md5", value, "the publisher's") if value else None


def mirrored(address: str, mirror: str | None) -> str:
    """A mirror has the publishers' paths under its own address."""
    return mirror.rstrip("/") + urlsplit(address).path if mirror else address


def download(address: str, path: Path, expected: Checksum | None) -> None:
    with written_whole(path) as partial:
        with partial.open("wb") as handle:
            for chunk in _chunks(address):
                handle.write(chunk)
        if expected and (found := _digest(partial, expected.algorithm)) != expected.value:
            fix = "Nothing was kept. Try again; if it persists, the file has changed at its source."
            raise input_error(address, f"has the checksum {found}, not {expected}.", fix)


def _chunks(address: str) -> Iterator[bytes]:
    try:
        with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            # An error page can come with the status of success, and must not be recorded as data.
            if response.headers.get_content_type() == "text/html":
                raise ValueError("the answer is a web page")
            size, received = int(response.headers.get("Content-Length", 0)), 0
            for _ in progress(range(size // _CHUNK_BYTES), f"MB of {address.rpartition('/')[2]}"):
                received += len(chunk := response.read(_CHUNK_BYTES))
                yield chunk
            while chunk := response.read(_CHUNK_BYTES):
                received += len(chunk)
                yield chunk
        if received < max(size, 1):
            raise ValueError(f"it ended after {received:,} of {size:,} bytes")
    except _NETWORK_ERRORS as error:
        raise _unreachable(address, error) from error


def verify(path: Path, expected: Checksum) -> None:
    if (found := _digest(path, expected.algorithm)) != expected.value:
        fix = "Move it away and run `memm fetch` again, or give your own file another name."
        raise input_error(path, f"has the checksum {found}, not {expected}.", fix)


def record(path: Path, checksum: Checksum | None) -> Checksum:
    """Remember the checksum beside the file. Without one, that of the file as first seen."""
    checksum = checksum or Checksum("sha256", _digest(path, "sha256"), "recorded when first seen")
    records = _records(path)
    if records.get(path.name) != checksum._asdict():
        content = {
            "format_version": FORMAT_VERSION,
            "files": records | {path.name: checksum._asdict()},
        }
        write_json(content, path.with_name(_RECORD))
    return checksum


def _records(path: Path) -> dict[str, dict[str, str]]:
    record_path = path.with_name(_RECORD)
    try:
        return read_json(record_path)["files"] if record_path.is_file() else {}
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise input_error(record_path, "is damaged.", "Delete it, and run again.") from error


def _digest(path: Path, algorithm: str) -> str:
    with path.open("rb") as handle:
        return hashlib.file_digest(
            handle, lambda: hashlib.new(algorithm, usedforsecurity=False)
        ).hexdigest()


def _unreachable(address: str, error: Exception) -> MemmError:
    fix = "Try again, or run `memm fetch --offline` for the addresses to download elsewhere."
    return input_error(
        address, f"could not be downloaded ({getattr(error, 'reason', error)}).", fix
    )
