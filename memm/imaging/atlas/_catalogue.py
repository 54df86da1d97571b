"""The atlases and groupings that a config can name. Snakemake imports this, so it stays light."""

import csv
from functools import cache
from typing import NamedTuple

from memm._files import shipped


class Grouping(NamedTuple):
    tables: tuple[str, ...]  # of name patterns, in resources/region_groups
    example: str


GROUPINGS_BY_NAME = {
    "schaefer_tian": Grouping(("schaefer_tian",), "7Networks_LH_Vis_1 or aPUT-rh"),
    "xcpd": Grouping(("schaefer_tian", "xcpd", "anatomy"), "LH_Vis_1 or LH-Pu"),
    "anatomy": Grouping(("anatomy",), "Left-Caudate or ctx-lh-precentral"),
}
BUILT_IN_GROUPS = ("brainnetome", *GROUPINGS_BY_NAME)


@cache
def named_atlases() -> dict[str, dict[str, dict[str, str]]]:
    """Each atlas's files and checksums, by its name and then its template."""
    atlases: dict[str, dict[str, dict[str, str]]] = {}
    lines = shipped("resources/atlases.tsv").read_text(encoding="utf-8").splitlines()
    for row in csv.DictReader(lines, delimiter="\t"):
        atlases.setdefault(row["name"], {})[row["template"]] = row
    return atlases
