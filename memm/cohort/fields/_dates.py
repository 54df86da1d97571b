"""Dates of diagnoses and visits, as days since 1970."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed

_ISO = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ].*)?")
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d{2,4}( .*)?")
# UK Biobank's placeholders for an event whose true date is unknown, and their labels.
_PLACEHOLDERS = {"1900-01-01", "1901-01-01", "1902-02-02", "1903-03-03", "1909-09-09", "2037-07-07"}
_PLACEHOLDER_LABEL = re.compile(r"code has |date is unknown|date uncertain", re.IGNORECASE)
_EPOCH = date(1970, 1, 1)


def as_days(texts: Sequence[str], column: str, path: PathLike, *, exact: bool) -> np.ndarray:
    """Give NaN for an event with no usable date. Unless `exact`, 01/02/2020 is one of those."""
    days = np.full(len(texts), np.nan)
    for place, text in enumerate(texts):
        if not text or text[:10] in _PLACEHOLDERS or _PLACEHOLDER_LABEL.match(text):
            continue
        if (day := _iso_date(text)) is not None:
            days[place] = (day - _EPOCH).days
        elif exact or not _DAY_OR_MONTH_FIRST.fullmatch(text):
            raise input_error(
                path,
                f"column {column!r} holds {listed([text])} where a date is expected.",
                "Write dates as 2020-01-31 or, if it holds no dates, give the recipe its `codes`.",
            )
    return days


def _iso_date(text: str) -> date | None:
    parts = _ISO.fullmatch(text)
    try:
        return date(*map(int, parts.groups())) if parts else None
    except ValueError:
        return None
