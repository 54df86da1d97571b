"""Fetching an atlas by name from TemplateFlow, once, and checking it every time it is used."""

import hashlib
import os
import re
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from memm._errors import MemmError
from memm._files import written_whole
from memm._tables import joined
from memm.imaging.atlas._catalogue import named_atlases

_TEMPLATEFLOW = "https://templateflow.s3.amazonaws.com"
_TIMEOUT_SECONDS = 20
_MOST_BYTES = 20_000_000
_SCHAEFER_ROW = re.compile(r"^(\d+)\t(\d+Networks_[LR]H_[A-Za-z]+)_\w+", re.MULTILINE)


class FetchedAtlas(NamedTuple):
    image: str
    labels: str
    groups: str
    citation: str


def fetch_atlas(name: str, template: str) -> FetchedAtlas:
    versions = named_atlases()[name]
    if template not in versions:
        raise MemmError(
            f"The atlas {name} exists for {joined(versions)}, not for {template}. Set "
            "imaging.atlas_space to one of those, or give the path of a label image."
        )
    row = versions[template]
    image, labels = (
        _fetch(f"tpl-{template}/{row[kind]}", row[f"{kind}_md5"]) for kind in ("image", "labels")
    )
    return FetchedAtlas(image, _without_components(Path(labels)), row["groups"], row["citation"])


def _fetch(name: str, checksum: str) -> str:
    home = Path(os.getenv("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = Path(os.getenv("MEMM_ATLAS_CACHE") or home / "memm/atlases", name)
    if path.is_file() and _md5(path.read_bytes()) == checksum:
        return str(path)
    url = f"{(os.getenv('MEMM_ATLAS_URL') or _TEMPLATEFLOW).rstrip('/')}/{name}"
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content = response.read(_MOST_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise MemmError(
            f"{url}: could not be fetched ({getattr(error, 'reason', error)}). If this machine is "
            f"offline, run `memm check` on one that is online and shares its home folder, or save "
            f"the file as {path}."
        ) from None
    if _md5(content) != checksum:
        raise MemmError(
            f"{url}: the download's checksum is {_md5(content)}, not {checksum}, so it was not "
            "kept. Try again, or give the atlas's files as imaging.atlas and imaging.labels."
        )
    with written_whole(path) as partial:
        partial.write_bytes(content)
    return str(path)


def _without_components(table: Path) -> str:
    """A copy of a label table in which Schaefer's parcels go by network and label value.

    TemplateFlow's names predate the authors' correction of 2019, and give about one parcel in six
    the wrong component (FEF for PrCv, say). Up to 400 parcels, its networks and order are right.
    """
    text = _SCHAEFER_ROW.sub(r"\1\t\2_parcel\1", table.read_text(encoding="utf-8"))
    copy = table.with_suffix(".memm.tsv")
    if not copy.is_file() or copy.read_bytes() != text.encode():
        with written_whole(copy) as partial:
            partial.write_bytes(text.encode())
    return str(copy)


def _md5(content: bytes) -> str:
    """TemplateFlow publishes MD5 sums."""
    return hashlib.md5(content, usedforsecurity=False).hexdigest()
