"""Every field by number or title: what memm ships, filled out by the export's dictionary."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from memm._files import PathLike, shipped
from memm.cohort.fields._dictionary import Entry, read_dictionary
from memm.cohort.fields._field import Coding, Field, Kind, Timing, means_no_answer
from memm.settings import read_yaml

_KINDS: tuple[Kind, ...] = ("category", "answers", "date")
_TIMINGS: tuple[Timing, ...] = ("once", "occasion")


def words_of(title: str) -> str:
    """Drop the case and punctuation, which R and other tools change in a header."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", title).casefold()))


class Catalogue:
    def __init__(self, dictionary_paths: Sequence[PathLike] = ()) -> None:
        self._dictionary = read_dictionary(dictionary_paths)
        self._fields: dict[int, Field] = {}
        titles = {number: entry["title"] for number, entry in _described().items()}
        titles |= {number: entry.title for number, entry in self._dictionary.entries.items()}
        self._numbers = defaultdict(list)
        for number, title in titles.items():
            self._numbers[words_of(title)].append(number)

    def __getitem__(self, number: int) -> Field:
        if number not in self._fields:
            known, entry = _shipped_field(number), self._dictionary.entries.get(number)
            self._fields[number] = self._filled_out(known, entry) if entry else known
        return self._fields[number]

    def is_in_dictionary(self, number: int) -> bool:
        return number in self._dictionary.entries

    def titled(self, words: str) -> list[int]:
        """Some titles belong to several fields. Those that memm's recipes read come first."""
        return self._numbers.get(words, []) if words else []

    def _filled_out(self, known: Field, entry: Entry) -> Field:
        # The Platform describes each array column of a multi-select field as a single category.
        kind = known.kind if known.kind == "answers" else entry.kind
        labels = self._dictionary.labels(entry.coding) if entry.coding else {}
        coding = known.coding
        if labels or not (entry.coding or coding):
            coding = _merged(coding or Coding(entry.title), labels, kind)
        unit = entry.unit or known.unit
        return replace(
            known, kind=kind, title=entry.title, unit=unit, coding=coding, arrays=entry.arrays
        )


def _merged(coding: Coding, labels: dict[str, str], kind: Kind) -> Coding:
    """memm's own reading of a code stands, such as 0.5 for "Less than one a day"."""
    new = {code: label for code, label in labels.items() if code not in coding.labels}
    missing = [code for code, label in new.items() if means_no_answer(label)]
    return replace(
        coding,
        category=(kind in ("category", "answers") and not coding.label_patterns) or coding.category,
        labels=coding.labels | new,
        missing=[*coding.missing, *missing],
        special=[code for code in new if code not in missing] if kind == "amount" else [],
    )


def _shipped_field(number: int) -> Field:
    types = _types()
    entry = dict(_described().get(number, {}))
    unit, lists_events = entry.pop("unit", None), entry.pop("lists_events", False)
    knows_codes = entry.pop("knows_codes", bool(entry))
    return Field(
        number,
        kind=next((kind for kind in _KINDS if number in types[kind]), "amount"),
        timing=next((timing for timing in _TIMINGS if number in types[timing]), "visit"),
        title=entry.get("title"),
        unit=unit,
        coding=Coding(**entry) if knows_codes else None,
        lists_events=lists_events,
    )


@cache
def _described() -> dict[int, dict[str, Any]]:
    entries = read_yaml(shipped("resources/phenotypes/fields.yaml"))[0]
    return {int(number): entry for number, entry in entries.items()}


@cache
def _types() -> dict[str, set[int]]:
    return {
        name: {
            number
            for first, last, step in re.findall(r"(\d+)(?:-(\d+))?(?:/(\d+))?", text)
            for number in range(int(first), int(last or first) + 1, int(step or 1))
        }
        for name, text in read_yaml(shipped("resources/phenotypes/field_types.yaml"))[0].items()
    }
