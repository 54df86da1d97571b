from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from memm._errors import MemmError
from memm._files import shipped
from memm.settings._load import load_settings
from memm.settings._schema import config_schema, read_schema

SMALLEST = """\
phenotypes: {table: données/people.csv}
genetics: {genotypes: "geno/chr{chromosome}.bgen", models: models}
imaging: {path: "scans/{id}.nii.gz", atlas: atlas.nii.gz, labels: labels.tsv}
analyses:
  first:
    outcome: height
    tissues: [Liver]
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, encoding="utf-8", name="config.yaml"):
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_bytes(text.encode(encoding))
        return load_settings([name])

    return load


def refusal(load, text, **how):
    with pytest.raises(MemmError) as caught:
        load(text, **how)
    assert str(caught.value).startswith("config.yaml: ")
    return str(caught.value)


def test_defaults_are_filled_at_every_level(load):
    settings = load(SMALLEST)
    assert settings["seed"] == 0
    assert settings["imaging"]["source"] == "nifti"
    assert settings["analyses"]["first"]["twas"]["include_imaged"] is False


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_config_saved_on_windows_reads_the_same(load, encoding):
    assert load(SMALLEST.replace("\n", "\r\n"), encoding) == load(SMALLEST)


def test_no_break_spaces_from_a_web_page_are_spaces(load):
    assert load(SMALLEST.replace("  ", "\xa0 ").replace(": ", ":\xa0")) == load(SMALLEST)


def test_a_code_page_is_refused_rather_than_guessed(load):
    assert "line 1 is not UTF-8" in refusal(load, SMALLEST, encoding="cp1252")


@pytest.mark.parametrize("spelling", ["1e-8", "1E-8", "1.0e-8", "1e-08", "0.00000001", "'1e-8'"])
def test_scientific_notation_is_a_number(load, spelling):
    settings = load(f"{SMALLEST}    genes: {{p_threshold: {spelling}}}")
    assert settings["analyses"]["first"]["genes"]["p_threshold"] == 1e-8


@pytest.mark.parametrize("name", ["no", "NO", "007", "15:30", "2024-01-02", "3456-2.0"])
def test_names_that_yaml_would_convert_stay_text(load, name):
    assert load(SMALLEST.replace("height", name))["analyses"]["first"]["outcome"] == name


def test_yes_and_a_list_of_one_are_understood(load):
    settings = load(
        SMALLEST.replace("[Liver]", "Liver").replace("first", "2024") + "synthetic: Yes"
    )
    assert settings["synthetic"] is True
    assert settings["analyses"]["2024"]["tissues"] == ["Liver"]


def test_analyses_can_share_settings_through_an_anchor(load):
    text = SMALLEST.replace("first:", "first: &base") + "  second: {<<: *base, outcome: weight}"
    first, second = load(text)["analyses"].values()
    assert second == first | {"outcome": "weight"}
    assert second["tissues"] is not first["tissues"]


def test_every_fault_is_listed_with_its_fix(load):
    message = refusal(
        load,
        SMALLEST.replace("tissues", "tisues")
        + "    p_threshold: 0.1\n    outcome: weight\n    edges: {measure: pearsons}\n"
        + "    genes: {top: 0, list: 3}\nseed: one\n",
    )
    assert message.splitlines()[0] == "config.yaml: 7 faults."
    for expected in [
        "`outcome` stands on line 6 and again on line 9",
        "analyses.first: unknown key `tisues`. Did you mean `tissues`?",
        "`p_threshold`. It belongs under `analyses.NAME.genes`",
        '"pearsons" is not allowed. Did you mean `pearson`?',
        "genes.top: must be at least 1, not 0",
        "genes.list: 3 is not allowed",
        'seed: must be a whole number, not "one"',
    ]:
        assert expected in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "holds no `key: value` settings"),
        ("id,age\n1,2\n", "holds no `key: value` settings"),
        (SMALLEST.replace("    outcome", "\toutcome"), "line 6"),
        (SMALLEST.replace('"scans/{id}.nii.gz"', "scans/{id}.nii.gz"), "single quotes"),
        (SMALLEST + "seed: !!python/name:os.getcwd", "line 8"),
        (SMALLEST + "seed: !!bool maybe", "is not YAML"),
        (SMALLEST + "format_version: 2", "needs a newer memm"),
        (SMALLEST.replace("first", "my/analysis"), "becomes a folder"),
        (SMALLEST + "  First: {outcome: age, tissues: [Liver]}", "differ only in case"),
        (SMALLEST + "\x07", "is not YAML"),
    ],
)
def test_a_broken_config_is_refused_with_the_cause(load, text, expected):
    assert expected in refusal(load, text)


DOUBLING = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    "text",
    ["#" * 2_000_000, "a: " + "[" * 100_000, DOUBLING, "a: &a [*a]"],
    ids=["large", "deep", "expanding", "circular"],
)
def test_limits_on_size_and_nesting(load, text):
    message = refusal(load, text)
    assert "1 MB" in message or "20 levels" in message


def test_paths_start_from_the_folder_of_the_config(load, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", "/home/someone")
    text = SMALLEST.replace("models: models", "models: ../../db").replace("labels.tsv", "~/l.tsv")
    settings = load(text, name="my study/config.yaml")
    assert settings["genetics"]["genotypes"] == "my study/geno/chr{chromosome}.bgen"
    assert settings["genetics"]["models"] == str(tmp_path.parent / "db")
    assert settings["imaging"]["labels"] == "/home/someone/l.tsv"


@pytest.mark.parametrize(("given", "read"), [("brainnetome",) * 2, ("own.tsv", "study/own.tsv")])
def test_a_built_in_name_is_not_taken_for_a_path(load, given, read):
    text = SMALLEST.replace("labels.tsv", f"labels.tsv, groups: {given}")
    assert load(text, name="study/config.yaml")["imaging"]["groups"] == read


def test_a_later_file_overrides_and_brings_its_own_folder(load):
    load(SMALLEST, name="shared/config.yaml")
    Path("mine.yaml").write_text("genetics: {models: my_models}\nseed: 1")
    settings = load_settings(["shared/config.yaml", "mine.yaml"], {"seed": 2})
    assert settings["genetics"]["models"] == "my_models"
    assert settings["imaging"]["atlas"] == "shared/atlas.nii.gz"
    assert settings["seed"] == 2


def test_nested_overrides_arrive_as_text_and_are_understood(load):
    load(SMALLEST)
    first = {"twas": {"include_imaged": "true"}, "published": {"penalties": ["0.3", "0.1", "0"]}}
    analysis = load_settings(["config.yaml"], {"analyses": {"first": first}})["analyses"]["first"]
    assert analysis["twas"]["include_imaged"] is True
    assert analysis["published"]["penalties"] == [0.3, 0.1, 0]
    counts = {"study_replicates": {"dense": "200", "diagonal": {"adaptive": "50"}}}
    study = load_settings([shipped("config/simulation.yaml")], counts, read_schema("simulation"))
    assert study["study_replicates"] == {"dense": 200, "diagonal": {"adaptive": 50}}


def blocks(schema, place="config"):
    if isinstance(schema, dict) and "properties" in schema:
        yield place, schema
        for key, part in schema["properties"].items():
            yield from blocks(part, f"{place}.{key}")
    if isinstance(schema, dict):
        yield from blocks(schema.get("additionalProperties"), f"{place}.NAME")


def test_the_schema_rejects_unknown_keys_everywhere():
    Draft202012Validator.check_schema(config_schema())
    found = dict(blocks(config_schema()))
    assert "config.analyses.NAME.genes" in found
    assert [place for place, block in found.items() if block.get("additionalProperties", 1)] == []
