"""The outcome of the final sample as numbers, with the order of its categories and its event."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import listed
from memm.cohort._request import Request
from memm.cohort._terms import spelling_warnings, transformed
from memm.cohort.fields import category_name, check_amounts, is_among, refuse_negative_categories
from memm.cohort.recipes import Values
from memm.model import OUTCOMES

_FEW_VALUES = 5
_FEW_PEOPLE = 20
# Words that name the reference level of a binary outcome.
_ABSENCE = {"no", "n", "false", "f", "control", "controls", "ctrl", "hc", "healthy", "never"}
_ABSENCE |= {"negative", "absent", "unaffected", "none", "low"}
_NO_EVENT = _ABSENCE | {"censored", "alive"}


def takes_labels(request: Request) -> bool:
    kind = OUTCOMES.get(request["outcome_type"])
    return bool(request["levels"] or (kind and kind.takes_labels))


def with_event(times: Values, events: Values, path: PathLike) -> Values:
    """A time without its event is no outcome."""
    name, term = events.variable.name, events.only_term("`event`")
    if times.event is not None:
        raise MemmError(f"The recipe {times.variable.name!r} has its own event. Remove `event`.")
    distinct = sorted(term.dropna().unique())
    censored = [each for each in distinct if each == 0 or str(each).lower() in _NO_EVENT]
    is_clear = set(distinct) <= {0, 1} or (events.is_categorical and len(censored) == 1)
    if len(distinct) > 2 or not is_clear:
        raise input_error(
            path,
            f"the event {name!r} holds {listed(map(category_name, distinct))}.",
            "Write 1 where the time ended in the event, and 0 where it was censored.",
        )
    event = (~term.isin(censored)).astype(float).where(term.notna())
    return replace(times, terms=times.terms.where(event.notna(), axis=0), event=event)


def outcome_term(
    values: Values, rows: np.ndarray, request: Request, warnings: list[str]
) -> tuple[pd.Series, dict[str, Any]]:
    """The outcome and its description. Categories are numbered from 0, as in `levels`."""
    name, recipe, path = values.variable.name, values.variable.recipe, request["table"]
    term = values.only_term("an outcome").iloc[rows]
    distinct = sorted(term.unique())
    if len(distinct) < 2:
        raise input_error(
            path,
            f"the outcome {name!r} is the same for all {len(term):,} people who remain.",
            "Check the column and the exclusions.",
        )
    transform, levels = recipe.get("transform", "none"), None
    if values.is_categorical:
        warnings += spelling_warnings(distinct, name)
    if values.event is not None:
        _require_times(values, request)
    elif takes_labels(request):
        levels = _ordered_levels(values, distinct, request, warnings)
        term, transform = (
            term.map({level: n for n, level in enumerate(levels)}).astype(float),
            "none",
        )
    elif len(distinct) == 2:
        (term, levels), transform = _binary(term, distinct, values, warnings), "none"
    else:
        _require_amounts(values, distinct, path)
        term = transformed(term, transform, path)
        if len(distinct) <= _FEW_VALUES and request["outcome_type"] == "auto":
            warnings.append(
                f"The outcome {name!r} has only {len(distinct)} values and is taken as an amount."
            )
    is_ranked = request["outcome_type"] == "auto" and len(request["levels"]) > 2
    return term, {
        "name": name,
        "label": values.variable.label,
        "unit": None if levels else values.variable.unit,
        "transform": None if transform == "none" else transform,
        "binary": len(levels or ()) == 2,
        "levels": levels,
        "type": "ordinal" if is_ranked else request["outcome_type"],
    }


def _require_times(values: Values, request: Request) -> None:
    name = values.variable.name
    if values.is_categorical or takes_labels(request):
        raise input_error(
            request["table"],
            f"the outcome {name!r} has an event, so it must be a time and not a category.",
            "Give numbers, and leave the outcome type at auto.",
        )
    if values.variable.recipe.get("transform", "none") != "none":
        raise MemmError(f"The outcome {name!r} is a time to an event. Remove its `transform`.")


def _require_amounts(values: Values, distinct: list[Any], path: PathLike) -> None:
    name = values.variable.name
    if values.is_categorical:
        raise input_error(
            path,
            f"the outcome {name!r} has {len(distinct):,} categories: {listed(distinct)}.",
            "Set the outcome type to multinomial, or list its `levels` from the lowest to the "
            "highest. A recipe's `recode` and `missing` can also make numbers or two categories.",
        )
    if "levels" in values.variable.recipe:
        raise input_error(
            path,
            f"the recipe {name!r} names two `levels` but gives {len(distinct):,} values.",
            "Complete its `recode` or `missing`, or give it a `threshold`.",
        )


def _ordered_levels(
    values: Values, distinct: list[str], request: Request, warnings: list[str]
) -> list[str]:
    name, path, coding = values.variable.name, request["table"], values.coding
    labels = pd.Series(distinct)
    if given := request["levels"]:
        levels = [each for level in given for each in labels[is_among(labels, [level], coding)]]
        if len(levels) != len(given) or sorted(levels) != distinct:
            raise input_error(
                path,
                f"the outcome {name!r} has the categories {listed(distinct, 20)}, and `levels` "
                f"lists {listed(given, 20)}.",
                "List each once. Those that mean no answer belong in a recipe's `missing`.",
            )
        return levels
    codes = pd.to_numeric(labels.map(coding.code_of) if coding else labels, errors="coerce")
    if codes.isna().any():
        if OUTCOMES[request["outcome_type"]].needs_order:
            raise input_error(
                path,
                f"the categories of the outcome {name!r}, {listed(distinct)}, have no order.",
                "List them in `levels`, from the lowest to the highest.",
            )
        return distinct
    if coding is None and (readings := values.variable.readings):
        column = readings[0].column
        warnings += check_amounts(codes.astype(float), column, path, (), False)
        if column.field:
            refuse_negative_categories(labels, column, path)
    elif coding and coding.labels and OUTCOMES[request["outcome_type"]].needs_order:
        warnings.append(
            f"The categories of {name!r} were ordered by their codes. If that is not their true "
            "order, list them in `levels`."
        )
    return list(labels.iloc[codes.argsort()])


def _binary(
    term: pd.Series, distinct: list[Any], values: Values, warnings: list[str]
) -> tuple[pd.Series, list[str]]:
    name, named = values.variable.name, values.variable.recipe.get("levels")
    if not values.is_categorical:
        if named == [category_name(value) for value in reversed(distinct)]:
            distinct = distinct[::-1]
        levels = named or [category_name(value) for value in distinct]
    else:
        first = {named[0].lower()} if named else _ABSENCE
        levels = distinct = sorted(distinct, key=lambda text: (text.lower() not in first, text))
        if sum(text.lower() in first for text in distinct) != 1:
            warnings.append(
                f"The outcome {name!r} is coded 0 for {levels[0]!r} and 1 for {levels[1]!r}, "
                "by the alphabet."
            )
    coded = (term == distinct[1]).astype(float)
    if (fewer := int(coded.value_counts().min())) < _FEW_PEOPLE:
        warnings.append(f"Only {fewer} people have the rarer of the two values of {name!r}.")
    return coded, levels
