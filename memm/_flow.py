"""The rows of a flow table, which counts the people (or genes) that each step removes."""

from collections.abc import Iterable
from typing import TypedDict


class FlowRow(TypedDict):
    step: str
    removed: int
    remaining: int


def flow_row(step: str, before: int, after: int) -> FlowRow:
    """Build one row from the counts on either side of a step."""
    return {"step": step, "removed": int(before - after), "remaining": int(after)}


def flow_rows(total: int, removals: Iterable[tuple[str, int]]) -> list[FlowRow]:
    """Count down from `total` through each step and the number that it removes.

    >>> flow_rows(10, [("Listed", 0), ("Withdrawn", 2)])[-1]
    {'step': 'Withdrawn', 'removed': 2, 'remaining': 8}
    """
    rows = []
    for step, removed in removals:
        rows.append(flow_row(step, total, total - removed))
        total -= removed
    return rows
