"""A study that the release ran is taken up by today's memm. `make test-upgrade` runs this.

The release's code comes from the repository's history, and makes a small study afresh, since a
study folder records the paths and times of its files.
"""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from memm.settings import load_settings, read_schema
from tests.workflow.harness import MEMM, ROOT, jobs_in, run

pytestmark = pytest.mark.upgrade

RELEASE = "dbc4b16"
SHIPPED = ("memm", "config", "docs", "envs", "resources", "scripts", "workflow")
MAKE_COHORT = "from memm.demo._cohort import write_cohort; write_cohort('study', 0, 1200, 120)"
CONFIG = """
synthetic: true
phenotypes: {table: data/phenotypes.csv, recipes: recipes.yaml}
genetics: {genotypes: "data/genotypes/chr{chromosome}.pgen", chromosomes: [15], models: data/models}
imaging:
  {source: nifti, path: "data/scans/{id}_bold.nii.gz", atlas: data/atlas.nii.gz, labels: data/labels.tsv}
analyses:
  nicotine:
    outcome: log_cigarettes
    covariates: [age, sex]
    tissues: [Brain_Caudate_basal_ganglia, Brain_Putamen_basal_ganglia]
    genes: {top: 6}
    edges: {within: [basal_ganglia]}
    inference: {splits: 4}
"""  # noqa: E501
RECIPES = "recipes: {log_cigarettes: {based_on: cigarettes_per_day, transform: log}}"
RUN = [*MEMM, "run", "--config", "study/config.yaml", "--cores", 2]


def using(code):
    return os.environ | {"PYTHONPATH": str(code)}


def snapshot(study):
    """The time of each costly file, and the layout of each result."""
    costly = [path for part in ("grex", "imaging") for path in study.glob(f"*/{part}/*/**/*.*")]
    costly = [path for path in costly if path.suffix in (".npz", ".parquet")]
    results = study / "results"
    return {
        "times": {path: path.stat().st_mtime_ns for path in costly},
        "files": {path for path in results.rglob("[!.]*") if path.is_file()},
        "tables": {path: pd.read_csv(path, sep="\t") for path in results.rglob("*.tsv")},
        "summary": json.loads((results / "nicotine/adaptive/summary.json").read_text()),
    }


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    assert archive.returncode == 0, f"this test needs a clone whose history has {RELEASE}"
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgrade")
    study = folder / "study"
    where = run(sys.executable, "-c", "import memm; print(memm)", cwd=folder, env=using(release))
    assert str(release) in where
    run(sys.executable, "-c", MAKE_COHORT, cwd=folder, env=using(release))
    (study / "config.yaml").write_text(CONFIG)
    (study / "recipes.yaml").write_text(RECIPES)
    run(*RUN, cwd=folder, env=using(release))
    before = snapshot(study)
    # As after `pip install --upgrade`, every script is newer than every result.
    today = folder / "today"
    for name in SHIPPED:
        shutil.copytree(ROOT / name, today / name, copy_function=shutil.copy)
    output = run(*RUN, cwd=folder, env=using(today))
    again = run(*RUN, "--dry-run", cwd=folder, env=using(today))
    return {"before": before, "after": snapshot(study), "output": output, "again": again}


@pytest.mark.parametrize("name", ["config", "nicotine", "template", "simulation"])
def test_the_configs_that_the_release_shipped_load(release, name):
    how = {"schema": read_schema(name)} if name == "simulation" else {}
    assert load_settings([release / f"config/{name}.yaml"], **how)["format_version"] == 1


@pytest.mark.parametrize("part", ["imaging/cache", "grex"])
def test_no_scan_is_read_again_and_no_expression_is_predicted_again(upgraded, part):
    before, after = (
        {path: time for path, time in upgraded[when]["times"].items() if part in str(path)}
        for when in ("before", "after")
    )
    assert before and after == before, jobs_in(upgraded["output"])


def test_every_result_file_column_and_key_is_still_written(upgraded):
    before, after = upgraded["before"], upgraded["after"]
    assert before["files"] <= after["files"]
    for path, table in before["tables"].items():
        assert set(table) <= set(after["tables"][path]), path

    def keys(content, prefix=""):
        for key, value in content.items():
            yield prefix + key
            if isinstance(value, dict) and key != "diagnostics":  # whose keys depend on the data
                yield from keys(value, f"{prefix}{key}.")

    assert set(keys(before["summary"])) <= set(keys(after["summary"]))


def test_the_same_people_genes_and_edges_are_analysed(upgraded):
    before, after = upgraded["before"], upgraded["after"]
    assert after["summary"]["n"] == before["summary"]["n"]
    for path, table in before["tables"].items():
        if path.name in ("exposures.tsv", "mediators.tsv"):
            assert sorted(after["tables"][path]["name"]) == sorted(table["name"])


def test_the_upgraded_study_is_then_up_to_date(upgraded):
    assert not jobs_in(upgraded["again"])
