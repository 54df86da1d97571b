"""Keeping the people whose mediators have few enough gaps for the model to fill."""

from tempfile import TemporaryFile

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.cohort import MissingSettings, plan_imputation
from memm.imaging.mediators._block import Account, Block, excluding


def with_few_gaps(block: Block, limits: MissingSettings) -> Block:
    """The rows, with NaN in their gaps, wait in a temporary file until all are counted."""
    names = list(block.annotation["name"])
    with TemporaryFile() as file:  # the map outlives the handle
        values = np.memmap(file, block.dtype, "w+", shape=(block.most_rows, len(names)))
    ids: list[str] = []
    for person, row in block.rows:
        values[len(ids)] = np.where(np.isfinite(row), row, np.nan)
        ids.append(person)
    is_missing = pd.DataFrame(np.isnan(values[: len(ids)]), ids, names, copy=False)
    plan = plan_imputation(is_missing, limits, "mediator")
    kept = np.flatnonzero(plan.kept)
    if is_missing.to_numpy()[kept].all(axis=0).any():
        raise MemmError("Too many mediator values are missing to impute. Loosen `missing`.")

    def account() -> Account:
        own = block.account()
        left_out = plan.kept.index[~plan.kept]
        return own._replace(
            quality=excluding(own.quality, left_out, "too many missing values to impute"),
            warnings=own.warnings + plan.warnings,
            methods=f"{own.methods} Someone who lacked at most {limits['max_per_person']:.0%} of "
            "these mediators was kept nonetheless, and the gaps were imputed.",
        )

    rows = ((ids[k], np.array(values[k])) for k in kept)
    return block._replace(rows=rows, account=account)
