"""Opening a SQLite file in a folder that may be read-only."""

import sqlite3
from pathlib import Path

from memm._files import PathLike


def connect_read_only(path: PathLike) -> sqlite3.Connection:
    """Open without the lock and journal files that SQLite would put beside the database."""
    return sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro&immutable=1", uri=True)
