"""The files of one run, and the listing of everyone's runs."""

from typing import NamedTuple


class Run(NamedTuple):
    """One run of one person. Only ready-made time series come in several `parts`."""

    parts: tuple[str, ...]
    mask: str | None = None
    warp: str | None = None

    @property
    def path(self) -> str:
        return self.parts[0]


Listing = dict[str, list[Run]]
