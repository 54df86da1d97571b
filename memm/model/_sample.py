"""Checking the user's arrays or tables, and turning them into numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._alignment import aligned
from memm.model._arrays import Floats, Indices
from memm.model._limits import MIN_PEOPLE_TO_FIT
from memm.model._residuals import chunks


@dataclass(frozen=True)
class Sample:
    """Aligned data. Covariates are numeric, and groups are numbered from 0.

    Everyone has exposures. `y` is NaN for those without the outcome, and `M` has a row for
    each of the `scanned` only. `unused` counts those given who had neither.
    """

    X: Floats
    M: Floats
    y: Floats
    covariates: Floats
    groups: Indices | None
    scanned: Indices
    exposure_names: list[str]
    mediator_names: list[str]
    covariate_names: list[str]
    outcome_levels: tuple[str, str] | None
    unused: int = 0

    @property
    def binary(self) -> bool:
        return self.outcome_levels is not None

    @cached_property
    def with_outcome(self) -> Indices:
        return np.flatnonzero(~np.isnan(self.y))

    @cached_property
    def complete(self) -> Indices:
        return self.scanned[~np.isnan(self.y[self.scanned])]

    @property
    def people(self) -> dict[str, int]:
        complete = len(self.complete)
        return {
            "complete": complete,
            "scan_only": len(self.scanned) - complete,
            "outcome_only": len(self.with_outcome) - complete,
        }

    @property
    def all_complete(self) -> bool:
        return len(self.complete) == len(self.y)

    def scan_rows(self, people: Indices) -> Indices:
        """Where in `M` these scanned people are."""
        return np.searchsorted(self.scanned, people)

    def complete_only(self) -> "Sample":
        people = self.complete
        return replace(
            self,
            X=self.X[people],
            M=self.M[self.scan_rows(people)],
            y=self.y[people],
            covariates=self.covariates[people],
            groups=None if self.groups is None else pd.factorize(self.groups[people])[0],
            scanned=np.arange(len(people)),
        )


def sample_of(
    X: Any, M: Any, y: Any, covariates: Any = None, groups: Any = None, everyone: bool = False
) -> Sample:
    """Tables indexed by ID are matched and sorted by it, so that row order changes nothing."""
    given = {"X": X, "M": M, "y": y, "covariates": covariates, "groups": groups}
    given = {name: table for name, table in given.items() if table is not None}
    tables, rows = aligned(given, may_lack=("M", "y") if everyone else ())
    has_scan, has_outcome = np.zeros((2, len(tables["X"])), bool)
    for name, present in (("M", has_scan), ("y", has_outcome)):
        filled = _filled_rows(tables[name]) if everyone else np.ones(len(rows[name]), bool)
        present[rows[name][filled]] = True
        tables[name] = _rows_of(tables[name], filled)
    if (n := np.count_nonzero(has_scan & has_outcome)) < MIN_PEOPLE_TO_FIT:
        which = " with both mediators and the outcome" if everyone else ""
        raise MemmError(
            f"There are {n} people{which}, and a fit needs {MIN_PEOPLE_TO_FIT} or more."
        )
    used = has_scan | has_outcome
    tables |= {name: _rows_of(tables[name], used) for name in tables.keys() - {"M", "y"}}
    has_scan, has_outcome = has_scan[used], has_outcome[used]

    outcome = np.full(len(has_scan), np.nan)
    outcome[has_outcome], levels = outcome_of(tables["y"])
    adjusters = tables.get("covariates", pd.DataFrame(index=range(len(outcome))))
    adjusters = _terms_by_group(adjusters, {"scan": has_scan, "outcome": has_outcome})
    return Sample(
        numbers_of(tables["X"], "X"),
        numbers_of(tables["M"], "M"),
        outcome,
        numbers_of(adjusters, "covariates") if adjusters.shape[1] else np.empty((len(outcome), 0)),
        None if groups is None else _group_numbers(_one_column(tables["groups"], "groups")),
        np.flatnonzero(has_scan),
        _names(tables["X"], "X"),
        _names(tables["M"], "M"),
        _names(adjusters, "covariates"),
        levels,
        int(np.count_nonzero(~used)),
    )


def _filled_rows(table: pd.DataFrame) -> np.ndarray:
    """The rows that hold any value. Only those whose first cell is empty need a closer look."""
    filled = table.iloc[:, :1].notna().to_numpy().any(axis=1)
    doubtful = np.flatnonzero(~filled)
    for chunk in chunks(len(doubtful), table.shape[1]):
        filled[doubtful[chunk]] = table.iloc[doubtful[chunk]].notna().to_numpy().any(axis=1)
    return filled


def _rows_of(table: pd.DataFrame, kept: np.ndarray) -> pd.DataFrame:
    return table if kept.all() else table[kept]


def _terms_by_group(table: pd.DataFrame, has: dict[str, np.ndarray]) -> pd.DataFrame:
    """Give those without a scan, and those without the outcome, an intercept of their own.

    A covariate that one of these groups lacks altogether, such as head motion, is then
    adjusted for in the others alone.
    """
    absent = np.zeros(table.shape, bool)
    for present in has.values():
        absent[~present] = table[~present].isna().all().to_numpy(bool)
    terms = covariate_terms(table, absent)
    lacking = {f"(no {name})": 1.0 * ~present for name, present in has.items() if not present.all()}
    return terms.assign(**lacking)


def numbers_of(table: pd.DataFrame, name: str) -> Floats:
    """The table's values, not copied if they are already floats of one size."""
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
        values = table.to_numpy(np.float32 if (table.dtypes == np.float32).all() else float)
    except (TypeError, ValueError) as error:
        _refuse_missing(table.isna().to_numpy(), table, name)
        raise MemmError(f"{name} must hold numbers only ({error}).") from None
    if not all(np.isfinite(values[rows]).all() for rows in chunks(*values.shape)):
        _refuse_missing(~np.isfinite(values), table, name)
    return values


def covariate_terms(table: pd.DataFrame, absent: np.ndarray | bool = False) -> pd.DataFrame:
    """Give each level of a text or categorical covariate a 0/1 column. `absent` cells become 0."""
    _refuse_missing(table.isna().to_numpy(bool) & np.logical_not(absent), table, "covariates")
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
    return pd.get_dummies(table.infer_objects(), prefix_sep="=", dtype=float).fillna(0)


def _refuse_missing(missing: np.ndarray, table: pd.DataFrame, name: str) -> None:
    if missing.any():
        row, column = np.argwhere(missing)[0]
        raise MemmError(
            f"{name} has {missing.sum()} missing, masked or infinite values, the first in column "
            f"{table.columns[column]!r}, row {table.index[row]}. Drop or impute them first. With "
            "`everyone=True`, memm.infer takes people who lack the outcome, or every mediator."
        )


def _one_column(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if table.shape[1] != 1:
        raise MemmError(f"{name} has {table.shape[1]} columns. Give exactly one.")
    _refuse_missing(table.isna().to_numpy(), table, name)
    return table


def outcome_of(table: pd.DataFrame) -> tuple[Floats, tuple[str, str] | None]:
    codes, levels = pd.factorize(_one_column(table, "y").iloc[:, 0], sort=True)
    if len(levels) == 1:
        raise MemmError(f"y is {levels[0]} for everyone. Choose an outcome that varies.")
    if len(levels) == 2:
        return codes.astype(float), (str(levels[0]), str(levels[1]))
    return numbers_of(table, "y")[:, 0].astype(float), None


def _group_numbers(table: pd.DataFrame) -> Indices:
    """Number groups as they first appear, so that renaming them changes nothing."""
    return pd.factorize(table.iloc[:, 0])[0]


def _names(table: pd.DataFrame, name: str) -> list[str]:
    names = table.columns.to_flat_index().astype(str)
    if names.has_duplicates:
        raise MemmError(
            f"{name} has two columns named {names[names.duplicated()][0]!r}. Rename or drop one."
        )
    return list(names)
