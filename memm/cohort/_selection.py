"""Applying a request to the columns that were read: who stays, and with which values."""

from typing import Any

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import FORMAT_VERSION
from memm._tables import is_in, listed
from memm.cohort import exclusions
from memm.cohort._covariates import (
    COMPLETE,
    Stratum,
    covariate_columns,
    remove_unusable,
    require_covariates,
)
from memm.cohort._flow import Flow
from memm.cohort._methods import controls_text, imputation_text, methods_text, rules_text
from memm.cohort._needs import Needs
from memm.cohort._outcome import outcome_term, takes_labels, with_event
from memm.cohort._request import HEAD_MOTION, Request
from memm.cohort._timing import covariate_warnings, scan_warnings
from memm.cohort.fields import IMAGING_VISIT
from memm.cohort.recipes import Values, evaluate, is_imaging_only


class Selection:
    """One cohort in the making.

    `imaged` lists the people who have mediators, or is None where that plays no part. Those of
    `memm fit` need not come from scans.
    """

    def __init__(
        self,
        request: Request,
        needs: Needs,
        table: pd.DataFrame,
        imaged: pd.Index | None,
        *,
        from_scans: bool = True,
    ) -> None:
        self.request, self.needs, self.imaged = request, needs, imaged
        self.ids = table.index.astype(str)
        # pandas would convert an index of Arrow text to objects anew in every `mask`.
        self.table = table.set_axis(table.index.astype(object))
        self.path = request["table"]
        self.warnings: list[str] = []
        self.flow = Flow(table.index, self.path)
        self.has_scan = np.ones(len(table), bool) if imaged is None else is_in(self.ids, imaged)
        self.uses_scans = from_scans and imaged is not None and request["purpose"] == "mediation"
        self.keeps_everyone = request["everyone"] and imaged is not None
        self.visits: pd.Series | None = None  # the visit that each person's covariates follow

    def cohort(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        self._remove_by_id()
        outcome = self._values(self.request["outcome"], categorical=takes_labels(self.request))
        if event := self.request["event"]:
            outcome = with_event(outcome, self._values(event), self.path)
        has_outcome = outcome.present.to_numpy()
        self.visits = outcome.visits
        if self.keeps_everyone and self.uses_scans:
            self.visits = outcome.visits.mask(~has_outcome, IMAGING_VISIT)
        self._apply_exclusions()
        strata = self._require_outcome(outcome, has_outcome)
        covariates = self._covariates()
        self.warnings += require_covariates(self.flow, covariates, strata, self.request["missing"])
        group = self._group()
        self._remove_relatives(strata[0].people)
        if self.uses_scans:
            self.warnings += scan_warnings(outcome, self.flow.kept & strata[0].people)
        self.warnings += covariate_warnings(outcome, covariates, self.flow.kept & has_outcome)
        return self._assembled(outcome, covariates, group, strata)

    def _values(self, name: str, **options: bool) -> Values:
        variable = self.needs.variables[name]
        values = evaluate(variable, self.table, self.path, outcome_visits=self.visits, **options)
        self.warnings += values.warnings
        return values

    def _remove_by_id(self) -> None:
        flow, ids = self.flow, self.ids
        flow.remove("Negative ID (withdrawn)", exclusions.is_negative(ids), always=False)
        exclusions.remove_listed(flow, "Withdrawn", self.request["withdrawals"], ids, self.warnings)
        if self.uses_scans and self.imaged is not None:
            self._require_shared_ids(self.imaged)
            if not self.keeps_everyone:
                flow.remove("No imaging data", ~self.has_scan)
        lists = self.request["exclusions"].get("lists", [])
        exclusions.remove_listed(flow, "On an exclusion list", lists, ids, self.warnings)

    def _require_shared_ids(self, imaged: pd.Index) -> None:
        exclusions.refuse_other_spelling(imaged, "The imaging data", self.ids)
        if not self.has_scan.any():
            raise input_error(
                self.path,
                f"none of its {len(self.ids):,} IDs ({listed(self.ids[:2])}, ...) is among the "
                f"{len(imaged):,} of the imaging data ({listed(imaged[:2])}, ...).",
                "Check `phenotypes.id_column` and `imaging.path`.",
            )
        if strangers := len(imaged) - int(self.has_scan.sum()):
            self.warnings.append(f"{strangers:,} imaged people are not in the phenotype table.")

    def _apply_exclusions(self) -> None:
        flow, asked = self.flow, self.request["exclusions"]
        exclusions.remove_by_fields(flow, self.needs.fields, self.table, self.path)
        for name, rule in asked.get("keep", {}).items():
            values = self._values(name, categorical=isinstance(rule, list), to_filter=True)
            with flow.among(self.has_scan | (not is_imaging_only(name, self.request["recipes"]))):
                exclusions.keep_only(flow, values, rule, self.path)
        if limit := asked.get("max_head_motion"):
            with flow.among(self.has_scan):
                exclusions.remove_moving(flow, self._values(HEAD_MOTION), limit, self.path)

    def _require_outcome(self, outcome: Values, has_outcome: np.ndarray) -> list[Stratum]:
        name = outcome.variable.name
        remove_unusable(self.flow, outcome, implausible=not self.keeps_everyone)
        if not self.keeps_everyone:
            self.flow.remove(f"No value of {name}", ~has_outcome)
            return [Stratum(COMPLETE, has_outcome)]
        if implausible := int((outcome.implausible & self.flow.kept).sum()):
            self.warnings.append(
                f"{implausible:,} people have {name!r} outside its plausible range, and count as "
                "having no outcome."
            )
        step = f"Neither {'a scan' if self.uses_scans else 'mediators'} nor a value of {name}"
        self.flow.remove(step, ~(has_outcome | self.has_scan))
        return [
            Stratum(COMPLETE, has_outcome & self.has_scan),
            Stratum("scan_only", ~has_outcome & self.has_scan),
            Stratum("outcome_only", has_outcome & ~self.has_scan),
        ]

    def _covariates(self) -> list[Values]:
        covariates = []
        for name in self.request["covariates"]:
            values = self._values(name, categorical=name in self.request["categorical"])
            if self.request["inherits_covariates"] and self._only_imaged_have(values):
                self.warnings.append(
                    f"The TWAS does not adjust for {name!r}, which most imaged people have and "
                    "most others lack. Set `twas_covariates` to choose otherwise."
                )
            else:
                covariates.append(values)
        return covariates

    def _only_imaged_have(self, values: Values) -> bool:
        present, has_scan = values.present[self.flow.kept], self.has_scan[self.flow.kept]
        return bool(present[has_scan].mean() > 0.5 > present[~has_scan].mean())

    def _group(self) -> pd.Series | None:
        if not (name := self.request["group"]):
            return None
        values = self._values(name, categorical=True)
        if self.request["purpose"] == "twas":
            families = values.only_term("`group`")
            self.warnings += exclusions.remove_families(self.flow, families, self.has_scan)
            return None
        remove_unusable(self.flow, values)
        self.flow.remove(f"No value of {name}", ~values.present, always=False)
        return values.only_term("`group`")

    def _negative_controls(self) -> np.ndarray:
        others = np.zeros(len(self.ids), bool)
        for name, rule in self.request["negative_controls"].items():
            values = self._values(name, categorical=isinstance(rule, list), to_filter=True)
            reasons = exclusions.failing(values, rule, self.path, "`negative_controls`")
            others |= np.any(list(reasons.values()), axis=0)
        return ~others

    def _remove_relatives(self, complete: np.ndarray) -> None:
        if path := self.request["relatives"]:
            imaged = self.imaged if self.request["apart_from_imaged"] else None
            exclusions.remove_relatives(self.flow, path, self.ids, imaged, complete)

    def _assembled(
        self,
        outcome: Values,
        covariates: list[Values],
        group: pd.Series | None,
        strata: list[Stratum],
    ) -> tuple[pd.DataFrame, dict[str, Any]]:
        # Sorted by ID, so that the table's row order changes nothing.
        rows = np.flatnonzero(self.flow.kept)[self.flow.people.argsort()]
        with_outcome = rows[outcome.present.to_numpy()[rows]]
        term, about = outcome_term(outcome, with_outcome, self.request, self.warnings)
        term = term.reindex(self.table.index[rows])
        columns = {"id": pd.Series(self.ids[rows], term.index), "outcome": term}
        if outcome.event is not None:
            columns["event"] = outcome.event.iloc[rows].where(term.notna())
        if self.request["negative_controls"]:
            columns["negative_control"] = pd.Series(self._negative_controls()[rows], term.index)
        if self.keeps_everyone:
            columns["imaged"] = pd.Series(self.has_scan[rows], term.index)
        if group is not None:
            columns["group"] = group.iloc[rows].astype(str)
        adjusted, for_twas = [], self.request["purpose"] == "twas"
        for values in covariates:
            own = covariate_columns(values, rows, strata, term, self.path, self.warnings)
            # The mediation's model predicts each gap from the genes and the mediators too.
            columns |= {name: c.fillna(c.mean()) for name, c in own.items()} if for_twas else own
            adjusted += [values.variable] if own else []
        methods = methods_text(outcome.variable, about["transform"], about["levels"], adjusted)
        missing, controls = self.request["missing"], rules_text(self.request["negative_controls"])
        description = {
            "format_version": FORMAT_VERSION,
            "outcome": about,
            "covariates": [variable.name for variable in adjusted],
            "group": None if group is None else self.request["group"],
            "flow": self.flow.steps,
            "warnings": list(dict.fromkeys(self.warnings)),
            "methods": methods + imputation_text(missing) + controls_text(controls),
            "imputes": bool(missing and missing["impute"]),
            "negative_controls": controls,
        }
        if self.keeps_everyone:
            description["covariates_lacking"] = {
                stratum.name: [each.name for each in adjusted if each.name in stratum.lacking]
                for stratum in strata[1:]
            }
        return pd.DataFrame(columns, copy=False).reset_index(drop=True), description
