"""Choosing edges by region group or from a list, and describing them."""

import difflib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._tables import find_column, joined, listed, read_header, read_list, read_table
from memm.imaging._settings import EdgeSettings
from memm.imaging.atlas import (
    BUILT_IN_GROUPS,
    Region,
    group_key,
    memberships,
    plain_spelling,
    positions_by_name,
)

SEPARATOR = "--"

_LIST_HEADERS = ("name", "edge", "edges", "mediator", "mediators")


def select_edges(regions: list[Region], edges: EdgeSettings) -> np.ndarray:
    """Return edges × 2 positions in `regions`, the lower first, in ascending order."""
    count = len(regions)
    chosen = np.full((count, count), not has_selectors(edges))
    chosen |= by_groups(regions, edges)
    if path := edges.get("list"):
        for first, second in _listed_pairs(regions, path):
            chosen[first, second] = chosen[second, first] = True
    pairs = np.argwhere(np.triu(chosen, k=1))
    if not len(pairs):
        raise MemmError("The selection under `edges` holds no edge. Name at least two regions.")
    return pairs


def has_selectors(edges: EdgeSettings) -> bool:
    return any(edges.get(key) for key in ("touching", "within", "list"))


def by_groups(regions: list[Region], edges: EdgeSettings) -> np.ndarray:
    """A regions × regions mask of what `touching` and `within` select."""
    touching = _members(regions, edges.get("touching") or [])
    within = _members(regions, edges.get("within") or [])
    return np.logical_or.outer(touching, touching) | np.outer(within, within)


def ungrouped_warning(regions: list[Region], edges: EdgeSettings) -> list[str]:
    """Name the regions that a selection by group cannot have reached."""
    names = {region.name for region in regions}
    by_group = any(name not in names for name in (*edges["touching"], *edges["within"]))
    chosen = {group_key(name) for name in (*edges["touching"], *edges["within"])}
    sides = {"left", "right"} - chosen
    alone = [region.name for region in regions if not memberships(region.groups) - sides]
    if not (by_group and alone):
        return []
    return [
        f"{len(alone)} of the {len(regions)} regions are in no group, so selecting by group passes "
        f"over them: {listed(alone, 10, quote=False)}. A table in imaging.groups can give them one."
    ]


def describe_edges(regions: list[Region], pairs: np.ndarray) -> pd.DataFrame:
    """A row an edge: its name, and each end's region, first group and centre where known."""
    ends = [[regions[position] for position in column] for column in pairs.T]
    columns: dict[str, Any] = {
        "name": [f"{a.name}{SEPARATOR}{b.name}" for a, b in zip(*ends, strict=True)]
    }
    for number, end in enumerate(ends, start=1):
        columns[f"region_{number}"] = [region.name for region in end]
    if any(region.groups for region in regions):
        for number, end in enumerate(ends, start=1):
            columns[f"group_{number}"] = [next(iter(region.groups), None) for region in end]
    if any(region.centre for region in regions):
        for number, end in enumerate(ends, start=1):
            centres = np.array([region.centre or (np.nan,) * 3 for region in end])
            columns |= {f"{axis}_{number}": centres[:, k] for k, axis in enumerate("xyz")}
    return pd.DataFrame(columns)


def split_edge(name: str, positions: dict[str, int]) -> tuple[int, int] | None:
    """The two regions of an edge's name. A region's own name may hold the separator."""
    for cut in range(len(name)):
        if name.startswith(SEPARATOR, cut):
            first, second = map(plain_spelling, (name[:cut], name[cut + len(SEPARATOR) :]))
            if first in positions and second in positions:
                return positions[first], positions[second]
    return None


def read_edge_list(path: str, is_known: Callable[[str], object]) -> list[str]:
    """Names from a list, from two columns of regions, or from one of memm's result tables."""
    # Names may hold spaces or commas, so whole lines that are names are not split.
    with suppress(MemmError):  # a workbook of several columns
        if any(map(is_known, lines := read_list(path))):
            has_header = lines[0].casefold() in _LIST_HEADERS and not is_known(lines[0])
            return lines[1:] if has_header else lines
    header = read_header(path)
    ends = [end for end in (find_column(header, f"region_{k}") for k in (1, 2)) if end]
    named = find_column(header, *_LIST_HEADERS)
    columns = ends if len(ends) == 2 else [named] if named else None
    table = read_table(path, columns, header=bool(columns)).dropna(how="all").astype("string")
    if table.shape[1] > 2 or table.empty:
        raise input_error(
            path,
            "this is not a list of edges.",
            "Give one edge a line, as A--B, or two columns named region_1 and region_2.",
        )
    return [SEPARATOR.join(row) for row in table.fillna("").to_numpy()]


def _listed_pairs(regions: list[Region], path: str) -> list[tuple[int, int]]:
    positions = positions_by_name(regions)
    names = read_edge_list(path, lambda name: split_edge(name, positions))
    pairs = {name: split_edge(name, positions) for name in names}
    if wrong := [name for name, pair in pairs.items() if pair is None or pair[0] == pair[1]]:
        raise input_error(
            path,
            f"{len(wrong)} of its {len(pairs)} edges do not join two regions of the atlas, such as "
            f"{wrong[0]!r}.",
            f"Use the regions' names or label values, as in {regions[0].name}--{regions[-1].name}.",
        )
    return [pair for pair in pairs.values() if pair]


def _members(regions: list[Region], names: list[str]) -> np.ndarray:
    """Which regions are in any of these groups, or are named themselves."""
    groups = [memberships(region.groups) for region in regions]
    members = np.zeros(len(regions), bool)
    for name in names:
        key = group_key(name)
        found = [
            key in own or name == region.name for region, own in zip(regions, groups, strict=True)
        ]
        if not any(found):
            raise MemmError(_unknown_group(name, sorted(set().union(*groups))))
        members |= found
    return members


def _unknown_group(name: str, known: list[str]) -> str:
    if not known:
        return (
            f"`edges` names the group {name!r}, but the regions have no groups. Set imaging.groups "
            f"to a table or to {joined(BUILT_IN_GROUPS, 'or')}, or give the label table a "
            "`group` column."
        )
    close = difflib.get_close_matches(group_key(name), known, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return (
        f"`edges` names {name!r}, which is neither a group nor a region. {hint}"
        f"The groups are: {', '.join(known[:50])}."
    )
