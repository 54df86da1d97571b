"""The TypedDicts equal the schemas, and a new key needs no list to reach its job."""

import json
import types
import typing
from importlib import import_module

import pytest

from memm._study import Settings
from memm.settings import config_schema, read_schema
from tests.workflow.harness import ROOT, SNAKEMAKE, edit_config, run

# Each stage's package and the prefix of its types, by the name of its schema and its scripts.
STAGES = {
    "cohort": ("cohort", "Cohort"),
    "genetics": ("genetics", "Genetics"),
    "imaging": ("imaging", "Imaging"),
    "mediation": ("analysis", "Mediation"),
}
PARTS = {"data": "Settings", "analysis": "Analysis"}
KINDS = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array"}
KINDS |= {dict: "object", types.NoneType: "null"}


def forms_of(hint):
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return typing.get_args(hint) if is_union else (hint,)


def kinds_of_type(hint):
    kinds = set()
    for form in forms_of(hint):
        if typing.get_origin(form) is typing.Literal:
            kinds |= {KINDS[type(value)] for value in typing.get_args(form)}
        else:
            kinds.add(
                "object" if typing.is_typeddict(form) else KINDS[typing.get_origin(form) or form]
            )
    return kinds


def kinds_of_schema(schema):
    if "type" in schema:
        return {schema["type"]} if isinstance(schema["type"], str) else set(schema["type"])
    if "enum" in schema or "const" in schema:
        return {KINDS[type(value)] for value in schema.get("enum", [schema.get("const")])}
    return set().union(*map(kinds_of_schema, schema.get("anyOf") or schema["oneOf"]))


def differences(typed, schema, place):
    hints, keys = typing.get_type_hints(typed), schema["properties"]
    yield from (f"{place}.{key}: in only one" for key in hints.keys() ^ keys.keys())
    for key in hints.keys() & keys.keys():
        hint, part = hints[key], keys[key]
        if (key in typed.__required_keys__) != (
            "default" in part or key in schema.get("required", [])
        ):
            yield f"{place}.{key}: always present in only one"
        if kinds_of_type(hint) != kinds_of_schema(part):
            yield f"{place}.{key}: {hint} is not {kinds_of_schema(part)}"
        elif "properties" in part:
            yield from differences(
                next(filter(typing.is_typeddict, forms_of(hint))), part, f"{place}.{key}"
            )


@pytest.mark.parametrize("stage", STAGES)
def test_a_stages_types_equal_its_schema(stage):
    package, prefix = STAGES[stage]
    for part, schema in read_schema(stage)["$defs"].items():
        if part in PARTS:
            typed = getattr(import_module(f"memm.{package}"), prefix + PARTS[part])
            assert sorted(differences(typed, schema, typed.__name__)) == []


def test_the_type_of_the_whole_equals_the_schema():
    analysis = typing.get_args(typing.get_type_hints(Settings)["analyses"])[1]
    schema = config_schema()
    assert sorted(differences(Settings, schema, "config")) == []
    each = schema["properties"]["analyses"]["additionalProperties"]
    assert sorted(differences(analysis, each, "analysis")) == []


def test_the_comparison_sees_a_difference():
    class Typed(typing.TypedDict):
        kind: int
        optional: str
        extra: str

    schema = {
        "properties": {"kind": {"type": "string", "default": ""}, "optional": {"enum": ["a"]}}
    }
    assert len(list(differences(Typed, schema, ""))) == 3


# Plants a key in every block, notes which of an analysis's own keys are read, and lists each job
# with the params that its record would hold.
PLANTING = """
import atexit, json
from memm._workflow import _config, _records

seen = {"jobs": [], "read": []}
atexit.register(lambda: json.dump(seen, open("seen.json", "w")))

class Watched(dict):
    def __getitem__(self, key):
        seen["read"].append(key)
        return super().__getitem__(key)
    def get(self, key, default=None):
        seen["read"].append(key)
        return super().get(key, default)
    def items(self):
        return [(key, self[key]) for key in self]

def planted(*arguments, load=_config.load_settings):
    settings = load(*arguments)
    analysis = settings["analyses"]["nicotine"]
    for place in json.load(open("blocks.json")):
        block = analysis if place[0] in analysis else settings
        for key in place:
            block = block[key]
        block["planted"] = "planted in " + ".".join(place) + "!"
    settings["analyses"]["nicotine"] = Watched(analysis)
    return settings

def noted(job, is_current=_records.Job.is_current):
    seen["jobs"].append([job.rule, json.dumps(job.recipe()["params"]), is_current(job)])
    return seen["jobs"][-1][-1]

_config.load_settings, _records.Job.is_current = planted, noted
include: %r
"""


def blocks_in(schema, place=()):
    for key, part in schema["properties"].items():
        if "properties" in part and ("default" in part or key in schema.get("required", [])):
            yield (*place, key)
            yield from blocks_in(part, (*place, key))


def test_a_new_key_reaches_a_job_of_its_stage_and_reruns_it(tiny):
    analysis = config_schema()["properties"]["analyses"]["additionalProperties"]
    blocks = [*blocks_in(config_schema()), *blocks_in(analysis)]
    assert {("imaging", "cleaning"), ("genes",), ("adaptive",)} <= set(blocks)
    methods = analysis["properties"]["methods"]["items"]["enum"]
    edit_config(tiny, lambda config: config["analyses"]["nicotine"].update(methods=methods))
    (tiny / "blocks.json").write_text(json.dumps(blocks))
    (tiny / "Snakefile").write_text(PLANTING % str(ROOT / "Snakefile"))
    run(*SNAKEMAKE, "-n", "all", "--configfile", "config.yaml", cwd=tiny)

    seen = json.loads((tiny / "seen.json").read_text())
    # The report lists the settings, so it would hide a key that no other job gets.
    rerun = " ".join(
        params for rule, params, current in seen["jobs"] if not current and rule != "build_report"
    )
    unseen = [place for place in blocks if f"planted in {'.'.join(place)}!" not in rerun]
    assert unseen == []
    assert analysis["properties"].keys() - set(seen["read"]) == set()
