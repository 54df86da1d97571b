"""The jobs that list the imaged people and make an analysis's table of mediators."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from memm._files import FORMAT_VERSION, PathLike, write_json
from memm._tables import write_table
from memm.cohort import has_withdrawn
from memm.imaging._settings import EdgeSettings, ImagingSettings
from memm.imaging.mediators._quality import participant_flow
from memm.imaging.sources import source_of

logger = logging.getLogger(__name__)

_WORRYING_LOSS = 0.2


class Outputs(NamedTuple):
    matrix: PathLike
    annotation: PathLike
    summary: PathLike
    quality: PathLike


def build_mediators(
    imaging: ImagingSettings,
    edges: EdgeSettings,
    series_files: Sequence[str],
    out: Outputs,
    withdrawals: Sequence[PathLike] = (),
) -> None:
    account = source_of(imaging).write_mediators(edges, series_files, withdrawals, out.matrix)

    imaged = account.quality[account.quality["reason"] != "no imaging value"]
    warnings = list(account.warnings)
    if (lost := (imaged["status"] != "kept").sum()) > _WORRYING_LOSS * len(imaged):
        warnings.append(
            f"{lost:,} of {len(imaged):,} imaged people were lost to unreadable scans or quality "
            "control, so those who remain may not represent them."
        )
    flow = participant_flow(account.quality, account.withdrawn)
    kept = len(account.annotation)
    for warning in warnings:
        logger.warning("%s", warning)
    logger.info("Kept %d mediators for %d people", kept, flow[-1]["remaining"])
    write_table(account.annotation, out.annotation)
    write_table(account.quality, out.quality)
    summary = {
        "format_version": FORMAT_VERSION,
        "source": imaging["source"],
        "measure": account.measure,
        "edges": {"asked": account.asked, "dropped": account.asked - kept, "kept": kept},
        "flow": flow,
        "warnings": warnings,
        "methods": account.methods,
    }
    write_json(summary, out.summary)


def write_people(
    imaging: ImagingSettings, out: PathLike, withdrawals: Sequence[PathLike] = ()
) -> None:
    people = source_of(imaging).people()
    write_table(pd.DataFrame({"id": sorted(people[~has_withdrawn(people, withdrawals)])}), out)
