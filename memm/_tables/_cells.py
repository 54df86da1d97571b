"""What a cell's text means: padding, missing values and the escape for spreadsheets."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pd.StringDtype("pyarrow")

# "None" and "-" are missing only among numbers: elsewhere they are a level or a strand.
MISSING_TEXT: tuple[str, ...] = ("", ".", "NA", "na", "N/A", "n/a", "N.A.", "n.a.", "#N/A", "<NA>")
MISSING_TEXT += ("\\N", "NaN", "nan", "NAN", "NULL", "null")

_ESCAPED = r"^'('*[=+\-@])"
_EXCEL_TEXT = r'^="([^"]*)"$'  # how exports keep leading zeros: ="007"


def cleaned(cells: pa.Array) -> pa.Array:
    """Trim, undo escapes and turn every spelling of a missing value into null."""
    cells = pc.utf8_trim_whitespace(cells)
    for start, pattern in (("=", _EXCEL_TEXT), ("'", _ESCAPED)):
        if pc.any(pc.starts_with(cells, start)).as_py():
            cells = pc.replace_substring_regex(cells, pattern, r"\1")
    missing = pc.is_in(cells, pa.array(MISSING_TEXT, cells.type))
    return pc.if_else(missing, pa.scalar(None, cells.type), cells)
