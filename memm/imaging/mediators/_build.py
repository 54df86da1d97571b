"""The jobs that list the imaged people and make an analysis's table of mediators."""

import logging
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import pandas as pd

from memm._files import FORMAT_VERSION, PathLike, write_json
from memm._tables import write_table
from memm.cohort import MissingSettings, has_withdrawn
from memm.imaging._settings import ImagingAnalysis, ImagingSettings, chosen_mediators
from memm.imaging.mediators._block import Block, side_by_side
from memm.imaging.mediators._complete_cases import NEVER_IMAGED
from memm.imaging.mediators._edge_table import edge_block
from memm.imaging.mediators._imputation import with_few_gaps
from memm.imaging.mediators._measures import measure_block, read_measures, select_measures
from memm.imaging.mediators._parquet import write_rows
from memm.imaging.mediators._phenotype_table import table_block
from memm.imaging.mediators._quality import participant_flow
from memm.imaging.sources import RunSource, source_of
from memm.imaging.store import SeriesFile

logger = logging.getLogger(__name__)

_WORRYING_LOSS = 0.2


class Outputs(NamedTuple):
    matrix: PathLike
    annotation: PathLike
    summary: PathLike
    quality: PathLike


def mediator_block(
    imaging: ImagingSettings,
    analysis: ImagingAnalysis,
    series_files: Sequence[SeriesFile],
    withdrawals: Sequence[PathLike],
    missing: MissingSettings | None = None,
) -> Block:
    source, chosen, blocks = source_of(imaging), chosen_mediators(imaging, analysis), []
    impute = bool(missing and missing["impute"])
    if chosen.edges and isinstance(source, RunSource):
        blocks.append(edge_block(source, analysis["edges"], series_files, withdrawals, impute))
    elif chosen.edges:
        blocks.append(table_block(source, analysis["edges"], withdrawals, impute))
    if chosen.measures:
        alone = not blocks
        blocks.append(measure_block(imaging, analysis["measures"], withdrawals, alone, impute))
    if missing and impute:
        blocks = [with_few_gaps(block, missing) for block in blocks]
    return reduce(side_by_side, blocks)


def build_mediators(
    imaging: ImagingSettings,
    analysis: ImagingAnalysis,
    series_files: Sequence[str],
    out: Outputs,
    withdrawals: Sequence[PathLike] = (),
    missing: MissingSettings | None = None,
) -> None:
    block = mediator_block(imaging, analysis, series_files, withdrawals, missing)
    write_rows(block.rows, list(block.annotation["name"]), block.dtype, block.most_rows, out.matrix)
    account = block.account()

    imaged = account.quality[account.quality["reason"] != NEVER_IMAGED]
    warnings = list(account.warnings)
    if (lost := (imaged["status"] != "kept").sum()) > _WORRYING_LOSS * len(imaged):
        warnings.append(
            f"{lost:,} of {len(imaged):,} imaged people were lost to unreadable scans or quality "
            "control, so those who remain may not represent them."
        )
    flow = participant_flow(account.quality, account.withdrawn)
    kept = len(block.annotation)
    for warning in warnings:
        logger.warning("%s", warning)
    logger.info("Kept %d mediators for %d people", kept, flow[-1]["remaining"])
    write_table(block.annotation, out.annotation)
    write_table(account.quality, out.quality)
    summary = {
        "format_version": FORMAT_VERSION,
        "source": source_of(imaging).name,
        "measure": account.measure,
        "edges": {"asked": account.asked, "dropped": account.asked - kept, "kept": kept},
        "flow": flow,
        "warnings": warnings,
        "methods": account.methods,
    }
    write_json(summary, out.summary)


def measured_people(imaging: ImagingSettings) -> set[str]:
    """Everyone with a value of any imaging measure."""
    if not (tables := imaging["measures"]):
        return set()
    table, _ = read_measures(tables, select_measures(tables, []))
    return set(table.index[table.notna().any(axis="columns")])


def write_people(
    imaging: ImagingSettings, out: PathLike, withdrawals: Sequence[PathLike] = ()
) -> None:
    people = pd.Index(sorted({*source_of(imaging).people(), *measured_people(imaging)}), dtype=str)
    write_table(pd.DataFrame({"id": people[~has_withdrawn(people, withdrawals)]}), out)
