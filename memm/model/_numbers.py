"""Turning the user's tables into numbers, and refusing what is none."""

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._residuals import chunks

_MAX_EXPOSURE_LEVELS = 50


def numbers_of(table: pd.DataFrame, name: str, gaps: bool = False) -> Floats:
    """The table's values, not copied if they are already floats of one size. `gaps` stay NaN."""
    if not table.shape[1]:
        raise MemmError(f"{name} has no columns. Give at least one.")
    for column, kind in table.dtypes.items():
        if isinstance(kind, pd.CategoricalDtype) and not kind.ordered and len(kind.categories) > 2:
            raise MemmError(
                f"The column {column!r} of {name} is an unordered category, whose labels are not "
                "amounts. Give it a 0/1 column for each level (pandas.get_dummies), keep two "
                "levels, or convert it to numbers if they are amounts."
            )
    try:
        size = np.float32 if (table.dtypes == np.float32).all() else float
        values = table.to_numpy(size, na_value=np.nan) if gaps else table.to_numpy(size)
    except (TypeError, ValueError) as error:
        _refuse_missing(table.isna().to_numpy() & (not gaps), table, name)
        raise MemmError(f"{name} must hold numbers only ({error}).") from None
    if not all(np.isfinite(values[rows]).all() for rows in chunks(*values.shape)):
        _refuse_missing(np.isinf(values) if gaps else ~np.isfinite(values), table, name)
    return values


def covariate_terms(
    table: pd.DataFrame, absent: np.ndarray | bool = False, gaps: bool = False
) -> pd.DataFrame:
    """Give each level of a text or categorical covariate a 0/1 column.

    `absent` cells become 0. Other missing ones are refused, or stay NaN as `gaps`.
    """
    missing = table.isna().to_numpy(bool) & np.logical_not(absent)
    _refuse_missing(missing & (not gaps), table, "covariates")
    for name, column in table.items():
        if pd.api.types.is_object_dtype(column) or pd.api.types.is_string_dtype(column):
            numeric = pd.to_numeric(column.dropna(), errors="coerce").notna()
            if numeric.mean() > 0.5 and column.dropna().infer_objects().dtype.kind not in "biuf":
                raise MemmError(
                    f"The covariate {name!r} is text that mostly reads as numbers. Convert it "
                    "to numbers, or to a pandas category if its values are labels."
                )
    if not table.shape[1]:
        return table
    terms = pd.get_dummies(table.infer_objects(), prefix_sep="=", dtype=float).fillna(0)
    for place in np.flatnonzero(missing.any(axis=0)):
        own = pd.get_dummies(table.iloc[:, [place]].infer_objects(), prefix_sep="=").columns
        terms.loc[missing[:, place], own] = np.nan
    return terms


def _refuse_missing(missing: np.ndarray, table: pd.DataFrame, name: str) -> None:
    if missing.any():
        row, column = np.argwhere(missing)[0]
        raise MemmError(
            f"{name} has {missing.sum()} missing, masked or infinite values, the first in column "
            f"{table.columns[column]!r}, row {table.index[row]}. Drop or impute them first. "
            "memm.infer fills scattered gaps in mediators and covariates with `impute=True`, and "
            "takes people who lack the outcome, or every mediator, with `everyone=True`."
        )


def one_column(table: pd.DataFrame, name: str) -> pd.Series:
    if table.shape[1] != 1:
        raise MemmError(f"{name} has {table.shape[1]} columns. Give exactly one.")
    _refuse_missing(table.isin([np.inf, -np.inf]).to_numpy() | table.isna().to_numpy(), table, name)
    return table.iloc[:, 0]


def column_names(table: pd.DataFrame, name: str) -> list[str]:
    names = table.columns.to_flat_index().astype(str)
    if names.has_duplicates:
        raise MemmError(
            f"{name} has two columns named {names[names.duplicated()][0]!r}. Rename or drop one."
        )
    return list(names)


def exposure_levels(table: pd.DataFrame) -> dict[str, list[str]]:
    """The exposures that are categories, each with its levels. The first is the reference."""
    found = {}
    for name, column in table.select_dtypes(exclude=["number", "bool"]).items():
        numeric = pd.to_numeric(column.dropna().astype(object), errors="coerce").notna()
        is_category = isinstance(column.dtype, pd.CategoricalDtype)
        is_unordered = is_category and not column.cat.ordered and len(column.cat.categories) > 2
        # Text that mostly reads as numbers is an amount with a fault, which `numbers_of` names.
        if is_unordered or numeric.mean() < (1 if is_category else 0.5):
            levels = [str(level) for level in pd.factorize(column, sort=True)[1]]
            if not 2 <= len(levels) <= _MAX_EXPOSURE_LEVELS:
                raise MemmError(
                    f"The exposure {name!r} holds labels, of which there must be 2 to "
                    f"{_MAX_EXPOSURE_LEVELS}, and it has {len(levels):,}. Drop it, or merge some."
                )
            found[str(name)] = levels
    return found


def with_dummies(table: pd.DataFrame, levels_of: dict[str, list[str]]) -> pd.DataFrame:
    """Replace each of these columns by a 0/1 column for every level but its first."""
    if not levels_of:
        return table
    columns = []
    for name, column in table.items():
        if (levels := levels_of.get(str(name))) is None:
            columns.append(column)
            continue
        _refuse_missing(column.to_frame().isna().to_numpy(), column.to_frame(), "X")
        labels = column.astype(str)
        if len(unknown := labels[~labels.isin(levels)]):
            raise MemmError(
                f"The exposure {name!r} has the level {unknown.iloc[0]!r}, which the model was not "
                "fitted on. Leave those people out."
            )
        columns += [(1.0 * (labels == level)).rename(f"{name}={level}") for level in levels[1:]]
    return pd.concat(columns, axis="columns")
