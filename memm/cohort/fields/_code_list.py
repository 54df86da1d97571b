"""Matching answers against a list of codes, prefixes, ranges and labels."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.cohort.fields._code_syntax import ICD, ICD_RANGE, NUMBER_RANGE, is_icd, plain
from memm.cohort.fields._field import NO_CODING, Coding
from memm.cohort.fields._spelling import spelling_key

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_LABELLED_ICD = re.compile(rf"({ICD})(?: .*)?")
# Labelled exports list a code's block and chapter beside it. F00-F09 is not a case of F00.
_HEADING = re.compile(rf"(block |chapter |{ICD}-{ICD})", re.IGNORECASE)


class CodeList:
    """`F32` takes in F32.0 to F32.9, as `F00-F03` does all below it. `1286` is only itself."""

    def __init__(self, entries: Iterable[Any], coding: Coding | None) -> None:
        self._coding = coding or NO_CODING
        self._exact: set[str] = set()
        self._prefix_ranges: list[tuple[str, str]] = []
        self._number_ranges: list[tuple[float, float]] = []
        self._only_as_codes: list[Any] = []
        self._only_as_labels: list[Any] = []
        for entry in entries:
            self._add(entry)

    def matches(self, answer: str) -> bool:
        code = self._coding.code_of(answer)
        if spelling_key(code).casefold() in self._exact:
            return True
        if _HEADING.match(code):
            return False
        if _NUMBER.fullmatch(code) and any(a <= float(code) <= b for a, b in self._number_ranges):
            return True
        labelled = _LABELLED_ICD.fullmatch(code.upper())
        if not (labelled or code[:1].isdigit()):
            return False
        bare = plain(labelled[1] if labelled else code)
        return any(low <= bare and bare[: len(high)] <= high for low, high in self._prefix_ranges)

    def require_same_form(self, answers: Sequence[str], column: str, path: PathLike) -> None:
        """Codes never match labels, which would silently make everyone a control."""
        coded = [self._is_code(answer) for answer in answers if answer]
        mostly_codes = 2 * sum(coded) > len(coded)
        written = {answer.casefold() for answer in answers}
        doubtful = self._only_as_labels if mostly_codes else self._only_as_codes
        unusable = [entry for entry in doubtful if str(entry).casefold() not in written]
        if coded and unusable:
            raise input_error(
                path,
                f"column {column!r} holds {'codes' if mostly_codes else 'labels'} such as "
                f"{listed(answers[:2])}, which cannot be matched with {listed(unusable)}.",
                "Write them as the table does, or give the export's `dictionary`.",
            )

    def _add(self, entry: Any) -> None:
        text = str(entry).strip()
        code = self._coding.code_of(text)
        has_label = code in self._coding.labels
        self._exact.add(spelling_key(code).casefold())
        if ends := ICD_RANGE.fullmatch(text.upper()):
            self._prefix_ranges.append((plain(ends[1]), plain(ends[2])))
        elif is_icd(code) or code.endswith("*"):
            self._prefix_ranges.append((plain(code), plain(code)))
        elif not has_label and (ends := NUMBER_RANGE.fullmatch(text)):
            self._number_ranges.append((float(ends[1]), float(ends[2])))
        elif _NUMBER.fullmatch(code) and not isinstance(entry, str):
            self._number_ranges.append((float(code), float(code)))
        if not (has_label or self._coding.category):
            is_code = is_icd(code) or code.endswith("*") or NUMBER_RANGE.fullmatch(code)
            is_code = is_code or _NUMBER.fullmatch(code)
            (self._only_as_codes if is_code else self._only_as_labels).append(entry)

    @staticmethod
    def _is_code(answer: str) -> bool:
        is_icd_like = _LABELLED_ICD.fullmatch(answer.upper()) or _HEADING.match(answer)
        return bool(_NUMBER.fullmatch(answer) or is_icd_like)
