"""The plan of a recipe or column: which columns give its values, and in what order."""

from dataclasses import dataclass, field
from typing import Any

from memm.cohort.fields import NO_VISIT, Column
from memm.cohort.recipes._load import Recipe


@dataclass(frozen=True)
class Reading:
    """One place where a person's value may stand, and what must hold there for it to count."""

    column: Column
    visit: int
    conditions: list[tuple[Column, list[Any]]] = field(default_factory=list)
    repeats: list[Column] = field(default_factory=list)  # the other measurements, to `combine`
    only_to_follow: bool = False  # read only for people whose outcome is from this visit

    @property
    def columns(self) -> list[Column]:
        return [self.column, *self.repeats, *(column for column, _ in self.conditions)]


@dataclass(frozen=True)
class Criterion:
    """Any of `codes`, or with no codes any date, in any of the columns."""

    name: str
    columns: list[Column]
    codes: list[Any] | None
    missing: list[Any]
    empty_means_no: bool
    attendance: list[Column]  # if any, an empty cell means no only for those who have one of these


@dataclass(frozen=True)
class CaseRule:
    cases: list[Criterion]
    controls_with: list[Criterion]
    controls_without: list[Criterion]
    visit_date: Column | None  # of `after_visit`, or else of the scan
    censors: list[Criterion]

    @property
    def columns(self) -> list[Column]:
        criteria = [*self.cases, *self.controls_with, *self.controls_without, *self.censors]
        columns = [column for each in criteria for column in each.columns + each.attendance]
        return columns + ([self.visit_date] if self.visit_date else [])


@dataclass
class Variable:
    name: str
    recipe: Recipe  # empty for a column that is used as it stands
    terms: dict[str, list[Reading]] = field(default_factory=dict)
    factors: list["Variable"] = field(default_factory=list)
    case_rule: CaseRule | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.recipe.get("label") or self._of_its_field("title") or self.name

    @property
    def unit(self) -> str | None:
        return "years" if self.is_timed else self.recipe.get("unit") or self._of_its_field("unit")

    @property
    def is_timed(self) -> bool:
        return "follow_up" in self.recipe

    @property
    def readings(self) -> list[Reading]:
        own = [reading for readings in self.terms.values() for reading in readings]
        return own + [reading for factor in self.factors for reading in factor.readings]

    @property
    def visits(self) -> list[int]:
        visits = (reading.visit for reading in self.readings if not reading.only_to_follow)
        return [visit for visit in dict.fromkeys(visits) if visit != NO_VISIT]

    @property
    def columns(self) -> list[Column]:
        own = [column for each in self.terms.values() for r in each for column in r.columns]
        own += self.case_rule.columns if self.case_rule else []
        return own + [column for factor in self.factors for column in factor.columns]

    def _of_its_field(self, detail: str) -> str | None:
        """A field's own words fit only where no recipe of the user's has changed its meaning."""
        if self.recipe.get("own") or len(self.terms) != 1 or self.factors:
            return None
        return getattr(self.readings[0].column.field, detail, None)
