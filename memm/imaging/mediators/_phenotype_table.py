"""Any table of imaging phenotypes as the mediators."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import UNNAMED, find_id_column, read_header, read_people_numbers, value_columns
from memm.imaging._settings import EdgeSettings, ImagingSettings
from memm.imaging.atlas import positions_by_name
from memm.imaging.connectivity import (
    SEPARATOR,
    by_groups,
    describe_edges,
    has_selectors,
    read_edge_list,
    split_edge,
)
from memm.imaging.extraction import Cleaning
from memm.imaging.mediators._block import Block
from memm.imaging.mediators._complete_cases import complete_cases
from memm.imaging.sources import Source

_ONLY_FOR_RUNS = ("mask", "sessions", "parcellations", "matrix_scale")


def table_block(
    source: Source, edges: EdgeSettings, withdrawals: Sequence[PathLike], keep_gaps: bool
) -> Block:
    (path,) = source.tables()
    asked = select_columns(source, edges)
    origin = (
        f"The candidate mediators were {len(asked):,} imaging phenotypes from a ready-made table."
    )
    table = read_people_numbers(path, list(asked["name"]))
    limit = source.imaging["quality"]["max_missing_share"]
    return complete_cases(table, asked, limit, withdrawals, path, origin, keep_gaps=keep_gaps)


def phenotype_names(path: str) -> list[str]:
    header = read_header(path)
    names = value_columns(header, find_id_column(path, header))
    return [name for name in names if not name.startswith(UNNAMED)]


def select_columns(source: Source, edges: EdgeSettings) -> pd.DataFrame:
    """Describe the chosen columns. Those named A--B are edges, which groups can select."""
    (path,) = source.tables()
    names = phenotype_names(path)
    _refuse_settings_for_runs(source.imaging, edges)
    described = pd.DataFrame({"name": names})
    chosen = np.full(len(names), not has_selectors(edges))
    ends = [name.split(SEPARATOR) for name in names]
    region_names = list(dict.fromkeys(end for pair in ends if len(pair) == 2 for end in pair))
    aliases = {name: name for name in names}
    if region_names:
        regions = source.regions(region_names)
        positions = positions_by_name(regions)
        found = {k: pair for k, name in enumerate(names) if (pair := split_edge(name, positions))}
        rows, pairs = list(found), np.array(list(found.values()), int).reshape(-1, 2)
        if len(found) < sum(len(pair) == 2 for pair in ends):
            stray = next(n for k, n in enumerate(names) if len(ends[k]) == 2 and k not in found)
            raise input_error(
                path,
                f"the column {stray!r} does not join two regions of the label table.",
                "Give the table of the atlas that these edges come from, or none.",
            )
        chosen[rows] |= by_groups(regions, edges)[pairs[:, 0], pairs[:, 1]]
        described = described.join(describe_edges(regions, pairs).set_axis(rows).iloc[:, 1:])
        aliases = {SEPARATOR.join(ends[k][::-1]): names[k] for k in rows} | aliases
    elif edges.get("touching") or edges.get("within"):
        raise input_error(
            path,
            "no column is named like an edge (A--B), so groups of regions cannot select any.",
            "Choose columns with edges.list, or leave `edges` out to use them all.",
        )
    if edges["list"]:
        listed = read_edge_list(edges["list"], aliases.get)
        if absent := [name for name in listed if name not in aliases]:
            raise input_error(
                edges["list"],
                f"{len(absent)} of its names are not columns of {path}, such as {absent[0]!r}.",
                "Spell them as the table's header does.",
            )
        chosen |= described["name"].isin([aliases[name] for name in listed]).to_numpy()
    if not chosen.any():
        raise input_error(path, "no column is selected.", "Widen `edges`.")
    return described[chosen].reset_index(drop=True)


def _refuse_settings_for_runs(imaging: ImagingSettings, edges: EdgeSettings) -> None:
    is_set = {
        "edges.measure": edges["measure"] != "pearson",
        **{f"imaging.{key}": imaging.get(key) for key in _ONLY_FOR_RUNS},
        "imaging.cleaning": Cleaning.from_settings(imaging["cleaning"], False) != Cleaning(),
        "imaging.quality.max_motion": imaging["quality"]["max_motion"],
    }
    if keys := [key for key in is_set if is_set[key]]:
        raise MemmError(f"`source: table` cannot apply {' or '.join(keys)}. Leave that out.")
