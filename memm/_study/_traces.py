"""Searching a study's files for the IDs of withdrawn people."""

import re
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path

from memm._study._settings import Settings

_WORD = re.compile(r"[^\W_]+")
# Digits around a decimal point are a measurement, not an ID.
_DECIMAL = re.compile(r"\d+\.\d+")
_LINES_BYTES = 2**24


def withdrawn_ids(settings: Settings) -> set[str]:
    from memm._tables import read_people_table
    from memm.cohort import read_id_list

    phenotypes = settings["phenotypes"]
    if not phenotypes["withdrawals"]:
        return set()
    table = read_people_table(phenotypes["table"], [], id_column=phenotypes.get("id_column"))
    return {
        person for path in phenotypes["withdrawals"] for person in read_id_list(path, table.index)
    }


class TraceFinder:
    """Finds an ID wherever it stands as a whole word, as in `sub-1001_bold.nii.gz`."""

    def __init__(self, ids: Collection[str]) -> None:
        self._plain = {person for person in ids if _WORD.fullmatch(person)}
        others = "|".join(map(re.escape, set(ids) - self._plain))
        self._others = re.compile(rf"(?<![^\W_])(?:{others})(?![^\W_])") if others else None

    def names_any(self, path: Path) -> bool:
        if not (self._plain or self._others) or not path.is_file():
            return False
        return self._is_in(str(path)) or any(map(self._is_in, _texts(path)))

    def _is_in(self, text: str) -> bool:
        if self._others and self._others.search(text):
            return True
        return not self._plain.isdisjoint(_WORD.findall(_DECIMAL.sub(" ", text)))


def _texts(path: Path) -> Iterator[str]:
    reader = {".parquet": _parquet_texts, ".npz": _archive_texts}.get(path.suffix, _plain_texts)
    try:
        yield from reader(path)
    except (ValueError, zipfile.BadZipFile):  # left half-written by a killed job
        yield from _plain_texts(path)


def _plain_texts(path: Path) -> Iterator[str]:
    with path.open("rb") as handle:
        while lines := handle.readlines(_LINES_BYTES):
            yield b"".join(lines).decode(errors="replace")


def _parquet_texts(path: Path) -> Iterator[str]:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        yield (file.metadata.metadata or {}).get(b"people", b"").decode()
        if "id" in file.schema_arrow.names:
            yield "\n".join(map(str, file.read(["id"])["id"].to_pylist()))


def _archive_texts(path: Path) -> Iterator[str]:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".json"):
                yield archive.read(name).decode()
