"""Finding the columns that a recipe of cases and controls reads."""

from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from memm._errors import input_error
from memm._tables import listed
from memm.cohort.fields import BASELINE, IMAGING_VISIT, NO_VISIT, Address, Column, Header, is_icd
from memm.cohort.recipes._load import Recipe
from memm.cohort.recipes._variable import CaseRule, Criterion, Variable

VISIT_DATE = 53
_DEATH_AND_LOSS = [{"field": 40000}, {"field": 191, "optional": True}]
_SHOW_ATTENDANCE = (VISIT_DATE, 21003, 54)  # everyone who came has a date, an age and a centre


def plan_cases(name: str, recipe: Recipe, header: Header) -> Variable:
    variable = Variable(name, recipe)
    controls = recipe.get("controls", {})
    absent: list[str] = []

    def criteria(written: list[dict[str, Any]]) -> list[Criterion]:
        found = [_criterion(each, recipe, header, variable.warnings) for each in written]
        for each, criterion in zip(written, found, strict=True):
            if not criterion.columns and not each.get("optional"):
                raise _lacks(criterion.name, name, header)
        absent.extend(criterion.name for criterion in found if not criterion.columns)
        return [criterion for criterion in found if criterion.columns]

    cases = criteria(recipe["cases"])
    if not cases:
        raise _lacks(listed(dict.fromkeys(absent), 10, quote=False), name, header)
    visit = recipe.get("after_visit", IMAGING_VISIT)
    has_dates = any(criterion.codes is None for criterion in cases)
    visit_date = header.at(Address(VISIT_DATE, visit)) if has_dates else None
    if "after_visit" in recipe and visit_date is None:
        wanted = (
            f"the visit's date, {Address(VISIT_DATE, visit)}" if has_dates else "a date of onset"
        )
        raise _lacks(wanted, name, header)
    required, barred = (criteria(controls.get(key, [])) for key in ("with", "without"))
    if absent:
        variable.warnings.append(
            f"The table lacks {listed(dict.fromkeys(absent), 10, quote=False)}, so {name!r} comes "
            "from its other columns, and cases that only those record count as controls."
        )
    absent.clear()
    censors = (
        criteria(recipe["follow_up"].get("censor", _DEATH_AND_LOSS)) if variable.is_timed else []
    )
    if absent:
        variable.warnings.append(
            f"The table lacks {listed(absent, quote=False)}, so nobody's follow-up of {name!r} "
            "ends at that date."
        )
    variable.case_rule = CaseRule(cases, required, barred, visit_date, censors)
    return variable


def _criterion(
    written: dict[str, Any], recipe: Recipe, header: Header, warnings: list[str]
) -> Criterion:
    if "field" in written:
        name = f"field {written['field']}"
        columns = _columns_of_field(written["field"], recipe.get("instances"), header, warnings)
    else:
        name, columns = f"column {written['column']!r}", _named_columns(written["column"], header)
    codes = written.get("codes")
    lists_events = codes is None or all(map(is_icd, codes))
    lists_events |= any(column.field and column.field.lists_events for column in columns)
    empty_means_no = written.get("empty", "no_record" if lists_events else "") == "no_record"
    attendance = _attendance(columns, name, header) if empty_means_no else []
    return Criterion(name, columns, codes, written.get("missing", []), empty_means_no, attendance)


def _columns_of_field(
    number: int, visits: list[int] | None, header: Header, warnings: list[str]
) -> list[Column]:
    field, present = header.fields[number], header.instances(number)
    instances = [i for i in present if not visits or field.timing != "visit" or i in visits]
    if warning := next(filter(None, (header.lacks_arrays(number, i) for i in instances)), None):
        warnings.append(warning)
    return [column for each in instances if (column := header.pooled(number, each))]


def _named_columns(name: str, header: Header) -> list[Column]:
    if column := header.named(name):
        return [column if column.pool else replace(column, name=f"{name}*", pool=(column.name,))]
    pool = tuple(each for each in header.names if "*" in name and fnmatchcase(each, name))
    return [Column(name, pool=pool, in_export=header.is_export)] if pool else []


def _attendance(columns: list[Column], name: str, header: Header) -> list[Column]:
    """An empty list of illnesses at a later visit says nothing of those who never came."""
    visits = {column.visit for column in columns}
    if not visits or visits & {BASELINE, NO_VISIT}:
        return []
    places = [Address(number, visit) for visit in sorted(visits) for number in _SHOW_ATTENDANCE]
    if not (found := [column for place in places if (column := header.at(place))]):
        raise input_error(
            header.path,
            f"does not show who attended the visit at which {name} was recorded, so an empty cell "
            "could mean no illness or no visit.",
            f"Add {places[0]} or {places[1]} to the table.",
        )
    return found


def _lacks(what: str, name: str, header: Header) -> Exception:
    return input_error(
        header.path,
        f"lacks {what}, which the recipe {name!r} reads.",
        "Add it to the table (in any export style), or write a recipe for the columns that it has.",
    )
