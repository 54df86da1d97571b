"""Loading recipes: memm's own, and over them the user's. Light enough for a Snakefile."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from itertools import chain
from typing import Any

from memm._errors import input_error
from memm._files import PathLike, shipped
from memm.cohort.fields import IMAGING_VISIT, range_fault
from memm.settings import load_settings, read_schema, read_yaml

Recipe = dict[str, Any]

MAX_RECIPE_DEPTH = 10
_ORIGINS = ("field", "column", "sources", "product", "cases")
_FOR_AMOUNTS = ("recode", "range", "threshold", "transform", "product")
_FOR_SOURCES = ("instances", "follows_outcome", "arrays", "missing", "recode", "combine")
_FOR_CASES = ("controls", "after_visit", "follow_up")
_WITH_CASES = ("cases", "label", "levels", "instances", "imaging_only", "own", *_FOR_CASES)


def load_recipes(own_file: PathLike | None = None) -> dict[str, Recipe]:
    """Give every recipe by name, with `based_on` written out and `own` set on the user's."""
    if own_file is None:
        return dict(_shipped_recipes())
    written = load_settings([own_file], schema=read_schema("recipes"))["recipes"]
    own = {name: _written_out(own_file, name, written) | {"own": True} for name in written}
    recipes = _shipped_recipes() | {name: _with_defaults(recipe) for name, recipe in own.items()}
    faults = [f"recipe `{name}` {fault}" for name in own for fault in _faults(name, recipes)]
    if faults:
        raise input_error(own_file, " ".join(faults), "See `memm manual recipes`.")
    return recipes


def recipes_used(names: Iterable[str], recipes: dict[str, Recipe]) -> dict[str, Recipe]:
    used = {name: recipes[name] for name in names if name in recipes}
    for recipe in list(used.values()):
        used |= recipes_used(recipe.get("product", []), recipes)
    return dict(sorted(used.items()))


def is_imaging_only(name: str, recipes: dict[str, Recipe]) -> bool:
    return any(recipe.get("imaging_only") for recipe in recipes_used([name], recipes).values())


@cache
def _shipped_recipes() -> dict[str, Recipe]:
    recipes = read_yaml(shipped("resources/phenotypes/recipes.yaml"))[0]["recipes"]
    return {name: _with_defaults(recipe) for name, recipe in recipes.items()}


def _with_defaults(recipe: Recipe) -> Recipe:
    if "cases" not in recipe:
        return recipe
    timed = {"after_visit": IMAGING_VISIT} if "follow_up" in recipe else {}
    return {"levels": ["control", "case"]} | timed | recipe


def _written_out(path: PathLike, name: str, written: dict[str, Recipe], depth: int = 0) -> Recipe:
    recipe = dict(written[name])
    base_name = recipe.pop("based_on", None)
    if base_name is None:
        return recipe
    if depth == MAX_RECIPE_DEPTH:
        raise input_error(
            path,
            f"`based_on` of recipe `{name}` runs in a circle, or over {MAX_RECIPE_DEPTH} deep.",
            "Write one of the recipes out in full.",
        )
    if base_name in written and base_name != name:
        base = _written_out(path, base_name, written, depth + 1)
    elif base_name in _shipped_recipes():
        base = _shipped_recipes()[base_name]
    else:
        raise input_error(
            path,
            f"recipe `{name}` is based on `{base_name}`, which is not a recipe.",
            f"Choose from: {', '.join(sorted({*written, *_shipped_recipes()} - {name}))}.",
        )
    # The base's words would misdescribe a recipe that measures something else.
    replaced: tuple[str, ...] = ()
    if any(key in recipe for key in _ORIGINS):
        replaced = (
            *_ORIGINS,
            "label",
            "unit",
            "levels",
            *(() if "cases" in recipe else _FOR_CASES),
        )
    elif any(key in recipe for key in ("arrays", "threshold", "recode")):
        replaced = ("label", "levels")
    return {key: value for key, value in base.items() if key not in replaced} | recipe


def _faults(name: str, recipes: dict[str, Recipe]) -> Iterator[str]:
    recipe = recipes[name]
    if sum(key in recipe for key in _ORIGINS) != 1:
        yield "needs exactly one of `field`, `column`, `sources`, `product` and `cases`."
    if any(("field" in source) == ("column" in source) for source in recipe.get("sources", [])):
        yield "needs either `field` or `column` in each source."
    if "range" in recipe and recipe["range"][0] > recipe["range"][1]:
        yield "has a `range` that runs from high to low."
    if "threshold" in recipe and recipe.get("transform", "none") != "none":
        yield "has a `threshold`, so it cannot have a `transform`."
    if recipe.get("categorical") and (keys := [key for key in _FOR_AMOUNTS if key in recipe]):
        yield f"is categorical, so it cannot have `{keys[0]}`."
    if "column" in recipe and (keys := [key for key in _FOR_SOURCES[:3] if key in recipe]):
        yield f"reads one column, so it cannot have `{keys[0]}`."
    if "product" in recipe and (keys := [key for key in _FOR_SOURCES if key in recipe]):
        yield f"is a product, so it cannot have `{keys[0]}`."
    if "combine" in recipe and ("column" in recipe or recipe.get("categorical")):
        yield "has `combine`, which takes the amounts in a `field`'s arrays."
    yield from _case_faults(recipe)
    if any("product" in recipes.get(factor, {}) for factor in recipe.get("product", [])):
        yield "has a product among its factors: list that product's own factors instead."


def _case_faults(recipe: Recipe) -> Iterator[str]:
    if "cases" not in recipe:
        yield from (f"has `{key}`, so it needs `cases`." for key in _FOR_CASES if key in recipe)
        return
    yield from (
        f"has `cases`, so it cannot have `{key}`." for key in recipe if key not in _WITH_CASES
    )
    censor = recipe.get("follow_up", {}).get("censor", [])
    for criterion in chain(recipe["cases"], censor, *recipe.get("controls", {}).values()):
        if ("field" in criterion) == ("column" in criterion):
            yield "needs either `field` or `column` in each of its `cases` and `controls`."
        yield from filter(None, map(range_fault, criterion.get("codes", [])))
    if any("codes" in criterion for criterion in censor):
        yield "has `codes` under `censor`, which takes only dates."
    if "follow_up" in recipe:
        try:
            date.fromisoformat(recipe["follow_up"]["end"])
        except ValueError:
            yield "has a `follow_up` whose `end` is no date."
