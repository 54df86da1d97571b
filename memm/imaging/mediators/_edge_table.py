"""From everyone's stored series to the table of their edges."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm._tables import listed
from memm.cohort import has_withdrawn
from memm.imaging._settings import EdgeSettings, QualitySettings
from memm.imaging.atlas import Region, columns_of, label_warnings, require_same_version
from memm.imaging.connectivity import (
    UndefinedConnectivity,
    describe_edges,
    fisher_z,
    select_edges,
    ungrouped_warning,
)
from memm.imaging.formats import UNNAMED_COLUMN
from memm.imaging.mediators import _quality
from memm.imaging.mediators._block import Account, Block
from memm.imaging.mediators._methods import describe_connectivity
from memm.imaging.mediators._quality import CheckedRun, Person
from memm.imaging.mediators._warnings import run_warnings
from memm.imaging.sources import RunSource
from memm.imaging.store import SeriesFile, SeriesReader, reading_series

logger = logging.getLogger(__name__)


def edge_block(
    source: RunSource,
    edges: EdgeSettings,
    files: Sequence[SeriesFile],
    withdrawals: Sequence[PathLike],
    keep_gaps: bool = False,
) -> Block:
    """With `keep_gaps`, someone who has no whole run stays, with NaN for the edges they lack."""
    quality, measure = source.imaging["quality"], edges["measure"]
    if not source.gives_series and measure != "pearson":
        raise MemmError(f"`source: {source.name}` cannot apply edges.measure. Leave that out.")
    lists, atlases = _stored_regions(files)
    if not lists:  # nothing was read, and the reasons say more than a lack of regions would
        _participants(files, partial(columns_of, []), quality, withdrawals)
    regions = source.regions(_every_name(lists))
    asked = select_edges(regions, edges)
    find_columns = partial(_columns_by_label if source.needs_atlas else columns_of, regions)
    if source.labels:
        for atlas in atlases:
            require_same_version(atlas, source.labels, regions)

    people, withdrawn = _participants(files, find_columns, quality, withdrawals)
    shares = _quality.missing_shares(people)
    usable = (shares <= quality["max_missing_share"]) & (shares < 1)
    pairs = asked[usable[asked].all(axis=1)]
    # A partial correlation is given all other regions, so everyone needs the same, whole set.
    wanted = np.unique(asked) if measure == "pearson" else np.arange(len(regions))
    lost = _name_regions(regions, wanted[~usable[wanted]], shares)
    if not len(pairs):
        raise MemmError(
            f"All {len(asked)} selected edges end in regions that too many people lack: {lost}. "
            "Check that the atlas fits the scans, or loosen min_coverage or max_missing_share "
            "under imaging.quality."
        )
    needed = np.unique(pairs) if measure == "pearson" else np.flatnonzero(usable)
    gaps_stay = keep_gaps and measure == "pearson"
    _quality.exclude_incomplete(people, needed, gaps_stay)
    _quality.require_someone(people)

    def account() -> Account:
        warnings = run_warnings(source, people)
        warnings += label_warnings(source.atlas, source.labels) if source.atlas else []
        warnings += ungrouped_warning(regions, edges)
        if keep_gaps and not gaps_stay:
            warnings.append("Partial correlations are not imputed, since each needs every region.")
        if lost:
            warnings.append(
                f"Regions that too many people lack were left out, and with them "
                f"{len(asked) - len(pairs)} of the {len(asked)} selected edges: {lost}."
            )
        columns = [find_columns(list(names)) for names in lists]
        warnings += _column_warnings(list(lists), columns)
        return Account(
            quality=_quality.quality_table(people, np.max(columns, axis=0) >= 0),
            withdrawn=withdrawn,
            asked=len(asked),
            measure=measure if source.gives_series else "as given",
            warnings=warnings,
            regions=len(regions),
            methods=describe_connectivity(
                source, edges, people, len(regions), len(asked), len(pairs)
            ),
        )

    rows = _edge_values(people, needed, np.searchsorted(needed, pairs), measure)
    return Block(describe_edges(regions, pairs), rows, len(people), np.float32, account)


def _participants(
    files: Sequence[SeriesFile],
    find_columns: Callable[[list[str]], np.ndarray],
    quality: QualitySettings,
    withdrawals: Sequence[PathLike],
) -> tuple[list[Person], int]:
    """Those who have not withdrawn, with their runs judged, and the number who have."""
    everyone = _quality.check_people(files, find_columns, quality)
    gone = has_withdrawn(pd.Index([person.id for person in everyone], dtype=str), withdrawals)
    people = [person for person, left in zip(everyone, gone, strict=True) if not left]
    _quality.require_few_failures(people, quality["max_failed_share"])
    _quality.require_someone(people)
    withdrawn = int(gone.sum())
    for file in files:
        with reading_series(file) as reader:
            withdrawn += reader.withdrawn
    return people, withdrawn


def _stored_regions(files: Sequence[SeriesFile]) -> tuple[Counter[tuple[str, ...]], set[str]]:
    """How many runs have each list of regions, and the atlases that their files' names mention."""
    lists: Counter[tuple[str, ...]] = Counter()
    atlases: set[str] = set()
    for file in files:
        with reading_series(file) as reader:
            uses = Counter(r["region_list"] for r in reader.records if "region_list" in r)
            lists.update({tuple(reader.region_lists[k]): count for k, count in uses.items()})
            atlases.update(name for r in reader.records for name in r.get("atlases", ()))
    return lists, atlases


def _every_name(lists: Counter[tuple[str, ...]]) -> list[str]:
    """Every region of any run, in the order of the fullest list."""
    commonest = max(sorted(lists), key=lists.__getitem__)
    if commonest[-1].startswith(UNNAMED_COLUMN):  # without names, other widths cannot be matched
        return list(commonest)
    named = (names for names in lists if not names[-1].startswith(UNNAMED_COLUMN))
    fullest_first = sorted(named, key=lambda names: (-len(names), names))
    return list(dict.fromkeys(name for names in fullest_first for name in names))


def _columns_by_label(regions: list[Region], stored: list[str]) -> np.ndarray:
    return pd.Index(stored).get_indexer(pd.Index([str(region.label) for region in regions]))


def _column_warnings(lists: list[tuple[str, ...]], columns: list[np.ndarray]) -> list[str]:
    matched = [(names, own) for names, own in zip(lists, columns, strict=True) if (own >= 0).any()]
    ignored = {name for names, own in matched for name in np.delete(names, own[own >= 0])}
    warnings = []
    if ignored:
        warnings.append(
            f"{len(ignored)} regions of the time series are not in the label table: "
            f"{listed(sorted(ignored), quote=False)}."
        )
    if headerless := [names for names, _ in matched if names[-1].startswith(UNNAMED_COLUMN)]:
        warnings.append(
            f"Files without a header were read as {len(headerless[0])} regions, a column each, in "
            "the order of the label table if there is one. Check that they were written so."
        )
    return warnings


def _edge_values(
    people: list[Person], needed: np.ndarray, pairs: np.ndarray, measure: str
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each person's edges: the mean of their runs' z, weighted by volumes kept."""
    done = 0
    for file, batch in groupby(people, key=lambda person: person.file):
        with reading_series(file) as reader:
            for person in batch:
                done += 1
                values, weights = [], []
                for run in person.good_runs:
                    if (edges := _run_edges(reader, run, needed, pairs, measure)) is not None:
                        values.append(edges)
                        weights.append(run.record["volumes_kept"] or 1)
                if values:
                    yield person.id, _weighted_mean(np.array(values), np.array(weights))
        logger.info("Connectivity: %d of %d people", done, len(people))
    _quality.require_someone(people)


def _weighted_mean(runs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Over the runs that have each edge; NaN if none has."""
    totals = weights @ ~np.isnan(runs)
    return np.nansum(runs * weights[:, None], axis=0) / np.where(totals > 0, totals, np.nan)


def _run_edges(
    reader: SeriesReader, run: CheckedRun, needed: np.ndarray, pairs: np.ndarray, measure: str
) -> np.ndarray | None:
    """Return None, and give the run its reason, if an edge is undefined."""
    present = run.present[needed]
    series, columns = reader.series(run.record), run.columns[needed][present]
    if series.is_matrix:
        z, undefined = series.values[np.ix_(columns, columns)], "a needed edge is missing"
    else:
        try:
            z, note = fisher_z(series.values[:, columns], measure, series.independent_volumes)
        except UndefinedConnectivity as fault:
            run.reason = fault.reason
            return None
        run.record["notes"] = [*series.notes, *filter(None, [note])]
        undefined = "two regions have the same signal"
    known = slice(None) if present.all() else present[pairs].all(axis=1)
    places, edges = np.cumsum(present) - 1, np.full(len(pairs), np.nan)
    edges[known] = z[places[pairs[known, 0]], places[pairs[known, 1]]]
    if np.isnan(edges[known]).any():
        run.reason = undefined
        return None
    return edges


def _name_regions(regions: list[Region], positions: np.ndarray, shares: np.ndarray) -> str:
    named = (f"{regions[k].name} (missing in {shares[k]:.0%})" for k in positions)
    return listed(named, 10, quote=False)
