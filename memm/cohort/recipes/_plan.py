"""From the name of a recipe, column or field to the columns that it needs, by the header alone."""

import difflib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from memm._errors import MemmError, input_error
from memm._tables import listed, suggestion
from memm.cohort.fields import BASELINE, IMAGING_VISIT, NO_VISIT, Address, Column, Header
from memm.cohort.recipes._case_plan import plan_cases
from memm.cohort.recipes._load import Recipe, load_recipes
from memm.cohort.recipes._variable import Reading, Variable

_DEFAULT_VISITS = [IMAGING_VISIT, BASELINE]


def plan_variable(
    name: str, recipes: dict[str, Recipe], header: Header, outcome_visits: Sequence[int] = ()
) -> Variable:
    """Try the user's recipe, a column, memm's recipe, and then a field's number or title."""
    recipe = recipes.get(name)
    column = None if recipe and recipe.get("own") else header.named(name)
    if column is not None:
        variable = Variable(name, {}, {name: [Reading(column, column.visit)]})
        variable.warnings += _unread_answers(variable, header)
        if recipe and _could_follow(name, recipes, header):
            variable.warnings.append(
                f"The table's column {column.name!r} was used, not memm's recipe of that name."
            )
        return variable
    recipe = recipe or _recipe_of_field(name, header)
    if recipe is None:
        raise _unknown_name(name, recipes, header)
    return _plan_recipe(name, recipes | {name: recipe}, header, outcome_visits)


def plan_field(number: int, purpose: str, header: Header) -> Column:
    column = header.at(Address(number))
    if column is None:
        raise input_error(
            header.path,
            f"lacks field {number} ({header.fields[number].title}), which {purpose} needs.",
            "Add it to the export, or choose people with `exclusions.keep` or `exclusions.lists`.",
        )
    return column


def _recipe_of_field(name: str, header: Header) -> Recipe | None:
    number = header.field_named(name)
    if number is None:
        return None
    present = header.instances(number)
    usual = [visit for visit in _DEFAULT_VISITS if visit in present]
    instances = usual if usual and header.fields[number].timing == "visit" else present
    return {
        "field": number,
        "instances": instances,
        "follows_outcome": header.fields[number].timing == "visit",
        "arrays": header.arrays(number, instances[0]) if _starts_at_1(number, header) else [0],
        "from_field": True,
    }


def _starts_at_1(number: int, header: Header) -> bool:
    """Such arrays, like the principal components, are different quantities and not repeats."""
    return 0 not in header.arrays(number, header.instances(number)[0])


def _plan_recipe(
    name: str, recipes: dict[str, Recipe], header: Header, outcome_visits: Sequence[int] = ()
) -> Variable:
    recipe = recipes[name]
    if "cases" in recipe:
        return plan_cases(name, recipe, header)
    variable = Variable(name, recipe)
    if "product" in recipe:
        parts = recipe["product"]
        variable.factors = [plan_variable(part, recipes, header, outcome_visits) for part in parts]
        return variable
    visits = _visits(recipe)
    # The user's own list of visits is never widened.
    follows = recipe.get("follows_outcome") and not recipe.get("own")
    further = [visit for visit in outcome_visits if follows and visit not in visits]
    arrays = recipe.get("arrays", [0])[: 1 if "combine" in recipe else None]
    absent: list[str] = []
    for array in arrays:
        readings, lacking = _readings(recipe, visits, array, header)
        if readings:
            followed = _readings(recipe, further, array, header)[0]
            readings += [replace(reading, only_to_follow=True) for reading in followed]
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
    variable.warnings += _unread_answers(variable, header)
    if "combine" not in recipe and ("arrays" not in recipe or recipe.get("from_field")):
        variable.warnings += _unread_repeats(variable, header)
    return variable


def _visits(recipe: Recipe) -> list[int]:
    sources = recipe.get("sources", [recipe])
    keys = [key for source in sources for key in source.get("when", {})]
    by_visit = any("field" in source for source in sources) or any(map(str.isdecimal, keys))
    return recipe.get("instances", _DEFAULT_VISITS) if by_visit else [NO_VISIT]


def _readings(
    recipe: Recipe, visits: list[int], array: int, header: Header
) -> tuple[list[Reading], list[str]]:
    """List the readings in order of preference, and the columns that the table lacks."""
    readings, absent = [], []
    for visit in visits:
        found, complete = [], True
        for source in recipe.get("sources", [recipe]):
            reading, lacking = _reading(source, visit, array, header)
            found += [_with_repeats(reading, visit, recipe, header)] if reading else []
            absent += lacking
            complete &= bool(reading or source.get("optional"))
        # Half a visit would, say, take current smokers from it and silently skip former ones.
        readings += [each for each in found if complete and each not in readings]
    return readings, absent


def _reading(
    source: dict[str, Any], visit: int, array: int, header: Header
) -> tuple[Reading | None, list[str]]:
    def address(number: int, array: int = 0) -> Address:
        return Address(number, _instance(number, visit, header), array)

    when = source.get("when", {})
    places = [address(source["field"], array) if "field" in source else source["column"]]
    places += [address(int(key)) if key.isdecimal() else key for key in when]
    found = [header.at(at) if isinstance(at, Address) else header.named(at) for at in places]
    columns = [column for column in found if column]
    if len(columns) < len(places):
        return None, [str(place) for place, column in zip(places, found, strict=True) if not column]
    main, *others = columns
    # A column that does not say when it was measured is taken to go with its conditions.
    dated = [main] if main.field or main.visit != NO_VISIT else others
    seen_at = max((column.visit for column in dated), default=NO_VISIT)
    return Reading(main, seen_at, list(zip(others, when.values(), strict=True))), []


def _instance(number: int, visit: int, header: Header) -> int:
    """A field with no instances, such as sex, holds at every visit."""
    is_timeless = header.fields[number].timing == "once" and header.instances(number) in ([], [0])
    return 0 if is_timeless else visit


def _with_repeats(reading: Reading, visit: int, recipe: Recipe, header: Header) -> Reading:
    field = reading.column.field
    if "combine" not in recipe or field is None:
        return reading
    instance = _instance(field.number, visit, header)
    arrays = recipe.get("arrays") or header.arrays(field.number, instance)
    found = [header.at(Address(field.number, instance, array)) for array in arrays]
    return replace(reading, repeats=[each for each in found if each and each != reading.column])


def _unread_repeats(variable: Variable, header: Header) -> list[str]:
    fields = {
        r.column.field.number for r in variable.readings if r.column.field and not r.column.pool
    }
    return [
        f"Field {number} has several measurements at a visit, and {variable.name!r} takes only "
        "the first. A recipe with `combine: mean` takes their mean."
        for number in sorted(fields)
        if len(variable.terms) == 1
        and any(len(header.arrays(number, each)) > 1 for each in header.instances(number))
    ]


def _unread_answers(variable: Variable, header: Header) -> list[str]:
    numbers = {column.field.number for column in variable.columns if column.field and column.pool}
    found = (header.lacks_arrays(n, each) for n in sorted(numbers) for each in header.instances(n))
    return list(dict.fromkeys(filter(None, found)))


def _could_follow(name: str, recipes: dict[str, Recipe], header: Header) -> bool:
    try:
        columns = _plan_recipe(name, recipes, header).columns
    except MemmError:
        return False
    return all(column.pool or header.address_of(column.name) for column in columns)


def _unknown_name(name: str, recipes: dict[str, Recipe], header: Header) -> MemmError:
    close = difflib.get_close_matches(name.lower(), list(load_recipes() | recipes), n=1, cutoff=0.8)
    if close and close != [name]:
        fix = f"Did you mean the recipe {close[0]!r}?"
    else:
        fix = suggestion(name, header.names)
    if " " in name and header.is_export:
        fix += " A field's title is known only from the export's `dictionary`."
    return input_error(header.path, f"has no column {name!r}.", fix)
