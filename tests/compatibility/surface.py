"""What a program can rely on, described in the same way for any version of memm."""

import dataclasses
import inspect
import typing

import numpy as np
import pandas as pd
import typer

import memm
from memm import cli


def arguments(function):
    return [
        {"name": each.name, "kind": each.kind.name, "default": repr(each.default)}
        for each in inspect.signature(function).parameters.values()
    ]


def signatures():
    return {
        "infer": arguments(memm.infer),
        "MEMM": arguments(memm.MEMM),
        "MEMM.fit": arguments(memm.MEMM.fit),
        "MEMM.transform": arguments(memm.MEMM.transform),
        "Effect": arguments(memm.Effect),
        "InferenceResult": arguments(memm.InferenceResult),
    }


def commands():
    group = typer.main.get_command(cli._app)
    return {
        name: {
            (each.opts[0] if each.param_type_name == "option" else f"argument {place}"): {
                "flags": each.opts + each.secondary_opts if each.opts[0][0] == "-" else [],
                "required": each.required,
                "is_switch": getattr(each, "is_flag", False),
                "repeats": each.multiple,
                "default": str(each.default),
                "choices": _choices(command.callback, each.name),
            }
            for place, each in enumerate(command.params)
        }
        for name, command in {"memm": group, **group.commands}.items()
    }


def _choices(function, name):
    hint = typing.get_type_hints(inspect.unwrap(function)).get(name)
    return list(typing.get_args(hint)) if typing.get_origin(hint) is typing.Literal else []


def attributes(thing):
    """Each public attribute's type, with the columns of a table or the keys of a dict."""
    is_result = dataclasses.is_dataclass(thing)
    names = [field.name for field in dataclasses.fields(thing)] if is_result else vars(thing)
    values = {name: getattr(thing, name) for name in names if not name.startswith("_")}
    return {
        name: {
            "type": next(
                (kind.__name__ for kind in _TYPES if isinstance(value, kind)), type(value).__name__
            ),
            "parts": list(value) if isinstance(value, dict | pd.DataFrame) else [],
        }
        for name, value in values.items()
    }


_TYPES = (bool, int, float, str, memm.Effect, tuple, list, dict, np.ndarray, pd.DataFrame)


def config_keys(schema, prefix=""):
    """Each key's default and allowed words, by its dotted name."""
    keys = {}
    if prefix:
        keys[prefix] = {"default": schema.get("default"), "choices": schema.get("enum", [])}
    parts = [(f"{prefix}.{key}".lstrip("."), part) for key, part in _children(schema)]
    parts += [(prefix, part) for part in [*schema.get("anyOf", []), schema.get("items")] if part]
    for name, part in parts:
        for key, found in config_keys(part, name).items():
            known = keys.setdefault(key, {"default": found["default"], "choices": []})
            known["choices"] = list(dict.fromkeys(known["choices"] + found["choices"]))
    return keys


def _children(schema):
    children = schema.get("properties", {}) | {"*": schema.get("additionalProperties")}
    return [(key, part) for key, part in children.items() if isinstance(part, dict)]


def example():
    """X, M, y and covariates, from NumPy's legacy generator, whose stream never changes."""
    rng = np.random.RandomState(0)
    X = pd.DataFrame(rng.standard_normal((200, 4))).add_prefix("gene")
    M = pd.DataFrame(rng.standard_normal((200, 6))).add_prefix("edge")
    covariates = pd.DataFrame({"age": rng.normal(55, 7, 200), "site": rng.choice(["a", "b"], 200)})
    M["edge1"] += X["gene0"]
    y = M["edge1"] + X["gene0"] + 0.02 * covariates["age"] + rng.standard_normal(200)
    return X, M, y, covariates


def fitted_objects():
    X, M, y, covariates = example()
    return {
        "adaptive": memm.MEMM().fit(X, M, y, covariates=covariates),
        "published": memm.MEMM("published", penalties=(0.05, 0.05, 0.01)).fit(
            X.to_numpy(), M.to_numpy(), y.to_numpy()
        ),
        "continuous": memm.infer(X, M, y, covariates=covariates, splits=4),
        "binary": memm.infer(X, M, y > y.median(), splits=4),
    }
