"""The workflow's two fitting steps: a batch of splits, and the results from all batches."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from memm._files import PathLike, read_json
from memm._tables import read_table
from memm.analysis._annotations import mediator_groups
from memm.analysis._dataset import load_sample
from memm.analysis._outputs import Analysis, write_results
from memm.analysis._plan import splits_in
from memm.analysis._split_store import read_splits, write_splits
from memm.model import Learner, questions_of, require_enough, solver_named

_logger = logging.getLogger(__name__)


def fit_batch(
    files: Mapping[str, Any], settings: dict[str, Any], batch: str, threads: int, out: PathLike
) -> None:
    learner = _learner(files, settings)
    _logger.info("Fitting splits %s of %d people", batch, len(learner.sample.y))
    write_splits(learner.fit_splits(splits_in(batch), threads), out)


def summarise(
    files: Mapping[str, Any],
    settings: dict[str, Any],
    pathways: int | str,
    synthetic: bool,
    summary: PathLike,
) -> None:
    learner = _learner(files, settings)
    exposures, mediators = (read_table(files[f"{k}_annotations"]) for k in ("exposure", "mediator"))
    names = learner.sample.mediator_names
    groups = mediator_groups(next(iter(files["groups"]), None), mediators, names)
    analysis = Analysis(
        read_json(files["description"]),
        questions_of(learner.sample, groups, pathways),
        exposures,
        mediators,
        synthetic,
    )
    fits = [fit for batch in files["batches"] for fit in read_splits(batch)]
    for message in write_results(analysis, learner, fits, Path(summary).parent)[
        "diagnostics"
    ].values():
        _logger.warning("%s", message)


def _learner(files: Mapping[str, Any], settings: dict[str, Any]) -> Learner:
    tables = files["exposures"], files["mediators"]
    description = read_json(files["description"])
    sample = load_sample(files["people"], description, *tables, settings["horizon"])
    require_enough(sample)
    return Learner(
        sample, solver_named(settings["method"], **settings["options"]), settings["seed"]
    )
