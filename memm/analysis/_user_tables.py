"""Reading the exposures and mediators of `memm fit`, and counting who is in them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import (
    find_column,
    find_id_column,
    read_header,
    read_people_numbers,
    read_people_table,
    value_columns,
)
from memm.analysis._join import Source
from memm.cohort import DEFAULT_LIMITS, as_categories, plan_imputation


def read_exposures(
    path: PathLike, id_column: str | None, categorical: Sequence[str]
) -> pd.DataFrame:
    """The `categorical` columns hold labels."""
    header = read_header(path)
    named = id_column and find_column(header, id_column)
    columns = value_columns(header, find_id_column(path, header, named))
    try:
        if not categorical:
            return read_numbers(path, id_column)
        amounts = [name for name in columns if name not in categorical]
        table = read_people_table(path, categorical, id_column=named)
        labels = {name: as_categories(table[name], None, path).astype("category") for name in table}
        return read_people_numbers(path, amounts, id_column=named).assign(**labels)[columns]
    except MemmError as error:
        if "is not a number" not in str(error):
            raise
        fix = "If an exposure's values are categories, list it under --categorical."
        raise MemmError(f"{error} {fix}") from error


def read_numbers(path: PathLike, id_column: str | None) -> pd.DataFrame:
    named = id_column and find_column(read_header(path), id_column)
    table = read_people_numbers(path, id_column=named)
    if not table.shape[1]:
        raise input_error(path, "has no column besides the IDs.", "Check its separator.")
    if empty := [name for name, count in table.count().items() if not count]:
        raise input_error(path, f"the column {empty[0]!r} has no values.", "Remove that column.")
    return table


def usable_rows(table: pd.DataFrame, impute: bool, warnings: list[str]) -> pd.Index:
    """Those with every value or, to `impute`, with few enough gaps."""
    missing = table.isna()
    if not impute:
        return table.index[~missing.any(axis=1)]
    plan = plan_imputation(missing[~missing.all(axis=1)], DEFAULT_LIMITS, "mediator")
    warnings += plan.warnings
    return plan.kept.index[plan.kept]


def sources_of(
    kind: str,
    path: PathLike,
    table: pd.DataFrame,
    usable: pd.Index,
    cohort: pd.DataFrame,
    warnings: list[str],
) -> list[Source]:
    """Who is in the table and who can be used, with a warning for each loss."""
    missing, name = table.drop(index=usable).isna(), Path(path).name
    hint, by_column = "", missing.sum()
    if not missing.all(axis=None):
        can_impute = kind == "mediator" and table.loc[usable].notna().all(axis=None)
        hint = " (--impute fills scattered gaps in mediators)" * bool(can_impute)
        warnings.append(
            f"{len(missing):,} people in {name} have a missing value, so none of their "
            f"{kind}s is used. The column {by_column.idxmax()!r} lacks the most "
            f"({by_column.max():,}){hint}."
        )
    if strangers := len(table.index.difference(cohort["id"])):
        warnings.append(
            f"{strangers:,} people in {name} have no usable row of phenotypes, and are left out."
        )
    return [
        Source(f"Not in the {kind} table", path, table.index),
        Source(f"A missing {kind} value", f"{path}, complete rows{hint}", usable),
    ]
