"""Filling the gaps in a set of mediators with each one's mean."""

from tempfile import TemporaryFile

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.cohort import MissingSettings, plan_imputation
from memm.imaging.mediators._block import Account, Block, excluding


def imputed(block: Block, limits: MissingSettings) -> Block:
    """`block` may have NaN in its rows. They wait in a temporary file until the means are known."""
    names = list(block.annotation["name"])
    with TemporaryFile() as file:  # the map outlives the handle
        values = np.memmap(file, block.dtype, "w+", shape=(block.most_rows, len(names)))
    ids: list[str] = []
    for person, row in block.rows:
        values[len(ids)] = row
        ids.append(person)
    is_missing = pd.DataFrame(np.isnan(values[: len(ids)]), ids, names, copy=False)
    plan = plan_imputation(is_missing, limits, "mediator")
    kept = np.flatnonzero(plan.kept)
    sums = sum((np.nan_to_num(values[row]) for row in kept), np.zeros(len(names)))
    counts = len(kept) - is_missing.to_numpy()[kept].sum(axis=0)
    if not counts.all():
        raise MemmError("Too many mediator values are missing to impute. Loosen `missing`.")
    means = sums / counts

    def account() -> Account:
        own = block.account()
        left_out = plan.kept.index[~plan.kept]
        return own._replace(
            quality=excluding(own.quality, left_out, "too many missing values to impute"),
            warnings=own.warnings + plan.warnings,
            methods=f"{own.methods} Someone who lacked at most {limits['max_per_person']:.0%} of "
            "these mediators was kept nonetheless, with their means in the gaps.",
        )

    rows = ((ids[k], np.where(np.isnan(values[k]), means, values[k])) for k in kept)
    return block._replace(rows=rows, account=account)
