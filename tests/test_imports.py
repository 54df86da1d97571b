"""Packages use each other's doors, and the layers run one way.

import-linter reads only a package's .py files. Our doors are .pyi files, and the scripts and the
rules import memm too, so the imports are collected here.
"""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]

# A part may import from the lines below its own, and not from its own line.
LAYERS = [
    ["__main__"],
    ["cli"],
    ["_study", "_manual", "datasets"],
    ["analysis", "simulation", "demo"],
    ["results"],
    ["genetics", "imaging"],
    ["cohort"],
    ["model"],
    ["_workflow"],
    ["settings"],
    ["_tables"],
    ["_files", "_findings", "_flow"],
    ["_errors"],
]
HEIGHT = {part: -depth for depth, parts in enumerate(LAYERS) for part in parts}
# The model works on arrays alone. It shares the helpers that list names in messages.
MODEL_MAY_IMPORT = {"_errors", "_tables"}
_IMPORT_IN_RULES = re.compile(r"^ *(from memm\S* import (?:\([^)]*\)|.*)|import memm.*)", re.M)


class Import(NamedTuple):
    file: str
    importer: str  # the dotted module, or "" for a script or a rule
    module: str
    name: str | None


def imports_in(file, text):
    path = Path(file)
    inside = path.parts[0] == "memm"
    importer = ".".join(path.with_suffix("").parts).removesuffix(".__init__") if inside else ""
    if path.suffix not in (".py", ".pyi"):
        text = "\n".join(_IMPORT_IN_RULES.findall(text))
    found = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            found += [(alias.name, None) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parts[:-1]))
            found += [(module, alias.name) for alias in node.names]
    return [Import(file, importer, *each) for each in found if each[0].split(".")[0] == "memm"]


@pytest.fixture(scope="module")
def imports():
    patterns = ("memm/**/*.py", "memm/**/*.pyi", "scripts/*.py", "workflow/**/*.smk")
    files = [path for pattern in patterns for path in ROOT.glob(pattern)]
    files += [ROOT / "Snakefile", ROOT / "workflow/Snakefile"]
    return [
        each for path in files for each in imports_in(str(path.relative_to(ROOT)), path.read_text())
    ]


def part_of(module):
    return [*module.split("."), "", ""][1]


def target_of(each):
    """`from memm import genetics` imports that part, and `from memm import infer` its home."""
    if each.module != "memm" or each.name is None or each.name in HEIGHT:
        return part_of(each.module) or each.name or ""
    return part_of(getattr(getattr(import_module("memm"), each.name), "__module__", ""))


def passes_a_door(each):
    target = part_of(each.module)
    if target in ("", part_of(each.importer)) or not (ROOT / "memm" / target).is_dir():
        return False
    is_door = (ROOT / each.module.replace(".", "/")).is_dir() and "._" not in each.module[5:]
    return not is_door or each.name not in [None, *import_module(each.module).__all__]


def breaks_the_layers(each):
    source, target = part_of(each.importer), target_of(each)
    if not source or target in ("", source):
        return False
    return target not in MODEL_MAY_IMPORT if source == "model" else HEIGHT[target] >= HEIGHT[source]


def test_every_part_has_a_layer():
    parts = {path.relative_to(ROOT / "memm").parts[0] for path in ROOT.glob("memm/**/*.py")}
    assert {part.removesuffix(".py") for part in parts} - {"__init__"} == set(HEIGHT)


def test_others_come_in_by_the_door(imports):
    assert [each for each in imports if passes_a_door(each)] == []


def test_the_layers_run_one_way(imports):
    assert [each for each in imports if breaks_the_layers(each)] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    """A name taken from a lazy door counts as an import of the file that the door gives it from."""
    doors = {(e.importer, e.name): e.module for e in imports if e.file.endswith(".pyi")}
    graph = {}
    for each in imports:
        if each.file.endswith(".py"):
            module = each.module
            while doors.get((module, each.name), module) != module:
                module = doors[module, each.name]
            if (ROOT / module.replace(".", "/") / f"{each.name}.py").exists():
                module = f"{module}.{each.name}"
            graph.setdefault(each.importer, set()).update({module} - {each.importer})
    TopologicalSorter(graph).prepare()  # raises a CycleError that names the circle


def test_every_name_in_a_door_exists(imports):
    import_module("snakemake.api")  # as in a run: its other modules cannot be imported first
    for each in imports:
        if each.file.endswith(".pyi"):
            door = import_module(each.importer)
            assert door.__doc__ and all(hasattr(door, name) for name in door.__all__), each.file


def test_starting_the_command_imports_nothing_heavy():
    code = "import sys, memm.cli; print(*{'numpy', 'pandas', 'snakemake'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize(
    ("file", "text", "check"),
    [
        ("scripts/x.py", "from memm.cohort._flow import Flow", passes_a_door),
        ("workflow/rules/x.smk", "rule a:\nfrom memm.cohort import (\n  _flow,\n)", passes_a_door),
        ("memm/__init__.pyi", "from .cohort._flow import Flow as Flow", passes_a_door),
        ("memm/genetics/x.py", "def f():\n  import memm.imaging", breaks_the_layers),
        ("memm/model/__init__.pyi", "from ..settings import read_schema", breaks_the_layers),
        ("memm/settings/x.py", "from memm import infer", breaks_the_layers),
    ],
)
def test_the_checks_catch_a_planted_fault(file, text, check):
    assert [check(each) for each in imports_in(file, text)] == [True]
