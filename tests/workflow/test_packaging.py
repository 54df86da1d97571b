import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import memm

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]


def read_yaml(name):
    return yaml.safe_load((ROOT / name).read_text())


def test_every_requirement_has_an_exact_pin_that_satisfies_it():
    pins = dict(line.split("==") for line in (ROOT / "envs/pins.txt").read_text().splitlines())
    for requirement in map(Requirement, PROJECT["dependencies"] + EXTRAS):
        name = canonicalize_name(requirement.name)
        assert name in pins and pins[name] in requirement.specifier, f"{name}: run `make pins`"


def test_the_conda_environment_has_every_requirement_at_its_pin():
    listed = read_yaml("envs/environment.yaml")["dependencies"][-1]["pip"]
    assert set(listed) <= set((ROOT / "envs/pins.txt").read_text().splitlines()), "run `make pins`"
    required = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"]}
    assert required <= {Requirement(line).name for line in listed}, "run `make pins`"


def imported_modules():
    for source in (ROOT / "memm").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_import_is_a_declared_requirement():
    declared = {Requirement(line).name for line in PROJECT["dependencies"]}
    providers = packages_distributions()
    undeclared = {
        module
        for module in set(imported_modules()) - sys.stdlib_module_names - {"memm"}
        if not declared & set(map(canonicalize_name, providers.get(module, [module])))
    }
    assert undeclared == set()


def test_one_version_everywhere():
    assert PROJECT["version"] == memm.__version__ == read_yaml("CITATION.cff")["version"]
