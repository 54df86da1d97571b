"""Applying a request to the columns that were read: who stays, and with which values."""

from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import FORMAT_VERSION
from memm._tables import is_in, listed
from memm.cohort import exclusions
from memm.cohort._flow import Flow
from memm.cohort._imputation import plan_imputation
from memm.cohort._methods import imputation_text, methods_text
from memm.cohort._needs import Needs
from memm.cohort._request import HEAD_MOTION, Request
from memm.cohort._terms import covariate_terms, outcome_term
from memm.cohort._timing import covariate_warnings, scan_warnings
from memm.cohort.exclusions import is_negative, refuse_other_spelling
from memm.cohort.recipes import Values, evaluate


class Selection:
    """One cohort in the making. `imaged` is None where scans play no part."""

    def __init__(
        self, request: Request, needs: Needs, table: pd.DataFrame, imaged: pd.Index | None
    ) -> None:
        self.request, self.needs, self.imaged = request, needs, imaged
        self.everyone = table.index.astype(str)
        # pandas would convert an index of Arrow text to objects anew in every `mask`.
        self.table = table.set_axis(table.index.astype(object))
        self.path = request["table"]
        self.warnings: list[str] = []
        self.flow = Flow(table.index, self.path)

    def cohort(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        self._remove_by_id()
        outcome = self._values(self.request["outcome"])
        self._apply_exclusions(outcome)
        self._require(outcome)
        covariates = self._covariates(outcome)
        group = self._group()
        if relatives := self.request["relatives"]:
            imaged = self.imaged if self.request["purpose"] == "twas" else None
            exclusions.remove_relatives(self.flow, relatives, self.everyone, imaged)
        if self.imaged is not None and self.request["purpose"] == "mediation":
            self.warnings += scan_warnings(outcome, self.flow.kept)
        self.warnings += covariate_warnings(outcome, covariates, self.flow.kept)
        return self._assembled(outcome, covariates, group)

    def _values(self, name: str, outcome: Values | None = None, **options: bool) -> Values:
        visits = outcome.visits if outcome else None
        variable = self.needs.variables[name]
        values = evaluate(variable, self.table, self.path, outcome_visits=visits, **options)
        self.warnings += values.warnings
        return values

    def _remove_by_id(self) -> None:
        flow, everyone = self.flow, self.everyone
        flow.remove("Negative ID (withdrawn)", is_negative(everyone), always=False)
        withdrawals = self.request["withdrawals"]
        exclusions.remove_listed(flow, "Withdrawn", withdrawals, everyone, self.warnings)
        if self.imaged is not None and self.request["purpose"] == "mediation":
            self._remove_unimaged(self.imaged)
        lists = self.request["exclusions"].get("lists", [])
        exclusions.remove_listed(flow, "On an exclusion list", lists, everyone, self.warnings)

    def _remove_unimaged(self, imaged: pd.Index) -> None:
        everyone = self.everyone
        refuse_other_spelling(imaged, "The imaging data", everyone)
        has_scan = is_in(everyone, imaged)
        if not has_scan.any():
            raise input_error(
                self.path,
                f"none of its {len(everyone):,} IDs ({listed(everyone[:2])}, ...) is among the "
                f"{len(imaged):,} of the imaging data ({listed(imaged[:2])}, ...).",
                "Check `phenotypes.id_column` and `imaging.path`.",
            )
        if strangers := len(imaged) - int(has_scan.sum()):
            self.warnings.append(f"{strangers:,} imaged people are not in the phenotype table.")
        self.flow.remove("No imaging data", ~has_scan)

    def _apply_exclusions(self, outcome: Values) -> None:
        asked = self.request["exclusions"]
        exclusions.remove_by_fields(self.flow, self.needs.fields, self.table, self.path)
        for name, rule in asked.get("keep", {}).items():
            values = self._values(name, outcome, categorical=isinstance(rule, list), to_filter=True)
            exclusions.keep_only(self.flow, values, rule, self.path)
        if limit := asked.get("max_head_motion"):
            exclusions.remove_moving(self.flow, self._values(HEAD_MOTION), limit, self.path)

    def _require(
        self, values: Values, *, always: bool = True, spared: np.ndarray | bool = False
    ) -> None:
        name = values.variable.name
        for step, leaving in values.left_out.items():
            self.flow.remove(step, leaving, always=False)
        self.flow.remove(f"{name} outside its plausible range", values.implausible, always=False)
        lacking = ~(values.present | spared)
        self.flow.remove(f"No value of {name}", lacking, always=always)

    def _covariates(self, outcome: Values) -> list[Values]:
        covariates = []
        for name in self.request["covariates"]:
            values = self._values(name, outcome, categorical=name in self.request["categorical"])
            if self.request["inherits_covariates"] and self._only_imaged_have(values):
                self.warnings.append(
                    f"The TWAS does not adjust for {name!r}, which most imaged people have and "
                    "most others lack. Set `twas_covariates` to choose otherwise."
                )
            else:
                covariates.append(values)
        imputed = self._imputed(covariates)
        for values in covariates:
            before = len(self.flow.people)
            self._require(values, always=False, spared=imputed)
            if 2 * len(self.flow.people) < before:
                self.warnings.append(
                    f"The covariate {values.variable.name!r} is missing for "
                    f"{before - len(self.flow.people):,} of {before:,} people, who were left out."
                )
        return covariates

    def _imputed(self, covariates: list[Values]) -> np.ndarray:
        """Mark the people whose missing covariates are few enough to be filled in."""
        imputed, limits = np.zeros(len(self.table), bool), self.request["missing"]
        if limits and covariates:
            lacks = {values.variable.name: ~values.present for values in covariates}
            leaving = [who for v in covariates for who in (v.implausible, *v.left_out.values())]
            staying = self.flow.kept & ~np.any(leaving, axis=0)
            plan = plan_imputation(pd.DataFrame(lacks)[staying], limits, "covariate")
            imputed[staying] = plan.kept
            self.warnings += plan.warnings
        return imputed

    def _only_imaged_have(self, values: Values) -> bool:
        if self.imaged is None:
            return False
        present = values.present[self.flow.kept]
        if present.mean() == 1:
            return False
        has_scan = is_in(self.flow.people, self.imaged)
        return bool(present[has_scan].mean() > 0.5 > present[~has_scan].mean())

    def _group(self) -> pd.Series | None:
        if not self.request["group"]:
            return None
        values = self._values(self.request["group"], categorical=True)
        self._require(values, always=False)
        return values.only_term("`group`")

    def _assembled(
        self, outcome: Values, covariates: list[Values], group: pd.Series | None
    ) -> tuple[pd.DataFrame, dict[str, Any]]:
        # Sorted by ID, so that the table's row order changes nothing.
        rows = np.flatnonzero(self.flow.kept)[self.flow.people.argsort()]
        term, about = outcome_term(outcome, rows, self.path, self.warnings)
        columns = {"id": pd.Series(self.everyone[rows], term.index), "outcome": term}
        if group is not None:
            columns["group"] = group.iloc[rows].astype(str)
        adjusted = []
        for values in covariates:
            terms = covariate_terms(values, rows, self.path, self.warnings)
            _refuse_the_outcome_again(terms, term)
            columns |= {f"covariate:{name}": column for name, column in terms.items()}
            adjusted += [values.variable] if terms else []
        return pd.DataFrame(columns, copy=False).reset_index(drop=True), {
            "format_version": FORMAT_VERSION,
            "outcome": about,
            "covariates": [variable.name for variable in adjusted],
            "group": self.request["group"],
            "flow": self.flow.steps,
            "warnings": list(dict.fromkeys(self.warnings)),
            "methods": methods_text(outcome.variable, about["transform"], about["levels"], adjusted)
            + imputation_text(self.request["missing"]),
        }


def _refuse_the_outcome_again(terms: dict[str, pd.Series], outcome: pd.Series) -> None:
    for name, term in terms.items():
        if abs(np.corrcoef(term, outcome)[0, 1]) > 1 - 1e-12:
            raise MemmError(
                f"The covariate {name!r} is the outcome under another name, so adjusting for it "
                "would leave nothing to explain. Remove it from the covariates."
            )
