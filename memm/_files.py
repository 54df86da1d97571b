"""Writing files whole or not at all, and finding the files that ship with memm."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from memm._errors import input_error

PathLike = str | os.PathLike[str]

# The format of stored files. 2 changed the splits and summary.json, and added jobs' records.
# Predicted expression and time series of format 1 are read as they are.
FORMAT_VERSION = 2


@contextmanager
def written_whole(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block succeeds."""
    target = Path(path)
    # The name keeps its ending, which some writers read the format from.
    partial = target.with_name(f".partial-{secrets.token_hex(4)}-{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("rb") as handle:
            os.fsync(handle.fileno())  # network disks report a full quota only here
        partial.replace(target)
    except OSError as error:
        raise input_error(
            target,
            f"could not be written ({error.strerror or error}).",
            "Free some space or choose a folder that you can write to, then run again.",
        ) from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def write_json(content: Any, path: PathLike) -> None:
    """Write strict JSON: a missing number must be None, never NaN."""
    with written_whole(path) as partial:
        text = json.dumps(content, indent=2, allow_nan=False, ensure_ascii=False)
        partial.write_text(text + "\n", encoding="utf-8")


def read_json(path: PathLike) -> Any:
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    if isinstance(content, dict):
        require_known_format(content.get("format_version"), path)
    return content


def require_known_format(found: object, path: PathLike) -> None:
    """Refuse a stored file whose `format_version` is from a later memm."""
    if isinstance(found, int) and found > FORMAT_VERSION:
        raise input_error(
            path,
            f"has format {found}, from a newer memm; this one reads up to format {FORMAT_VERSION}.",
            "Upgrade memm, or work in another folder. Nothing was changed.",
        )


def shipped(relative_path: str) -> Path:
    """Locate e.g. "resources/x.tsv" in the wheel's bundle or, failing that, the checkout."""
    package = Path(__file__).parent
    bundle = package / "_bundled"
    return (bundle if bundle.is_dir() else package.parent) / relative_path
