"""Who is a case, who is a control, and who is neither."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from memm._files import PathLike
from memm._tables import listed
from memm.cohort.fields import (
    IMAGING_VISIT,
    NO_VISIT,
    CodeList,
    Column,
    as_days,
    means_no_answer,
    split_answers,
)
from memm.cohort.recipes._follow_up import follow_up
from memm.cohort.recipes._variable import CaseRule, Criterion, Variable

# "Do not know" and "Prefer not to answer", at a visit and online.
_USUAL_REFUSALS = ("-1", "-3", "-121", "-818")


@dataclass
class Evidence:
    """What one criterion says of each person."""

    meets: np.ndarray
    is_known: np.ndarray
    first_day: np.ndarray  # NaN where no date is known
    has_unknown_date: np.ndarray
    reported_by: np.ndarray  # the first visit at which the person reported it, or infinity


@dataclass
class CaseStatus:
    status: np.ndarray  # 1, 0, or NaN for neither
    is_earlier: np.ndarray  # a case known to have begun by the visit
    left_out: dict[str, np.ndarray] = field(default_factory=dict)  # by the flow's step
    warnings: list[str] = field(default_factory=list)
    years: np.ndarray | None = None  # with `follow_up`, under which `status` is the event


def case_status(variable: Variable, table: pd.DataFrame, path: PathLike) -> CaseStatus:
    rule, name = variable.case_rule, variable.name
    assert rule is not None
    visit, exact = (
        variable.recipe.get("after_visit", IMAGING_VISIT),
        "after_visit" in variable.recipe,
    )
    cases = [_evidence(each, table, path, exact) for each in rule.cases]
    is_case = np.any([each.meets for each in cases], axis=0)
    is_known = is_case | np.all([each.is_known for each in cases], axis=0)
    is_neither = is_known & ~is_case & ~_may_be_control(rule, table, path)
    first_day = np.fmin.reduce([each.first_day for each in cases])
    visit_day = np.full(len(table), np.nan)
    if rule.visit_date:
        visit_day = _first_days(rule.visit_date, table, path, exact)[0]
    reported_by = np.min([each.reported_by for each in cases], axis=0)
    result = CaseStatus(
        np.where(is_known, is_case, np.nan), (first_day <= visit_day) | (reported_by <= visit)
    )
    if exact:
        undated = np.isnan(first_day) | np.any([each.has_unknown_date for each in cases], axis=0)
        result.left_out = {
            f"No date of the visit that {name} must follow": np.isnan(visit_day),
            f"Had {name} by the visit": result.is_earlier,
            f"Has {name}, with no date of onset": is_case & undated,
        }
    if variable.is_timed:
        censored = [_evidence(each, table, path, True).first_day for each in rule.censors]
        end = variable.recipe["follow_up"]["end"]
        result.years, event, result.warnings = follow_up(name, end, visit_day, first_day, censored)
        result.status = np.where(is_known, event, np.nan)
        result.left_out[f"No follow-up of {name} after the visit"] = result.years <= 0
    elif exact:
        # The records end somewhere, and nobody seen after that had the chance to become a case.
        last_day = np.fmax.reduce(first_day, initial=-np.inf)
        result.left_out[f"Seen after the last record of {name}"] = visit_day >= last_day
    result.left_out[f"Neither a case of {name} nor a control"] = is_neither
    result.status[np.any(list(result.left_out.values()), axis=0)] = np.nan
    result.warnings += [
        f"Nobody has {listed(criterion.codes) if criterion.codes else 'a date'} in "
        f"{criterion.name}, which {name!r} reads."
        for criterion, evidence in zip(rule.cases, cases, strict=True)
        if not evidence.meets.any()
    ]
    return result


def _may_be_control(rule: CaseRule, table: pd.DataFrame, path: PathLike) -> np.ndarray:
    allowed = np.ones(len(table), bool)
    for criterion in rule.controls_with:
        allowed &= _evidence(criterion, table, path, False).meets
    for criterion in rule.controls_without:
        allowed &= ~_evidence(criterion, table, path, False).meets
    return allowed


def _evidence(criterion: Criterion, table: pd.DataFrame, path: PathLike, exact: bool) -> Evidence:
    nobody, people = np.zeros(len(table), bool), len(table)
    found = Evidence(
        nobody.copy(),
        nobody.copy(),
        np.full(people, np.nan),
        nobody.copy(),
        np.full(people, np.inf),
    )
    for column in criterion.columns:
        if criterion.codes is None:
            days, meets = _first_days(column, table, path, exact)
            answered = meets
            found.first_day = np.fmin(found.first_day, days)
            found.has_unknown_date |= meets & np.isnan(days)
        else:
            meets, answered = _coded(criterion, column, table, path)
            if column.visit != NO_VISIT:
                found.reported_by[meets] = np.minimum(found.reported_by[meets], column.visit)
        found.meets |= meets
        found.is_known |= answered
    if criterion.empty_means_no:
        attended = table[[column.name for column in criterion.attendance]].notna().any(axis=1)
        is_empty = table[[column.name for column in criterion.columns]].isna().all(axis=1)
        found.is_known |= (is_empty & (attended | (not criterion.attendance))).to_numpy()
    return found


def _first_days(
    column: Column, table: pd.DataFrame, path: PathLike, exact: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Give each person's earliest day, and whether they have any entry."""
    answers = split_answers(table[column.name])
    days = as_days(answers.distinct, column.name, path, exact=exact)
    return answers.lowest(days), answers.any_of(np.ones(len(days), bool))


def _coded(
    criterion: Criterion, column: Column, table: pd.DataFrame, path: PathLike
) -> tuple[np.ndarray, np.ndarray]:
    """Give who has one of the codes, and who gave any answer other than a refusal."""
    answers, coding = split_answers(table[column.name]), column.coding
    codes = CodeList(criterion.codes or [], coding)
    codes.require_same_form(answers.distinct, column.name, path)
    usual = coding.missing if coding else _USUAL_REFUSALS if column.in_export else ()
    code_of = coding.code_of if coding else str
    refusals = {code_of(str(each)).lower() for each in [*criterion.missing, *usual]}
    is_answer = [
        not (code_of(a).lower() in refusals or means_no_answer(a)) for a in answers.distinct
    ]
    meets = answers.any_of([codes.matches(answer) for answer in answers.distinct])
    return meets, meets | answers.any_of(is_answer)
