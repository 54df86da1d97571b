"""Listing names in a message or a sentence."""

from collections.abc import Iterable

_LONGEST_NAME = 60


def listed(values: Iterable[object], most: int = 5, *, quote: bool = True) -> str:
    """List the first few values and count the rest.

    Quotes show stray spaces in a user's text. Leave them off for paths and gene names.

    >>> listed(["age", "sex", "site"], most=2)
    "'age', 'sex' and 1 more"
    """
    texts = [str(value) for value in values]
    shown = ", ".join(_quoted(text) if quote else text for text in texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def joined(items: Iterable[str], conjunction: str = "and") -> str:
    """Join every item as in prose.

    >>> joined(["age", "sex", "site"])
    'age, sex and site'
    """
    texts = list(items)
    return f" {conjunction} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 3]}...")
