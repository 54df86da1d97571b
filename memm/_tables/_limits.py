"""Sizes past which a file is refused. Each is well above the largest real input."""

from memm._errors import input_error
from memm._files import PathLike

MAX_LINES = 50_000_000
MAX_COLUMNS = 500_000
MAX_CELLS = 2_000_000_000
MAX_LINE_CHARACTERS = 32_000_000
MAX_TITLE_LINES = 1_000
MAX_WORKBOOK_BYTES = 200_000_000
MAX_WORKBOOK_CELLS = 20_000_000


def check_limit(path: PathLike, size: int, limit: int, what: str, fix: str = "") -> None:
    if size > limit:
        raise input_error(
            path,
            f"has more than {limit:,} {what}, which is the limit.",
            fix or "Check that it is the right file, or keep only the part that you need.",
        )
