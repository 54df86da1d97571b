"""How codes and their ranges are written. A Snakefile loads this, so it imports nothing heavy."""

import re
from typing import Any

ICD = r"[A-Z]\d{1,2}(?:\.?[\dX]{1,4})?"  # ICD-10 and OPCS-4, with or without the point
ICD_RANGE = re.compile(rf"({ICD}) ?[-–] ?({ICD})")
NUMBER_RANGE = re.compile(r"(\d+) ?[-–] ?(\d+)")


def plain(code: str) -> str:
    return code.upper().replace(".", "").removesuffix("*")


def is_icd(entry: Any) -> bool:
    text = str(entry).upper().removesuffix("*")
    return bool(re.fullmatch(ICD, text) or ICD_RANGE.fullmatch(text))


def range_fault(entry: Any) -> str | None:
    text = str(entry).upper()
    letters, numbers = ICD_RANGE.fullmatch(text), NUMBER_RANGE.fullmatch(text)
    if (letters and plain(letters[1]) > plain(letters[2]) + "~") or (
        numbers and int(numbers[1]) > int(numbers[2])
    ):
        return f"has the range {entry}, which runs from high to low."
    if re.fullmatch(rf"{ICD} ?[-–] ?[\d.]+", text):
        return f"has the range {entry}: write both of its ends in full, as in F00-F03."
    return None
