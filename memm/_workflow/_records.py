"""Records of what each job was made from, which decide whether its outputs are still current.

Snakemake's own records cannot decide that: it takes an output without a record to be current,
and does not remake a lost intermediate while the final files exist.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypedDict

import memm
from memm._errors import MemmError
from memm._files import FORMAT_VERSION, read_json, shipped, write_json
from memm._workflow._stamps import digest, stamp_of

STUDY_FOLDERS = ("intermediate", "results")
PROVENANCE = "provenance.json"

_RECORDS = Path("intermediate", "records")
# Larger files are known by their size and time, so that planning a run reads little.
_HASHED_BYTES = 16 * 2**20
# The few IDs in a list this short could be found by trying candidates against a plain hash.
_GUESSABLE_BYTES = 128


class Recipe(TypedDict):
    """All that decides a job's outputs."""

    code: str
    params: dict[str, Any]
    inputs: dict[str, str | None]


@dataclass(frozen=True)
class Job:
    rule: str
    params: dict[str, Any]
    inputs: list[str]
    outputs: list[str]

    @property
    def record_path(self) -> Path:
        return _RECORDS / f"{digest(self.outputs[:1])}.json"

    def recipe(self) -> Recipe:
        params = json.loads(json.dumps(self.params, default=_as_json))
        return Recipe(code=code_digest(), params=params, inputs=_fingerprints(self.inputs))

    def is_current(self) -> bool:
        try:
            record = read_json(self.record_path)
            recorded = [record["recipe"], record["outputs"]]
        except (OSError, ValueError, LookupError, TypeError):
            return False
        # Compared as text, since the order of inputs and settings can matter.
        return json.dumps(recorded) == json.dumps([self.recipe(), _fingerprints(self.outputs)])

    def record(self, recipe: Recipe) -> None:
        """Bind the outputs as they are now to `recipe`, which was taken before the job began."""
        record = {
            "format_version": FORMAT_VERSION,
            "rule": self.rule,
            "recipe": recipe,
            "outputs": _fingerprints(self.outputs),
        }
        write_json(record, self.record_path)


def write_provenance(job: Job, steps: Iterable[tuple[str, Recipe]]) -> None:
    """Say beside a job's results what they came from: `steps` are it and all jobs before it."""
    results = [Path(path) for path in job.outputs if Path(path).parts[0] == "results"]
    if not results:
        return
    settings: dict[str, dict[str, list[Any]]] = {}
    inputs: dict[str, str | None] = {}
    for rule, recipe in steps:
        inputs |= {path: mark for path, mark in recipe["inputs"].items() if not _is_made(path)}
        for name, value in recipe["params"].items():
            values = settings.setdefault(rule, {}).setdefault(name, [])
            if value not in values:
                values.append(value)
    for folder in {path.parent for path in results}:
        entries = _provenance_in(folder)
        entries[job.rule] = {
            "files": {path.name: fingerprint(path) for path in results if path.parent == folder},
            "memm_version": memm.__version__,
            "code": code_digest(),
            "inputs": dict(sorted(inputs.items())),
            "settings": dict(sorted(settings.items())),
        }
        content = {"format_version": FORMAT_VERSION, "rules": dict(sorted(entries.items()))}
        write_json(content, folder / PROVENANCE)


def _provenance_in(folder: Path) -> dict[str, Any]:
    try:
        return dict(read_json(folder / PROVENANCE)["rules"])
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _is_made(path: str) -> bool:
    """Whether a path lies where the workflow writes."""
    return path.partition("/")[0] in STUDY_FOLDERS


def refuse_newer_folder() -> None:
    """Stop before anything that a later memm wrote in the working folder is overwritten."""
    for top in STUDY_FOLDERS:
        for folder, subfolders, names in os.walk(top):
            subfolders[:] = [name for name in subfolders if name != "cache"]  # a file for each scan
            for name in names:
                if name.endswith(".json"):
                    _refuse_newer_file(Path(folder, name))


def _refuse_newer_file(path: Path) -> None:
    try:
        read_json(path)
    except MemmError:
        raise
    except (OSError, ValueError):
        pass  # a damaged file matches no record, and is made again


@cache
def code_digest() -> str:
    """Tells two builds of memm apart, which the version does not for an install from git."""
    package = Path(memm.__file__).parent
    folders = [package, shipped("scripts"), shipped("resources")]
    return digest(
        f"{path.relative_to(folder)} {hashlib.sha256(path.read_bytes()).hexdigest()}"
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".html", ".css", ".tsv", ".yaml")
        and "_bundled" not in path.relative_to(folder).parts
    )


def fingerprint(path: Path) -> str | None:
    """`sha256:` and the hash of the contents, or else `stamp:` and a digest. None if absent."""
    with suppress(OSError):
        status = path.stat()
        if path.is_dir():
            files = sorted(path.glob("[!.]*"))
            return "stamp:" + digest(f"{file.name} {fingerprint(file)}" for file in files)
        if status.st_size > _HASHED_BYTES or not path.is_file():
            return f"stamp:{stamp_of(path)}"
        hashed = _sha256(path.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        if status.st_size < _GUESSABLE_BYTES and not _is_made(str(path)):
            return f"stamp:{digest([hashed, stamp_of(path)])}"
        return f"sha256:{hashed}"
    return None


@cache
def _sha256(path: Path, *_status: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _fingerprints(paths: Iterable[str]) -> dict[str, str | None]:
    return {path: fingerprint(Path(path)) for path in paths}


def _as_json(value: object) -> Any:
    return sorted(map(repr, value)) if isinstance(value, set | frozenset) else repr(value)
