"""The one exception that is shown to users without a traceback."""

from os import PathLike


class MemmError(ValueError):
    """A fault in the input or settings. The message gives the cause and the fix."""


def input_error(path: str | PathLike[str], cause: str, fix: str) -> MemmError:
    """Build the error for a faulty file; `cause` and `fix` are whole sentences."""
    return MemmError(f"{path}: {cause} {fix}")
