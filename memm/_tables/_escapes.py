"""Keeping a spreadsheet from running a cell as a formula. This needs no pandas."""

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe precedes it.
FORMULA_STARTS = ("=", "+", "-", "@")


def escape(text: str) -> str:
    return f"'{text}" if text.lstrip().lstrip("'").startswith(FORMULA_STARTS) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and escape(text) != text else text
