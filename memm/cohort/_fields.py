"""UK Biobank's fields: how each style of export names them, and what their codes mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from memm._errors import input_error
from memm._files import PathLike, shipped
from memm._tables import find_column, listed, name_key
from memm.settings import read_yaml

_STYLES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(\d+)-(\d+)\.(\d+)",  # ukbconv csv and txt
        r"(?:f\.|x)(\d+)\.(\d+)\.(\d+)",  # ukbconv r, and a csv that went through R
        r"(?:n_|.*_f)(\d+)_(\d+)_(\d+)",  # ukbconv sas and stata, and ukbtools
        r"(?:participant\.)?p(\d+)(?:_i(\d+))?(?:_a(\d+))?",  # Research Analysis Platform
    )
]
_TITLED = re.compile(r"(.*?)(?:\|instance(\d+))?(?:\|array(\d+))?", re.DOTALL)


class Address(NamedTuple):
    field: int
    instance: int = 0
    array: int = 0

    def __str__(self) -> str:
        return f"{self.field}-{self.instance}.{self.array}"


@dataclass(frozen=True)
class Coding:
    title: str
    category: bool = False
    labels: dict[str, str] = field(default_factory=dict)
    label_patterns: dict[str, str] = field(default_factory=dict)
    missing: list[int] = field(default_factory=list)
    recode: dict[str, float] = field(default_factory=dict)


@cache
def codings() -> dict[int, Coding]:
    entries = read_yaml(shipped("resources/phenotypes/fields.yaml"))[0]
    return {int(number): Coding(**entry) for number, entry in entries.items()}


@cache
def _fields_by_title() -> dict[str, int]:
    return {name_key(coding.title): number for number, coding in codings().items()}


def _titled(name: str) -> Address | None:
    parts = _TITLED.fullmatch(name_key(name))
    if parts is None or parts[1] not in _fields_by_title():
        return None
    return Address(_fields_by_title()[parts[1]], int(parts[2] or 0), int(parts[3] or 0))


class Header:
    """A table's columns, which can be asked for by name or by field."""

    def __init__(self, path: PathLike, names: Sequence[str]) -> None:
        self.path = path
        self.names = list(names)
        self._is_export = find_column(names, "eid", "participant.eid") is not None
        self._columns: dict[Address, list[str]] = {}
        for name in names:
            if address := self._numbered(name):
                self._columns.setdefault(address, []).append(name)
        for name in names:
            if address := _titled(name):
                self._columns.setdefault(address, [name])

    def address_of(self, name: str) -> Address | None:
        # A bare title, such as Sex, heads other tables' columns too, with other codes.
        return self._numbered(name) or (_titled(name) if "|" in name else None)

    def _numbered(self, name: str) -> Address | None:
        if re.fullmatch(r"[pP]\d+", name) and not self._is_export:
            return None  # in other tables, p31 and p54 are proteins
        for style in _STYLES:
            if parts := style.fullmatch(name):
                return Address(*(int(part or 0) for part in parts.groups()))
        return None

    def at(self, address: Address) -> str | None:
        found = self._columns.get(address, [])
        if len(found) > 1:
            raise input_error(
                self.path, f"has field {address} more than once: {listed(found)}.", "Keep one."
            )
        return found[0] if found else None

    def named(self, name: str) -> str | None:
        """Find a column by its name or, for a field, by its name in another style."""
        address = self.address_of(name)
        return find_column(self.names, name) or (self.at(address) if address else None)
