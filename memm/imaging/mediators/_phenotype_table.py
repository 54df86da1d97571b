"""Any table of imaging phenotypes as the mediators."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import UNNAMED, find_id_column, read_header, read_people_numbers, value_columns
from memm.cohort import has_withdrawn
from memm.imaging._settings import EdgeSettings, ImagingSettings
from memm.imaging.atlas import atlas_of, positions_by_name, regions_of
from memm.imaging.connectivity import (
    SEPARATOR,
    by_groups,
    describe_edges,
    has_selectors,
    read_edge_list,
    split_edge,
)
from memm.imaging.extraction import Cleaning
from memm.imaging.mediators._methods import Account, describe_table, percent
from memm.imaging.mediators._parquet import write_rows


def write_phenotype_table(
    path: str,
    imaging: ImagingSettings,
    edges: EdgeSettings,
    withdrawals: Sequence[PathLike],
    out: PathLike,
) -> Account:
    limit = imaging["quality"]["max_missing_share"]
    asked = select_columns(path, imaging, edges)
    table = read_people_numbers(path, list(asked["name"]))
    gone = has_withdrawn(table.index, withdrawals)
    table = table[~gone] if gone.any() else table
    values = table.to_numpy()
    missing = ~np.isfinite(values)
    # An export holds the whole biobank, mostly never imaged; they are no fault of any column.
    imaged = ~missing.all(axis=1)
    shares = missing[imaged].mean(axis=0) if imaged.any() else np.ones(len(asked))
    kept = (shares <= limit) & (shares < 1)
    complete = imaged & ~missing[:, kept].any(axis=1)
    if not kept.any() or not complete.any():
        raise input_error(
            path,
            f"{kept.sum()} of the {len(asked)} chosen columns are filled in for enough of the "
            f"{imaged.sum()} people with any value, which leaves no complete row.",
            "Choose other columns, or change imaging.quality.max_missing_share.",
        )
    annotation = asked[kept]
    rows = ((table.index[row], values[row, kept]) for row in np.flatnonzero(complete))
    write_rows(rows, list(annotation["name"]), np.float64, complete.sum(), out)

    reasons = np.where(imaged, "a needed value is missing", "no imaging value")
    quality = pd.DataFrame(
        {
            "id": table.index,
            "status": np.where(complete, "kept", "excluded"),
            "reason": pd.Series(reasons).mask(complete),
            "missing_values": missing.sum(axis=1),
        }
    )
    warnings = []
    if not kept.all():
        warnings.append(
            f"{(~kept).sum()} of the {len(asked)} chosen imaging phenotypes were left out, being "
            f"missing in more than {percent(limit)} of people: "
            f"{', '.join(asked['name'][~kept][:10])}."
        )
    methods = describe_table(len(asked), len(annotation), limit)
    quality = quality.sort_values("id")
    return Account(annotation, quality, int(gone.sum()), len(asked), None, warnings, methods)


def phenotype_names(path: str) -> list[str]:
    header = read_header(path)
    names = value_columns(header, find_id_column(path, header))
    return [name for name in names if not name.startswith(UNNAMED)]


def select_columns(path: str, imaging: ImagingSettings, edges: EdgeSettings) -> pd.DataFrame:
    """Describe the chosen columns. Those named A--B are edges, which groups can select."""
    names = phenotype_names(path)
    _refuse_settings_for_runs(imaging, edges)
    described = pd.DataFrame({"name": names})
    chosen = np.full(len(names), not has_selectors(edges))
    ends = [name.split(SEPARATOR) for name in names]
    region_names = list(dict.fromkeys(end for pair in ends if len(pair) == 2 for end in pair))
    aliases = {name: name for name in names}
    if region_names:
        regions = regions_of(imaging, atlas_of(imaging), region_names)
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
        "imaging.mask": imaging["mask"],
        "imaging.cleaning": Cleaning.from_settings(imaging["cleaning"], False) != Cleaning(),
        "imaging.quality.max_motion": imaging["quality"]["max_motion"],
    }
    if keys := [key for key in is_set if is_set[key]]:
        raise MemmError(f"`source: table` cannot apply {' or '.join(keys)}. Leave that out.")
