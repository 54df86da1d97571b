"""One job of the study: some replicates of one method, in every cell of one study."""

import logging
import time
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike, written_whole
from memm._workflow import progress
from memm.simulation._cells import Cell, cells_of
from memm.simulation._methods import FITTERS, true_mediators
from memm.simulation._metrics import SCORE_COLUMNS, SCORES, selection_scores

_log = logging.getLogger(__name__)


def run_batch(study: str, method: str, seed: int, first: int, last: int, out: PathLike) -> None:
    """Write a row for each of the replicates `first` to `last` in each cell."""
    tasks = list(product(cells_of(study), range(first, last + 1)))
    started = time.process_time()
    rows = [
        {"study": study, **cell.labels(), "method": method, "replicate": replicate}
        | dict.fromkeys(["mp", "converged", *SCORE_COLUMNS], np.nan)
        | _run_replicate(cell, method, seed, replicate)
        for cell, replicate in progress(tasks, "data sets")
    ]
    _log.info("%d data sets took %.1f CPU s.", len(rows), time.process_time() - started)
    with written_whole(out) as partial:
        pd.DataFrame(rows).to_parquet(partial, index=False)


def _run_replicate(cell: Cell, method: str, seed: int, replicate: int) -> dict[str, Any]:
    """Return nothing if the method fails; the summary counts such replicates."""
    for_data, for_method = cell.streams(seed, replicate)
    data = cell.design.draw(for_data)
    try:
        fit = FITTERS[method](data, cell, for_method)
    except (MemmError, np.linalg.LinAlgError) as error:
        _log.warning("Replicate %d of %s failed: %s", replicate, cell, error)
        return {}
    if not np.isfinite(fit.proportion):
        _log.warning("Replicate %d of %s gave no proportion.", replicate, cell)
        return {}
    scores = {"mediator": selection_scores(fit.mediators, true_mediators(data, cell))}
    # In the dense design every exposure drives the mediators, so no set of them is the true one.
    if cell.design.pattern != "dense" and not cell.true_exposure_score:
        scores["exposure"] = selection_scores(fit.exposures, data.a != 0)
    return {
        "mp": fit.proportion,
        "converged": np.nan if fit.converged is None else float(fit.converged),
        **{f"{block}_{name}": scores[block][name] for block in scores for name in SCORES},
    }
