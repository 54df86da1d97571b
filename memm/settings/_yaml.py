"""Reading a YAML config as people save it, without YAML's silent surprises.

ruamel.yaml would need all of this too: its YAML 1.2 reads the column 007 as 7 and 2024-01-02 as a
date, it stops at the first repeated key, and it does not limit what aliases expand to.
"""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from memm._errors import MemmError, input_error
from memm._files import PathLike

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000  # counted after expanding aliases

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACING = re.compile(r"(?m)(^|:)[ \xa0]+")  # pasting from a web page brings no-break spaces
_TAG = "tag:yaml.org,2002:"
# YAML 1.1 reads 1e-8 as text, 010 as 8, 15:30 as 930 and a column named "no" as false.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,17})",
    "float": r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers = {  # noqa: RUF012
        None: [(_TAG + kind, re.compile(f"(?:{form})$")) for kind, form in _SCALARS.items()]
    }
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _too_large(self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def read_yaml(path: PathLike) -> tuple[dict[str, Any], list[str]]:
    """Return the file's mapping, and a fault for each key that it repeats."""
    try:
        loader = _Loader(_SPACING.sub(lambda gap: gap[0].replace("\xa0", " "), _read_text(path)))
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise input_error(
                path, "holds no `key: value` settings.", "`memm init DIR` writes an example."
            )
        repeats = _inspect(root)
        return _unshared(loader.construct_document(root)), repeats
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, error) from None
    except MemmError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:  # a wrong !!tag too
        cause = str(error).splitlines()[0]
        raise input_error(path, f"is not YAML ({cause}).", "Save it as plain text.") from None


def _read_text(path: PathLike) -> str:
    try:
        with Path(path).open("rb") as handle:
            raw = handle.read(MAX_BYTES + 1)
    except OSError as error:
        raise input_error(
            path,
            f"cannot be read ({error.strerror}).",
            "Name a config file; `memm init DIR` writes one.",
        ) from None
    if len(raw) > MAX_BYTES:
        raise input_error(
            path, "is over 1 MB, the limit for a config.", "Put long lists in files of their own."
        )
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise input_error(
            path, f"line {line} is not UTF-8 text.", "Save the file as UTF-8."
        ) from None


def _inspect(root: yaml.MappingNode) -> list[str]:
    """Enforce the limits, make every key text, and list repeated keys."""
    repeats: dict[str, None] = {}
    pending: list[tuple[yaml.Node, int]] = [(root, 1)]
    for _ in range(MAX_VALUES):
        if not pending:
            return sorted(repeats)
        node, depth = pending.pop()
        if depth > MAX_DEPTH:
            break
        if isinstance(node, yaml.SequenceNode):
            pending += [(item, depth + 1) for item in node.value]
        elif isinstance(node, yaml.MappingNode):
            pending += [(value, depth + 1) for _, value in node.value]
            repeats.update(dict.fromkeys(_repeated_keys(node)))
    raise _too_large(node.start_mark)


def _repeated_keys(mapping: yaml.MappingNode) -> list[str]:
    first_lines: dict[str, int] = {}
    repeats = []
    for key, _ in mapping.value:
        if not isinstance(key, yaml.ScalarNode):
            raise yaml.MarkedYAMLError(
                problem="a key must be a plain name", problem_mark=key.start_mark
            )
        if key.tag != _TAG + "merge":
            key.tag = _TAG + "str"
        line = key.start_mark.line + 1
        if key.value in first_lines:
            repeats.append(
                f"`{key.value}` stands on line {first_lines[key.value]} and again on line {line}. "
                "Keep one."
            )
        first_lines.setdefault(key.value, line)
    return repeats


def _unshared(value: Any) -> Any:
    """Copy what aliases share, so that completing one analysis leaves the others alone."""
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_unshared(item) for item in value]
    return value


def _too_large(mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(
        problem=f"more than {MAX_DEPTH} levels of nesting or {MAX_VALUES:,} values",
        problem_mark=mark,
        note="Flatten it, and put long lists in files of their own.",
    )


def _syntax_error(path: PathLike, error: yaml.MarkedYAMLError) -> MemmError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    start = error.context_mark.line + 1 if error.context_mark else line
    place = f"line {line}" if start == line else f"lines {start} to {line}"
    snippet = error.problem_mark.get_snippet() if error.problem_mark else None
    return input_error(
        path,
        f"{place}: {error.problem}." + (f"\n{snippet}\n" if snippet else ""),
        error.note
        or "Indent with spaces, not tabs, and put 'single quotes' around a value that holds "
        "a brace, a colon or a backslash.",
    )
