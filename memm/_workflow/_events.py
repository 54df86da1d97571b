"""How Snakemake and its jobs tell `memm run` what is happening: lines of JSON in a file."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

EVENTS_VARIABLE = "MEMM_EVENTS"


class PlannedJob(TypedDict):
    id: str
    rule: str
    stage: str
    pending: bool
    inputs: list[str]
    outputs: list[str]
    logs: list[str]
    record: str


class Plan(TypedDict):
    """The jobs behind the targets, done or not. `patterns` are the rules' outputs and logs."""

    jobs: list[PlannedJob]
    patterns: list[str]
    whole_study: bool


def has_listener() -> bool:
    return EVENTS_VARIABLE in os.environ


def send(kind: str, **facts: Any) -> None:
    # On a full disk the job's own error must be the one that shows.
    with suppress(KeyError, OSError), Path(os.environ[EVENTS_VARIABLE]).open("ab", 0) as events:
        events.write(json.dumps({"kind": kind, **facts}).encode() + b"\n")


class Tail:
    """The whole lines that a growing file has gained since they were last asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = 0

    def new_lines(self) -> list[str]:
        try:
            with self._path.open("rb") as handle:
                handle.seek(self._offset)
                whole, newline, _ = handle.read().rpartition(b"\n")
        except FileNotFoundError:
            return []
        self._offset += len(whole + newline)
        return whole.decode(errors="replace").split("\n") if newline else []
