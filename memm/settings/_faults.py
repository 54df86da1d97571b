"""Turning a schema's objections into sentences that give the cause and the fix."""

import difflib
import json
from collections.abc import Iterable, Iterator
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from memm.settings._schema import Schema

_KINDS = {
    "array": "a list, such as [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "a block of `key: value` lines",
    "string": "text",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
}


def schema_faults(settings: dict[str, Any], schema: Schema) -> list[str]:
    faults = (
        f"{'.'.join(map(str, error.absolute_path)) or 'top level'}: {sentence}"
        for first in Draft202012Validator(schema).iter_errors(settings)
        for error in _most_specific(first)
        for sentence in _sentences(error, schema)
    )
    return list(dict.fromkeys(faults))


def _most_specific(error: ValidationError) -> list[ValidationError]:
    """Of a choice of forms, look only at the one that has the value's type."""
    branches: dict[Any, list[ValidationError]] = {}
    for inner in error.context:
        branches.setdefault(inner.schema_path[0], []).append(inner)
    fitting = [
        errors
        for errors in branches.values()
        if not any(inner.validator == "type" and not inner.path for inner in errors)
    ]
    if len(fitting) != 1:
        return [error]
    return [specific for inner in fitting[0] for specific in _most_specific(inner)]


def _sentences(error: Any, whole: Schema) -> Iterator[str]:
    rule, limit, value, schema = (
        error.validator,
        error.validator_value,
        error.instance,
        error.schema,
    )
    known = schema.get("properties", {})
    meaning = " ".join(schema.get("description", "").split())
    if rule == "additionalProperties":
        for key in value:
            if key not in known:
                yield f"unknown key `{key}`. {_key_advice(key, known, whole)}"
    elif rule == "required":
        for key in limit:
            if key not in value:
                purpose = " ".join(known.get(key, {}).get("description", "").split())
                yield f"the key `{key}` is missing. {purpose}".strip()
    elif rule == "type":
        kinds = " or ".join(_KINDS[kind] for kind in ([limit] if isinstance(limit, str) else limit))
        yield f"must be {kinds}, not {_shown(value)}.{_type_advice(value, limit)}"
    elif rule == "enum":
        yield f"{_shown(value)} is not allowed. {_choice_advice(value, limit)}"
    elif rule in _BOUNDS:
        yield f"must be {_BOUNDS[rule]} {limit}, not {value}."
    elif rule in ("minItems", "minProperties", "minLength") and not value:
        yield f"is empty. {meaning}".strip()
    elif rule == "uniqueItems":
        repeated = next(item for place, item in enumerate(value) if item in value[:place])
        yield f"lists {_shown(repeated)} twice. Keep one."
    elif meaning and rule in ("anyOf", "oneOf", "pattern", "const", "not", "maxLength"):
        yield f"{_shown(value)} is not allowed. {meaning}"
    else:
        yield f"{error.message[:200]}. {meaning}".strip()


def _shown(value: Any) -> str:
    text = "empty" if value is None else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def _type_advice(value: Any, wanted: Any) -> str:
    if value is None:
        return " Give a value or remove the key."
    return " Put it in quotes." if "string" in wanted and not isinstance(value, list) else ""


def _choice_advice(value: Any, choices: Iterable[Any]) -> str:
    names = [str(choice) for choice in choices if choice is not None]
    close = difflib.get_close_matches(str(value).lower(), names, n=1)
    return f"Did you mean `{close[0]}`?" if close else f"Choose from: {', '.join(names)}."


def _key_advice(key: str, known: Iterable[str], whole: Schema) -> str:
    if not difflib.get_close_matches(key.lower(), list(known), cutoff=0.8):
        homes = [f"`{home}`" if home else "the top level" for home in _homes(key, whole, "")]
        if homes:
            return f"It belongs under {' or '.join(homes)}: check its indentation."
    return _choice_advice(key, known)


def _homes(key: str, schema: Any, place: str) -> Iterator[str]:
    """Yield each place in the schema where `key` is allowed."""
    if not isinstance(schema, dict):
        return
    parts = schema.get("properties", {})
    if key in parts:
        yield place
    for name, part in (parts | {"NAME": schema.get("additionalProperties")}).items():
        yield from _homes(key, part, f"{place}.{name}".lstrip("."))
