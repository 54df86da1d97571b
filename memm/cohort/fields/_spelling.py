"""Spellings of a category: those that are the same text, and those that are nearly."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from memm._tables import TEXT

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
# Signs, comparisons and points within a number tell categories apart, as in A+ and A-, or <5.
_DECORATION = re.compile(r"[\s_'’\"!?;:()]|(?<!\d)[.,]|[.,](?!\d)|(?<=[^\W\d])-(?=[^\W\d])")


def spelling_key(text: str) -> str:
    """The same for two texts that differ only in Unicode form."""
    return unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).strip()


def one_spelling(categories: pd.Series) -> pd.Series:
    places, distinct = pd.factorize(categories)
    if all(map(str.isascii, distinct)):
        return categories
    chosen: dict[str, str] = {}
    for text in sorted(distinct, key=lambda text: (text != spelling_key(text), text)):
        chosen.setdefault(spelling_key(text), unicodedata.normalize("NFC", text))
    names = pd.array([chosen[spelling_key(text)] for text in distinct], TEXT)
    return pd.Series(names.take(places, allow_fill=True), categories.index, name=categories.name)


def near_duplicates(levels: Iterable[str]) -> list[str]:
    """Give those that differ from another only by case, accents, spaces or punctuation."""
    alike = defaultdict(list)
    for level in levels:
        letters = unicodedata.normalize("NFKD", level).casefold()
        bare = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
        alike[_DECORATION.sub("", bare)].append(level)
    return [level for group in alike.values() if len(group) > 1 for level in group]
