"""Spotting numbers that stand for a missing value."""

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike

_CODES = (-9, -99, -999, -9999, -121, -313, -818)  # the last three are UK Biobank's
_MOST_CODES = 5


def has_missing_code(distinct: np.ndarray) -> bool:
    """Whether the lowest of these ascending values is a usual code, apart from the rest."""
    if len(distinct) < 2 or distinct[0] not in _CODES:
        return False
    # Surveys give each reason its own code, as in -9, -8 and -7.
    only_codes = are_few_and_whole(distinct[distinct < 0]) and distinct[-1] >= 0
    only_codes = only_codes and distinct[distinct < 0][-1] <= -7
    return bool(only_codes or distinct[1] - distinct[0] > (distinct[-1] - distinct[1]) / 2)


def are_few_and_whole(distinct: np.ndarray) -> bool:
    return 0 < len(distinct) <= _MOST_CODES and not (distinct % 1).any()


def missing_code_error(path: PathLike, name: str, values: pd.Series, fix: str) -> MemmError:
    lowest = values.min()
    return input_error(
        path,
        f"column {name!r} holds {lowest:g} ({(values == lowest).sum():,} times), "
        "far from its other values, which looks like a code for a missing value.",
        fix,
    )


def refuse_missing_codes(table: pd.DataFrame, path: PathLike) -> None:
    lowest = np.fmin.reduce(table.to_numpy(np.float64), axis=0)
    for name in table.columns[np.isin(lowest, _CODES)]:
        if has_missing_code(np.unique(table[name].dropna())):
            raise missing_code_error(path, name, table[name], "Write NA instead.")
