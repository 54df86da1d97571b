"""Write the manual's pages on the API, the commands and the config keys: `make reference`.

They are kept in the repository, so that the manual is whole as plain files and in the wheel.
"""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from docstring_parser import DocstringStyle, parse
from typer.testing import CliRunner

import memm
from memm.cli import _app
from memm.settings import read_schema
from memm.settings._schema import config_schema

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
_NOTICE = "<!-- Written by `make reference` from {source}. Edit that, not this page. -->"
_TYPE_WORDS = {"string": "text", "boolean": "true or false", "object": "block", "null": ""}


def pages() -> dict[str, str]:
    parts = {"api.md": _api(), "commands.md": _commands(), "config.md": _config()}
    return {name: "\n\n".join(filter(None, blocks)) + "\n" for name, blocks in parts.items()}


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(map(_cell, row))} |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]]) if rows else ""


def _cell(text: str) -> str:
    return _as_markdown(" ".join(text.split())).replace("|", "\\|")


def _as_markdown(text: str) -> str:
    """Keep the stars of x* and the brackets of <id> as text, outside code spans."""
    parts = re.split(r"(`+[^`]*`+)", text)
    parts[::2] = [part.replace("*", "\\*").replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def _api() -> Iterator[str]:
    yield "# Python interface"
    yield _NOTICE.format(source="the docstrings")
    yield "[Use memm from Python](../how-to/python.md) shows these at work together."
    public = dict(sorted(_public(memm), key=lambda pair: (pair[0].count("."), pair[0].lower())))
    yield _table(
        ["Name", "Purpose"],
        [
            [f"[`{name}`](#{name.replace('.', '').lower()})", inspect.getdoc(thing).split("\n")[0]]
            for name, thing in public.items()
        ],
    )
    for name, thing in public.items():
        yield from _entry(f"## `{name}`", name, thing)
        for member, method in vars(thing).items() if inspect.isclass(thing) else ():
            is_ours = inspect.isfunction(method) and method.__module__.startswith("memm")
            if is_ours and not member.startswith("_"):
                yield from _entry(f"### `{thing.__name__}.{member}`", member, method)


def _public(module: Any) -> Iterator[tuple[str, Any]]:
    for name in module.__all__:
        thing = getattr(module, name)
        yield from (
            _public(thing) if inspect.ismodule(thing) else [(f"{module.__name__}.{name}", thing)]
        )


def _entry(heading: str, name: str, thing: Any) -> Iterator[str]:
    text, _, examples = (inspect.getdoc(thing) or "").partition("\nExamples\n--------\n")
    doc = parse(text, DocstringStyle.NUMPYDOC)
    yield heading
    if inspect.isfunction(thing) or "\nParameters\n" in text:
        yield f"`{name}{_signature(thing)}`"
    yield _as_markdown(doc.short_description or "")
    yield _as_markdown(doc.long_description or "")
    for kind, title in (("param", "Parameter"), ("attribute", "Attribute")):
        rows = [
            [f"`{each.arg_name}`", _written_type(text, each.arg_name), each.description or ""]
            for each in doc.params
            if each.args[0] == kind
        ]
        yield _table([title, "Type", "Meaning"], rows)
    for each in doc.many_returns:
        what = ": ".join(filter(None, [each.return_name, each.type_name]))
        yield f"**Returns** `{what}`. {_as_markdown(each.description or '')}".strip()
    for each in doc.meta:
        if each.args[0] in ("raises", "notes", "see_also", "references"):
            title = " ".join(each.args).replace("_", " ")
            yield f"**{title[0].upper()}{title[1:]}.** {_as_markdown(each.description or '')}"
    if examples:
        yield f"```pycon\n{examples}\n```"


def _written_type(docstring: str, name: str) -> str:
    """As the docstring has it, since the parser takes "optional" and the default out."""
    found = re.search(rf"^{re.escape(name)} : (.*)$", docstring, re.MULTILINE)
    return found[1] if found else ""


def _signature(thing: Any) -> str:
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(parameters))


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield _NOTICE.format(source="memm/cli")
    yield "Each section is the output of `memm COMMAND --help`."
    commands = typer.main.get_command(_app).commands
    for words in [[], *([name] for name, command in commands.items() if not command.hidden)]:
        shown = CliRunner().invoke(_app, [*words, "--help"], prog_name="memm", terminal_width=90)
        yield f"## `{' '.join(['memm', *words])}`"
        yield f"```text\n{shown.output.strip()}\n```"


def _config() -> Iterator[str]:
    yield "# Config keys"
    yield _NOTICE.format(source="workflow/schemas")
    yield (
        "Every key of a study's config, of a file of recipes and of the simulation's config. "
        "A dot stands for a level of indentation, and `NAME` for a name of your choice. "
        "An unknown key is an error."
    )
    config = config_schema()
    top = config["properties"]
    sections = {key: part for key, part in top.items() if "additionalProperties" in part}
    blocks = {"Top level": {"properties": {k: v for k, v in top.items() if k not in sections}}}
    for key, part in sections.items():
        is_named = isinstance(part["additionalProperties"], dict)
        blocks[f"`{key}.NAME`" if is_named else f"`{key}`"] = (
            part["additionalProperties"] | {"description": part["description"]}
            if is_named
            else part
        )
    blocks |= {"Recipes": read_schema("recipes"), "Simulation": read_schema("simulation")}
    for title, schema in blocks.items():
        yield f"## {title}"
        yield _as_markdown(schema.get("description", ""))
        yield _table(["Key", "Takes", "Default", "Meaning"], list(_key_rows(schema, "")))


def _key_rows(schema: dict[str, Any], prefix: str) -> Iterator[list[str]]:
    for key, part in schema.get("properties", {}).items():
        default = "required" if key in schema.get("required", []) else ""
        if part.get("default") not in (None, {}):
            default = f"`{json.dumps(part['default'])}`".replace('"', "")
        yield [f"`{prefix}{key}`", _takes(part), default, part.get("description", "")]
        yield from _key_rows(part, f"{prefix}{key}.")
    if isinstance(named := schema.get("additionalProperties"), dict):
        yield from _key_rows(named, f"{prefix}NAME.")
    for part in [*schema.get("anyOf", []), schema.get("items")]:
        yield from _key_rows(part, prefix) if isinstance(part, dict) else ()


def _takes(schema: dict[str, Any]) -> str:
    if "const" in schema or "enum" in schema:
        values = schema.get("enum", [schema.get("const")])
        return ", ".join(f"`{value}`" for value in values if value is not None)
    kinds = schema.get("type", [])
    words = [_takes(branch) for branch in schema.get("anyOf", [])]
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        if kind == "array":
            words.append(f"list ({_takes(schema.get('items') or {})})".removesuffix(" ()"))
        elif kind == "string" and schema.get("format") == "path":
            words.append("path")
        else:
            words.append(_TYPE_WORDS.get(kind, kind))
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    bounds = ", ".join(f"{sign} {schema[key]}" for key, sign in signs.items() if key in schema)
    return f"{' or '.join(dict.fromkeys(filter(None, words)))} {bounds}".strip()


if __name__ == "__main__":
    for file_name, page in pages().items():
        (FOLDER / file_name).write_text(page, encoding="utf-8")
