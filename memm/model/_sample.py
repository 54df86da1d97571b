"""Checking the user's arrays or tables, and turning them into numbers."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._alignment import aligned
from memm.model._arrays import Floats, Indices
from memm.model._imputation import imputed
from memm.model._limits import MIN_PEOPLE_TO_FIT
from memm.model._numbers import (
    column_names,
    covariate_terms,
    exposure_levels,
    numbers_of,
    one_column,
    with_dummies,
)
from memm.model._residuals import chunks
from memm.model._response import Response, flags_of, response_of
from memm.model.outcomes import Observed


class Gaps(NamedTuple):
    """How many of a block's values were imputed, in each row and in each column."""

    by_person: Indices
    by_column: Indices

    @classmethod
    def of(cls, values: Floats) -> "Gaps":
        missing = np.isnan(values)
        return cls(missing.sum(axis=1), missing.sum(axis=0))


@dataclass(frozen=True)
class Sample:
    """Aligned data. Covariates are numeric, and groups are numbered from 0.

    Everyone has exposures. `y` is on its additive scale, and NaN for those without the outcome.
    `M` has a row for each of the `scanned` only. `unused` counts those given who had neither.
    `controls` are the scanned people who were named as negative controls.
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
    response: Response
    unused: int = 0
    controls: Indices | None = None
    exposure_levels: dict[str, list[str]] = field(default_factory=dict)
    gaps: dict[str, Gaps] = field(default_factory=dict)

    @property
    def observed_share(self) -> Floats:
        """Of each mediator's values. Imputed ones follow the exposures, but tell nothing new."""
        if (gaps := self.gaps.get("mediator")) is None:
            return np.ones(self.M.shape[1])
        return 1 - gaps.by_column / len(gaps.by_person)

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
            controls=None,
        )


def sample_of(
    X: Any,
    M: Any,
    y: Any,
    covariates: Any = None,
    groups: Any = None,
    everyone: bool = False,
    *,
    outcome_type: str = "auto",
    event: Any = None,
    horizon: float | None = None,
    controls: Any = None,
    impute: bool = False,
) -> Sample:
    """Tables indexed by ID are matched and sorted by it, so that row order changes nothing."""
    given = {"X": X, "M": M, "y": y, "covariates": covariates, "groups": groups}
    given |= {"event": event, "negative_controls": controls}
    given = {name: table for name, table in given.items() if table is not None}
    tables, rows = aligned(given, may_lack=("M", "y", "event") if everyone else ())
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
    events = None if event is None else _events(tables.pop("event"), rows["event"], has_outcome)
    used = has_scan | has_outcome
    tables |= {name: _rows_of(tables[name], used) for name in tables.keys() - {"M", "y"}}
    has_scan, has_outcome = has_scan[used], has_outcome[used]

    adjusters = tables.get("covariates", pd.DataFrame(index=range(len(has_scan))))
    adjusters = _terms_by_group(adjusters, {"scan": has_scan, "outcome": has_outcome}, impute)
    terms = (
        numbers_of(adjusters, "covariates", impute)
        if adjusters.shape[1]
        else adjusters.to_numpy(float)
    )
    levels = exposure_levels(tables["X"])
    exposures = with_dummies(tables["X"], levels)
    values, outcome = numbers_of(exposures, "X"), np.full(len(has_scan), np.nan)
    mediators, gaps = numbers_of(tables["M"], "M", impute), {}
    if impute:
        gaps = {"mediator": Gaps.of(mediators), "covariate": Gaps.of(terms)}
        if (empty := gaps["mediator"].by_column == len(mediators)).any():
            raise MemmError(
                f"The mediator {tables['M'].columns[empty][0]!r} has no values. Drop it."
            )
        mediators, terms = imputed(values, mediators, terms, np.flatnonzero(has_scan))
    observed = Observed(one_column(tables["y"], "y"), events, horizon)
    response = response_of(observed, outcome_type, values[has_outcome], terms[has_outcome])
    outcome[has_outcome] = response.values
    return Sample(
        values,
        mediators,
        outcome,
        terms,
        # Groups are numbered as they first appear, so that renaming them changes nothing.
        None if groups is None else pd.factorize(one_column(tables["groups"], "groups"))[0],
        np.flatnonzero(has_scan),
        column_names(exposures, "X"),
        column_names(tables["M"], "M"),
        column_names(adjusters, "covariates"),
        response,
        int(np.count_nonzero(~used)),
        None if controls is None else _controls(tables["negative_controls"], has_scan),
        levels,
        gaps,
    )


def _events(table: pd.DataFrame, rows: Indices, has_outcome: np.ndarray) -> Floats:
    """Only those with a time need an event."""
    own = table.set_axis(rows).reindex(np.flatnonzero(has_outcome))
    if lacking := int(own.isna().any(axis=1).sum()):
        raise MemmError(
            f"{lacking:,} people have a time and no `event`. Give 1 where the time ended in the "
            "event, and 0 where it was censored."
        )
    return flags_of(one_column(own, "event"), "event").astype(float)


def _controls(table: pd.DataFrame, has_scan: np.ndarray) -> Indices:
    name = "negative_controls"
    return np.flatnonzero(flags_of(one_column(table, name), name) & has_scan)


def _filled_rows(table: pd.DataFrame) -> np.ndarray:
    """The rows that hold any value. Only those whose first cell is empty need a closer look."""
    filled = table.iloc[:, :1].notna().to_numpy().any(axis=1)
    doubtful = np.flatnonzero(~filled)
    for chunk in chunks(len(doubtful), table.shape[1]):
        filled[doubtful[chunk]] = table.iloc[doubtful[chunk]].notna().to_numpy().any(axis=1)
    return filled


def _rows_of(table: pd.DataFrame, kept: np.ndarray) -> pd.DataFrame:
    return table if kept.all() else table[kept]


def _terms_by_group(table: pd.DataFrame, has: dict[str, np.ndarray], gaps: bool) -> pd.DataFrame:
    """Give those without a scan, and those without the outcome, an intercept of their own.

    A covariate that one of these groups lacks altogether, such as head motion, is then
    adjusted for in the others alone.
    """
    absent = np.zeros(table.shape, bool)
    for present in has.values():
        absent[~present] = table[~present].isna().all().to_numpy(bool)
    terms = covariate_terms(table, absent, gaps)
    lacking = {f"(no {name})": 1.0 * ~present for name, present in has.items() if not present.all()}
    return terms.assign(**lacking)
