"""Reading a BGEN variant at a file offset: our one use of the `bgen` library's internals.

The library has no public access by offset, and its own index lookup writes beside the file.
A variant's `__reduce__` gives its constructor and arguments, of which the second is the offset.
tests/genetics/test_bgen_offsets.py fails if a release of the library changes that.
"""

import warnings
from typing import Any

from bgen import BgenReader


class VariantsByOffset:
    def __init__(self, reader: BgenReader) -> None:
        """`reader` must be newly opened, and stay open."""
        first = next(reader)
        with warnings.catch_warnings(action="ignore"):  # about pickling an open file
            self._constructor, (self._handle, self.first_offset, *self._rest) = first.__reduce__()

    def at(self, offset: int) -> Any:
        return self._constructor(self._handle, offset, *self._rest)
