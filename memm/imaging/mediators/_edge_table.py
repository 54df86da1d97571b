"""From everyone's stored series to the table of their edges."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm._tables import listed
from memm.cohort import has_withdrawn
from memm.imaging._settings import EdgeSettings, QualitySettings
from memm.imaging.atlas import Atlas, Region, label_warnings, regions_of
from memm.imaging.connectivity import SingularSeries, describe_edges, fisher_z, select_edges
from memm.imaging.mediators import _quality
from memm.imaging.mediators._methods import Account, describe_connectivity, template_warning
from memm.imaging.mediators._parquet import write_rows
from memm.imaging.mediators._quality import CheckedRun, Person
from memm.imaging.sources import RunSource
from memm.imaging.store import SeriesReader, reading_series

logger = logging.getLogger(__name__)


def write_edge_table(
    source: RunSource,
    edges: EdgeSettings,
    files: Sequence[str],
    withdrawals: Sequence[PathLike],
    out: PathLike,
) -> Account:
    imaging, atlas, by_name = source.imaging, source.atlas, not source.needs_atlas
    quality, measure = imaging["quality"], edges["measure"]
    stored = _stored_regions(files)
    if not stored:  # nothing was read, and the reasons say more than a lack of regions would
        _participants(files, [], quality, withdrawals)
    regions = regions_of(imaging, atlas, stored)
    asked = select_edges(regions, edges)
    keys = [region.name if by_name else str(region.label) for region in regions]

    people, withdrawn = _participants(files, keys, quality, withdrawals)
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
    _quality.exclude_incomplete(people, needed)
    _quality.require_someone(people)

    annotation = describe_edges(regions, pairs)
    rows = _edge_values(people, needed, np.searchsorted(needed, pairs), measure)
    write_rows(rows, list(annotation["name"]), np.float32, len(people), out)

    warnings = _run_warnings(people, atlas)
    if atlas and imaging["labels"]:
        warnings += label_warnings(atlas, imaging["labels"])
    if lost:
        warnings.append(
            f"Regions that too many people lack were left out, and with them "
            f"{len(asked) - len(pairs)} of the {len(asked)} selected edges: {lost}."
        )
    if by_name and (ignored := len(set(stored) - set(keys))):
        warnings.append(f"{ignored} regions of the time series are not in the label table.")
    return Account(
        annotation=annotation,
        quality=_quality.quality_table(people, np.isin(keys, stored)),
        withdrawn=withdrawn,
        asked=len(asked),
        measure=measure,
        warnings=warnings,
        methods=describe_connectivity(
            source,
            edges,
            len(regions),
            (len(asked), len(pairs)),
            several_runs=any(len(person.good_runs) > 1 for person in people),
            warped=any(run.record.get("warped") for person in people for run in person.good_runs),
        ),
    )


def _participants(
    files: Sequence[str], keys: list[str], quality: QualitySettings, withdrawals: Sequence[PathLike]
) -> tuple[list[Person], int]:
    """Those who have not withdrawn, with their runs judged, and the number who have."""
    everyone = _quality.check_people(files, keys, quality)
    gone = has_withdrawn(pd.Index([person.id for person in everyone]), withdrawals)
    people = [person for person, left in zip(everyone, gone, strict=True) if not left]
    _quality.require_few_failures(people, quality["max_failed_share"])
    _quality.require_someone(people)
    withdrawn = int(gone.sum())
    for file in files:
        with reading_series(file) as reader:
            withdrawn += reader.withdrawn
    return people, withdrawn


def _stored_regions(files: Sequence[str]) -> list[str]:
    """Every region of any run, in the order of the fullest list."""
    lists: set[tuple[str, ...]] = set()
    for file in files:
        with reading_series(file) as reader:
            lists.update(map(tuple, reader.region_lists))
    fullest_first = sorted(lists, key=lambda names: (-len(names), names))
    return list(dict.fromkeys(name for names in fullest_first for name in names))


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
                        weights.append(run.record["volumes_kept"])
                if values:
                    yield person.id, np.average(values, axis=0, weights=weights)
        logger.info("Connectivity: %d of %d people", done, len(people))
    _quality.require_someone(people)


def _run_edges(
    reader: SeriesReader, run: CheckedRun, needed: np.ndarray, pairs: np.ndarray, measure: str
) -> np.ndarray | None:
    """Return None, and give the run its reason, if an edge is undefined."""
    series = reader.series(run.record).values[:, run.columns[needed]]
    try:
        edges = fisher_z(series, measure)[pairs[:, 0], pairs[:, 1]]
    except SingularSeries:
        run.reason = "too few independent volumes for partial correlation"
        return None
    if np.isnan(edges).any():
        run.reason = "two regions have the same signal"
        return None
    return edges


def _run_warnings(people: list[Person], atlas: Atlas | None) -> list[str]:
    kept = [person for person in people if person.good_runs]
    templates = Counter(run.record["template"] for person in kept for run in person.good_runs)
    warnings = [
        warning
        for template, count in templates.most_common()
        if atlas and (warning := template_warning(template, atlas.template, count))
    ]
    if unused := sum(len(person.runs) - len(person.good_runs) for person in kept):
        warnings.append(f"{unused} runs were left out for people who have another good run.")
    return warnings


def _name_regions(regions: list[Region], positions: np.ndarray, shares: np.ndarray) -> str:
    named = (f"{regions[k].name} (missing in {shares[k]:.0%})" for k in positions)
    return listed(named, 10, quote=False)
