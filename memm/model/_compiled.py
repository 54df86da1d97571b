"""Numba compilation that is cached on disk wherever a cache can be written."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. Full fast-math would lose the infinities we rely on.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract"},
    "nogil": True,
    "error_model": "numpy",
}


@cache
def _sources_checksum() -> int:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return zlib.crc32(b"".join(source for source in sources if b"@compiled" in source))


def compiled(function: Function) -> Function:
    # Numba notices a change only in the function's own file, and after an update would run stale
    # copies of what it calls. The cache is filed under this name.
    function.__qualname__ += f"_{_sources_checksum():08x}"
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        return cast(Function, njit(**_OPTIONS)(function))
