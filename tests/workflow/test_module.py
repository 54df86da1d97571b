"""The workflow as Snakemake's users load it."""

import shutil

import pytest
import yaml

from tests.workflow.harness import ROOT, SNAKEMAKE, edit_config, jobs_in, run, run_project, tables


def as_module(folder, config, head="", rules="*"):
    (folder / "Snakefile").write_text(
        f"{head}\nmodule memm_workflow:\n    snakefile: {str(ROOT / 'workflow/Snakefile')!r}\n"
        + (f"    config: {config}\n" if config else "")
        + f"\nuse rule * from memm_workflow as {rules}\n"
    )


def test_a_module_runs_one_block_of_a_config_under_other_names(tiny, tiny_finished):
    whole = {"other": 1, "memm": yaml.safe_load((tiny / "config.yaml").read_text())}
    (tiny / "whole.yaml").write_text(yaml.safe_dump(whole, sort_keys=False))
    as_module(tiny, 'config["memm"]', 'configfile: "whole.yaml"', "memm_*")
    (tiny / "results/overview.tsv").unlink()
    ran = jobs_in(run(*SNAKEMAKE, "-c1", cwd=tiny))
    assert ran.keys() == {"memm_build_overview", "memm_all"}
    assert tables(tiny) == tables(tiny_finished)


def test_the_catalogs_deployment_plans_the_demo_in_its_own_folder(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    as_module(tmp_path, "config", 'configfile: "config/config.yaml"')
    output = run(*SNAKEMAKE, "-n", cwd=tmp_path)
    assert jobs_in(output) == {"demo_cohort": 1}
    assert "output: demo/data/README.txt" in output


def test_a_module_without_a_config_is_refused(tmp_path):
    as_module(tmp_path, None)
    assert "was given no config" in run(*SNAKEMAKE, "-n", ok=False, cwd=tmp_path)


def test_naming_the_shipped_config_plans_the_demo(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    command = [*SNAKEMAKE, "-n", "-s", ROOT / "Snakefile", "--configfile", "config/config.yaml"]
    assert jobs_in(run(*command, cwd=tmp_path)) == {"demo_cohort": 1}


@pytest.mark.parametrize("name", ["a {analysis} b", "<results>"])
def test_a_path_that_snakemake_would_misread_is_refused_by_name(tiny, name):
    (tiny / name).symlink_to("data")
    edit_config(tiny, lambda config: config["imaging"].update(labels=f"{name}/labels.tsv"))
    cause = run_project(tiny, "-n", ok=False).partition("memm: error:")[2]
    assert f"{name}/labels.tsv: Snakemake" in cause
