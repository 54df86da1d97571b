"""Which field, instance and array each column holds, in every style of export."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, listed
from memm.cohort.fields._catalogue import Catalogue, words_of
from memm.cohort.fields._field import Coding, Field, Kind

NO_VISIT = -1
BASELINE, IMAGING_VISIT = 0, 2

_STYLES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(\d+)-(\d+)\.(\d+)",  # ukbconv csv and txt
        r"(?:f\.|f|x)(\d+)\.(\d+)\.(\d+)",  # ukbconv r, and a csv that went through R
        r"(?:n_|s_|ts_|x|f_?|.*_f)(\d+)_(\d+)_(\d+)",  # ukbconv sas and stata, PHESANT, ukbtools
        r"(?:participant[._$])?p(\d+)(?:_i(\d+))?(?:_a(\d+))?",  # Research Analysis Platform
    )
]
_STYLE_IN_EXPORTS = re.compile(r"(\d+)[._](\d+)[._](\d+)")  # elsewhere, a date or a version
_TITLED = re.compile(r"(.*?)(?: instance ?(\d+))?(?: array ?(\d+))?")
_RENAMED = re.compile(r".+_i([0-3])(?:_a\d+)?")
_NAMES_AN_ARRAY = re.compile(r"(\d[._]\d+|_a\d+|array\W*\d+)$", re.IGNORECASE)
_LAST_VISIT = 5  # there are four so far
_WORDS_OF_A_SURE_TITLE = 4


class Address(NamedTuple):
    field: int
    instance: int = 0
    array: int = 0

    def __str__(self) -> str:
        return f"{self.field}-{self.instance}.{self.array}"


@dataclass(frozen=True)
class Column:
    """A column of the table or, with `pool`, several that are read as one list of answers."""

    name: str
    field: Field | None = None
    visit: int = NO_VISIT
    pool: tuple[str, ...] = ()
    in_export: bool = False

    @property
    def coding(self) -> Coding | None:
        return self.field.coding if self.field else None

    @property
    def kind(self) -> Kind | None:
        return self.field.kind if self.field else None


class Header:
    """A table's columns, which can be asked for by name or by field."""

    def __init__(
        self, path: PathLike, names: Sequence[str], fields: Catalogue | None = None
    ) -> None:
        self.path = path
        self.names = list(names)
        self.fields = fields or Catalogue()
        self._has_eid = find_column(names, "eid", "participant.eid") is not None
        self._columns: dict[Address, list[str]] = {}
        for name in names:
            if address := self._numbered(name):
                self._columns.setdefault(address, []).append(name)
        for name in names:
            if address := self._titled(name):
                self._columns.setdefault(address, [name])
        self.is_export = self._has_eid or any(map(self.address_of, names))
        self._addresses = defaultdict(list)
        for address in sorted(self._columns):
            self._addresses[address.field].append(address)

    def address_of(self, name: str) -> Address | None:
        if address := self._numbered(name):
            return address
        address = self._titled(name)
        # A short bare title, such as Sex, heads other tables' columns too, with other codes.
        is_sure = _instance_in(name) is not None or "|" in name
        is_sure |= len(words_of(name).split()) >= _WORDS_OF_A_SURE_TITLE
        return (
            address
            if address and (is_sure or self.fields.is_in_dictionary(address.field))
            else None
        )

    def instances(self, number: int) -> list[int]:
        return list(dict.fromkeys(address.instance for address in self._addresses[number]))

    def arrays(self, number: int, instance: int) -> list[int]:
        return [each.array for each in self._addresses[number] if each.instance == instance]

    def at(self, address: Address) -> Column | None:
        field = self.fields[address.field]
        if field.kind == "answers":
            return self.pooled(address.field, address.instance)
        name = self._name_at(address)
        return self._column(name, field, address.instance) if name else None

    def pooled(self, number: int, instance: int) -> Column | None:
        """Give all of a field's array columns at one instance."""
        addresses = [each for each in self._addresses[number] if each.instance == instance]
        pool = tuple(filter(None, map(self._name_at, addresses)))
        name = f"{number}-{instance}.*"
        return self._column(name, self.fields[number], instance, pool) if pool else None

    def lacks_arrays(self, number: int, instance: int) -> str | None:
        """Warn if the table has only some of the columns that a field's answers are spread over."""
        field, arrays = self.fields[number], self.arrays(number, instance)
        name = self._name_at(Address(number, instance, arrays[0])) or ""
        is_whole_list = len(arrays) == 1 and not _NAMES_AN_ARRAY.search(name)
        first = min(arrays[0], 1)  # some fields count from 1
        expected = max((field.arrays or 0) - first, arrays[-1] + 1 - first, 2)
        if field.kind != "answers" or is_whole_list or len(arrays) >= expected:
            return None
        return (
            f"Field {number} spreads each person's answers over several columns, and the table has "
            f"only {len(arrays)} of them. Answers in the others are missed."
        )

    def named(self, name: str) -> Column | None:
        """Find a column by its name or, for a field, by its name in another style."""
        found = find_column(self.names, name)
        if found is None:
            # A bare title names a field, whose visit is still to be chosen.
            names_a_column = self._numbered(name) or _instance_in(name) is not None
            address = self.address_of(name) if names_a_column else None
            return self.at(address) if address else None
        if (address := self.address_of(found)) is None:
            visit = self._visit_in(found)
            return Column(found, visit=visit, in_export=self.is_export)
        field = self.fields[address.field]
        if field.kind == "answers":
            return self.pooled(address.field, address.instance)
        says_its_visit = self._numbered(found) or _instance_in(found) is not None
        return self._column(found, field, address.instance if says_its_visit else NO_VISIT)

    def field_named(self, name: str) -> int | None:
        """Find a field of the table by its number or its title."""
        number = re.fullmatch(r"[pf]?(\d+)", name)
        numbers = [int(number[1])] if number else self.fields.titled(words_of(name))
        present = [each for each in numbers if self._addresses[each]]
        if len(present) > 1:
            raise input_error(
                self.path,
                f"has several fields titled {name!r}: {listed(present, quote=False)}.",
                "Name the one that you mean by its number.",
            )
        return present[0] if present else None

    def _column(self, name: str, field: Field, instance: int, pool: tuple[str, ...] = ()) -> Column:
        return Column(name, field, instance if field.timing == "visit" else NO_VISIT, pool, True)

    def _name_at(self, address: Address) -> str | None:
        found = self._columns.get(address, [])
        if len(found) > 1:
            raise input_error(
                self.path, f"has field {address} more than once: {listed(found)}.", "Keep one."
            )
        return found[0] if found else None

    def _numbered(self, name: str) -> Address | None:
        if re.fullmatch(r"[pP]\d+", name) and not self._has_eid:
            return None  # in other tables, p31 and p54 are proteins
        for style in [*_STYLES, *([_STYLE_IN_EXPORTS] if self._has_eid else [])]:
            if parts := style.fullmatch(name):
                address = Address(*(int(part or 0) for part in parts.groups()))
                # X2020.01.31 and X2020.11.30 are dates that went through R.
                is_padded = any(re.match(r"0\d", part or "") for part in parts.groups())
                is_late = address.instance > _LAST_VISIT
                is_date = is_padded or (is_late and self.fields[address.field].timing == "visit")
                return None if is_date else address
        return None

    def _titled(self, name: str) -> Address | None:
        parts = _TITLED.fullmatch(words_of(name))
        if parts is None or not (numbers := self.fields.titled(parts[1])):
            return None
        return Address(numbers[0], int(parts[2] or 0), int(parts[3] or 0))

    def _visit_in(self, name: str) -> int:
        """The visit of a column whose field is unknown, as in `Grip | Instance 0` or `grip_i0`."""
        if (instance := _instance_in(name)) is not None:
            return instance
        renamed = _RENAMED.fullmatch(name) if self.is_export else None
        return int(renamed[1]) if renamed else NO_VISIT


def _instance_in(name: str) -> int | None:
    parts = _TITLED.fullmatch(words_of(name))
    return int(parts[2]) if parts and parts[2] else None
