"""What is known of one field, and of the codes in its cells."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Kind = Literal["amount", "category", "answers", "date", "text"]
# What a field's instances are: visits to a centre, none at all, or some other occasions.
Timing = Literal["visit", "once", "occasion"]

_NO_ANSWER = re.compile(
    r"prefer not|(do not|don't|does not) (know|remember|wish)|not known$|unknown$|unsure$|not sure$"
    r"|not applicable$|declined|refused",
    re.IGNORECASE,
)


def means_no_answer(label: str) -> bool:
    return _NO_ANSWER.match(label) is not None


@dataclass(frozen=True)
class Coding:
    title: str
    category: bool = False  # every valid value is among the labels
    labels: dict[str, str] = field(default_factory=dict)
    label_patterns: dict[str, str] = field(default_factory=dict)
    missing: list[int | str] = field(default_factory=list)
    recode: dict[str, float] = field(default_factory=dict)
    # Codes among amounts that are neither an amount nor a refusal, such as "Too many to count".
    special: list[str] = field(default_factory=list)

    def code_of(self, text: str) -> str:
        """Give a label's code. Any other text is a code already."""
        if text not in self.labels and text.lower() in self._codes:
            return self._codes[text.lower()]
        for pattern, template in self.label_patterns.items():
            if match := re.fullmatch(pattern, text, re.IGNORECASE):
                return match.expand(template)
        return text

    @cached_property
    def _codes(self) -> dict[str, str]:
        return {label.lower(): code for code, label in reversed(self.labels.items())}


NO_CODING = Coding("")


@dataclass(frozen=True)
class Field:
    number: int
    kind: Kind = "amount"
    timing: Timing = "visit"
    title: str | None = None
    unit: str | None = None
    coding: Coding | None = None  # None where nothing says what the codes mean
    arrays: int | None = None
    lists_events: bool = False  # so an empty cell means that there were none
