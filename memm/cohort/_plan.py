"""From the name of a recipe or column to the columns that it needs, by the header alone."""

import difflib
from dataclasses import dataclass, field
from typing import Any

from memm._errors import MemmError, input_error
from memm._tables import listed, suggestion
from memm.cohort._fields import Address, Coding, Header, codings
from memm.cohort._recipes import Recipe, load_recipes

NO_VISIT = -1
BASELINE, IMAGING_VISIT = 0, 2


@dataclass(frozen=True)
class Column:
    name: str
    field: int | None = None

    @property
    def coding(self) -> Coding | None:
        return codings().get(self.field or 0)


@dataclass(frozen=True)
class Reading:
    """One place where a person's value may stand, and what must hold there for it to count."""

    column: Column
    visit: int
    conditions: list[tuple[Column, list[Any]]] = field(default_factory=list)


@dataclass
class Variable:
    name: str
    recipe: Recipe  # empty for a column that is used as it stands
    terms: dict[str, list[Reading]] = field(default_factory=dict)
    factors: list["Variable"] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.recipe.get("label", self.name)

    @property
    def readings(self) -> list[Reading]:
        own = [reading for readings in self.terms.values() for reading in readings]
        return own + [reading for factor in self.factors for reading in factor.readings]

    @property
    def columns(self) -> list[str]:
        names = [reading.column.name for reading in self.readings]
        names += [column.name for reading in self.readings for column, _ in reading.conditions]
        return list(dict.fromkeys(names))


def plan_variable(name: str, recipes: dict[str, Recipe], header: Header) -> Variable:
    """The user's recipe comes first, then a column of that name, then memm's recipe."""
    recipe = recipes.get(name)
    column = None if recipe and recipe.get("own") else _column(name, header)
    if column is not None:
        address = header.address_of(column.name)
        reading = Reading(column, address.instance if address else NO_VISIT)
        variable = Variable(name, {}, {name: [reading]})
        if recipe and _could_follow(name, recipes, header):
            variable.warnings.append(
                f"The table's column {column.name!r} was used, not memm's recipe of that name."
            )
        return variable
    if recipe is None:
        raise _unknown_name(name, recipes, header)
    return _plan_recipe(name, recipes, header)


def plan_field(number: int, purpose: str, header: Header) -> Column:
    name = header.at(Address(number))
    if name is None:
        raise input_error(
            header.path,
            f"lacks field {number} ({codings()[number].title}), which {purpose} needs.",
            "Add it to the export, or choose people with `exclusions.keep` or `exclusions.lists`.",
        )
    return Column(name, number)


def _plan_recipe(name: str, recipes: dict[str, Recipe], header: Header) -> Variable:
    recipe = recipes[name]
    variable = Variable(name, recipe)
    variable.factors = [plan_variable(part, recipes, header) for part in recipe.get("product", [])]
    if variable.factors:
        return variable
    arrays = recipe.get("arrays", [0])
    absent: list[str] = []
    for array in arrays:
        readings, lacking = _readings(recipe, array, header)
        variable.terms[name if len(arrays) == 1 else f"{name}_{array}"] = readings
        absent += lacking
    absent = list(dict.fromkeys(absent))
    if not all(variable.terms.values()):
        raise input_error(
            header.path,
            f"lacks {listed(absent, 10)}, which the recipe {name!r} reads.",
            "Add them to the table (in any export style), or name columns that it has.",
        )
    if absent and ("instances" in recipe or "sources" in recipe):
        variable.warnings.append(
            f"The table lacks {listed(absent, 10)}, so {name!r} comes from its other columns."
        )
    return variable


def _readings(recipe: Recipe, array: int, header: Header) -> tuple[list[Reading], list[str]]:
    """List the readings in order of preference, and the columns that the table lacks."""
    sources = recipe.get("sources", [recipe])
    keys = [key for source in sources for key in source.get("when", {})]
    by_visit = any("field" in source for source in sources) or any(map(str.isdecimal, keys))
    visits = recipe.get("instances", [IMAGING_VISIT, BASELINE]) if by_visit else [NO_VISIT]
    readings, absent = [], []
    for visit in visits:
        found, complete = [], True
        for source in sources:
            reading, lacking = _reading(source, visit, array, header)
            found += [reading] if reading else []
            absent += lacking
            complete &= bool(reading or source.get("optional"))
        # Half a visit would, say, take current smokers from it and silently skip former ones.
        readings += found if complete else []
    return readings, absent


def _reading(
    source: dict[str, Any], visit: int, array: int, header: Header
) -> tuple[Reading | None, list[str]]:
    main = Address(source["field"], visit, array) if "field" in source else source["column"]
    when = source.get("when", {})
    places = [main, *(_place_of_condition(key, visit) for key in when)]
    columns = [column for place in places if (column := _column(place, header))]
    if len(columns) < len(places):
        return None, [str(place) for place in places if not _column(place, header)]
    return Reading(columns[0], visit, list(zip(columns[1:], when.values(), strict=True))), []


def _place_of_condition(key: str, visit: int) -> Address | str:
    return Address(int(key), visit) if key.isdecimal() else key


def _column(place: Address | str, header: Header) -> Column | None:
    if isinstance(place, Address):
        name = header.at(place)
        return Column(name, place.field) if name else None
    name = header.named(place)
    if name is None:
        return None
    address = header.address_of(name)
    return Column(name, address.field if address else None)


def _could_follow(name: str, recipes: dict[str, Recipe], header: Header) -> bool:
    try:
        columns = _plan_recipe(name, recipes, header).columns
    except MemmError:
        return False
    return all(header.address_of(column) for column in columns)


def _unknown_name(name: str, recipes: dict[str, Recipe], header: Header) -> MemmError:
    close = difflib.get_close_matches(name.lower(), list(load_recipes() | recipes), n=1, cutoff=0.8)
    if close and close != [name]:
        mend = f"Did you mean the recipe {close[0]!r}?"
    else:
        mend = suggestion(name, header.names)
    return input_error(header.path, f"has no column {name!r}.", mend)
