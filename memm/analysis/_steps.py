"""The workflow's two fitting steps: a batch of splits, and the results from all batches."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from memm._files import PathLike, read_json
from memm._tables import read_table
from memm.analysis._dataset import load_sample
from memm.analysis._outputs import Analysis, write_results
from memm.analysis._plan import splits_in
from memm.analysis._split_store import read_splits, write_splits
from memm.model import solver_named

_logger = logging.getLogger(__name__)


def fit_batch(
    files: Mapping[str, Any], settings: dict[str, Any], batch: str, threads: int, out: PathLike
) -> None:
    analysis = _load(files, settings)
    _logger.info("Fitting splits %s of %d people", batch, len(analysis.learner.sample.y))
    write_splits(analysis.learner.fit_splits(splits_in(batch), threads), out)


def summarise(
    files: Mapping[str, Any],
    batches: Sequence[PathLike],
    settings: dict[str, Any],
    synthetic: bool,
    summary: PathLike,
) -> None:
    written = write_results(
        _load(files, settings),
        [fit for batch in batches for fit in read_splits(batch)],
        Path(summary).parent,
        read_table(files["exposure_annotations"]),
        read_table(files["mediator_annotations"]),
        synthetic=synthetic,
    )
    for message in written["diagnostics"].values():
        _logger.warning("%s", message)


def _load(files: Mapping[str, Any], settings: dict[str, Any]) -> Analysis:
    description = read_json(files["description"])
    sample = load_sample(files["people"], description, files["exposures"], files["mediators"])
    solver = solver_named(settings["method"], **settings["options"])
    return Analysis(sample, description, solver, settings["seed"], settings["outcome_type"])
