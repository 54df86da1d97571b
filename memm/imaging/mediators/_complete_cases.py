"""Applying the missing-value rule to a table of imaging phenotypes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.cohort import has_withdrawn
from memm.imaging.mediators._block import Account, Block
from memm.imaging.mediators._methods import describe_missing_values, percent

NEVER_IMAGED = "no imaging value"


def complete_cases(
    table: pd.DataFrame,
    asked: pd.DataFrame,
    limit: float,
    withdrawals: Sequence[PathLike],
    path: str,
    origin: str,
    warnings: Sequence[str] = (),
    *,
    keep_gaps: bool,
) -> Block:
    """Drop columns missing in more than `limit` of people, then people who lack any other.

    `asked` describes the table's columns, and `origin` starts the methods text. With
    `keep_gaps`, people stay unless they lack every column.
    """
    gone = has_withdrawn(table.index, withdrawals)
    table = table[~gone] if gone.any() else table
    values = table.to_numpy()
    missing = ~np.isfinite(values)
    # An export holds the whole biobank, mostly never imaged; they are no fault of any column.
    imaged = ~missing.all(axis=1)
    shares = missing[imaged].mean(axis=0) if imaged.any() else np.ones(len(asked))
    kept = (shares <= limit) & (shares < 1)
    complete = imaged & ~(np.all if keep_gaps else np.any)(missing[:, kept], axis=1)
    if not kept.any() or not complete.any():
        raise input_error(
            path,
            f"{kept.sum()} of the {len(asked)} chosen columns are filled in for enough of the "
            f"{imaged.sum()} people with any value, which leaves no complete row.",
            "Choose other columns, or change imaging.quality.max_missing_share.",
        )
    reasons = np.where(imaged, "a needed value is missing", NEVER_IMAGED)
    quality = pd.DataFrame(
        {
            "id": table.index,
            "status": np.where(complete, "kept", "excluded"),
            "reason": pd.Series(reasons).mask(complete),
            "missing_values": missing.sum(axis=1),
        }
    )
    warnings = list(warnings)
    if not kept.all():
        warnings.append(
            f"{(~kept).sum()} of the {len(asked)} chosen imaging phenotypes were left out, being "
            f"missing in more than {percent(limit)} of people: "
            f"{listed(asked['name'][~kept], 10, quote=False)}."
        )
    methods = f"{origin} {describe_missing_values(kept.sum(), limit)}"
    account = Account(
        quality.sort_values("id"), int(gone.sum()), len(asked), None, warnings, methods
    )
    rows = ((table.index[row], values[row, kept]) for row in np.flatnonzero(complete))
    return Block(asked[kept], rows, complete.sum(), np.float64, lambda: account)
