"""Groups of regions, under names that mean the same in every atlas."""

import csv
import re
import unicodedata
from functools import cache

from memm import _tables
from memm._errors import MemmError, input_error
from memm._files import shipped
from memm.imaging.atlas._catalogue import GROUPINGS_BY_NAME
from memm.imaging.atlas._labels import GROUP_COLUMNS, NAME_COLUMNS, Region, split_groups

_BRAINNETOME_SIZES = (246, 274)  # the larger adds the cerebellum


def plain_spelling(name: str) -> str:
    """Without the differences that nobody sees, such as a no-break space."""
    return unicodedata.normalize("NFKC", name).strip()


def group_key(name: str) -> str:
    """So that "Basal ganglia" and `basal_ganglia` are one group."""
    return re.sub(r"[\s_-]+", "_", plain_spelling(name)).casefold()


def memberships(groups: tuple[str, ...]) -> set[str]:
    """The keys of these groups and of all that they are part of."""
    keys = set()
    for group in groups:
        key: str | None = group_key(group)
        while key:
            keys.add(key)
            key = _parents().get(key)
    return keys


def regrouped(regions: list[Region], groups: str | None) -> list[Region]:
    """Give regions the groups that `imaging.groups` names, in place of the label table's."""
    if not groups:
        return regions
    if groups == "brainnetome":
        found = _brainnetome(regions)
    elif groups in GROUPINGS_BY_NAME:
        found = [groups_by_name(region.name, groups) for region in regions]
        if not any(set(own) - {"left", "right"} for own in found):
            raise MemmError(
                f"imaging.groups is {groups}, but no region is named like "
                f"{GROUPINGS_BY_NAME[groups].example} (the first is {regions[0].name}). Use the "
                "atlas's own names, or other groups."
            )
    else:
        found = _from_table(regions, groups)
    return [region._replace(groups=own) for region, own in zip(regions, found, strict=True)]


def _brainnetome(regions: list[Region]) -> list[tuple[str, ...]]:
    labels = [region.label for region in regions]
    # These groups go by label value, which would fit any other atlas without complaint.
    if not any(labels == list(range(1, size + 1)) for size in _BRAINNETOME_SIZES):
        raise MemmError(
            f"imaging.groups is brainnetome, but the {len(regions)} regions are not Brainnetome's "
            "labels 1 to 246. Give its whole lookup table as imaging.labels, or set imaging.groups "
            "to schaefer_tian, to a table of groups, or to null for the label table's own."
        )
    by_label = {
        label: (*split_groups(row["groups"]), "left" if label % 2 else "right")
        for row in _resource("brainnetome")
        for label in range(int(row["first"]), int(row["last"]) + 1)
    }
    return [by_label.get(label, ("cerebellum",)) for label in range(1, len(regions) + 1)]


def groups_by_name(name: str, grouping: str) -> tuple[str, ...]:
    rows = (row for table in GROUPINGS_BY_NAME[grouping].tables for row in _resource(table))
    matches = (row["groups"] for row in rows if re.search(row["name_pattern"], name))
    groups = dict.fromkeys(group for cell in matches for group in split_groups(cell))
    # Result tables show a region's first group, which a side should not be.
    return tuple(sorted(groups, key=lambda group: group in ("left", "right")))


def _from_table(regions: list[Region], path: str) -> list[tuple[str, ...]]:
    table = _tables.read_table(path)
    columns = list(table.columns)
    group_column = _tables.find_column(columns, *GROUP_COLUMNS)
    region_column = _tables.find_column(columns, *NAME_COLUMNS, "index", "id")
    if group_column is None or region_column is None:
        raise input_error(
            path,
            f"a group table needs the columns name and group, but has {', '.join(columns[:8])}.",
            "Rename them; index may stand in for name.",
        )
    position = positions_by_name(regions)
    found: list[tuple[str, ...]] = [() for _ in regions]
    for name, groups in table[[region_column, group_column]].dropna().astype(str).to_numpy():
        if plain_spelling(name) in position:
            found[position[plain_spelling(name)]] += split_groups(groups)
        elif name != "0" and group_key(name) not in ("background", "unknown"):
            raise input_error(
                path, f"{name!r} is not a region of the atlas.", "Use the label table's names."
            )
    return found


def positions_by_name(regions: list[Region]) -> dict[str, int]:
    """A region goes by its plainly spelt name or its label value."""
    by_label = {str(region.label): k for k, region in enumerate(regions) if region.label}
    return by_label | {plain_spelling(region.name): k for k, region in enumerate(regions)}


@cache
def _parents() -> dict[str, str]:
    return {row["group"]: row["part_of"] for row in _resource("hierarchy")}


@cache
def _resource(name: str) -> list[dict[str, str]]:
    text = shipped(f"resources/region_groups/{name}.tsv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))
