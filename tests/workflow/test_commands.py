import inspect
import re

import numpy as np
import pandas as pd
import pytest
import typer

from memm import cli
from memm.analysis._command import fit_command
from memm.genetics.grex._command import grex_command
from memm.imaging._command import connectivity_command
from memm.settings._load import load_settings
from tests.workflow.harness import MEMM, edit_config, run, run_project, summary


@pytest.mark.parametrize(
    ("name", "function"),
    [("fit", fit_command), ("grex", grex_command), ("connectivity", connectivity_command)],
)
def test_flags_mirror_the_function_behind_them(name, function):
    flags = {flag.name: flag for flag in typer.main.get_command(cli._app).commands[name].params}
    parameters = inspect.signature(function).parameters
    assert flags.keys() == parameters.keys()
    for flag in flags.values():
        if not flag.required and not flag.multiple:
            default = parameters[flag.name].default
            assert flag.default == (None if default is inspect.Parameter.empty else default), (
                flag.name
            )


def test_fit_on_the_workflows_tables_gives_the_workflows_answer(finished, tmp_path):
    folder = finished / "intermediate/analyses/nicotine"
    cohort = folder / "cohort_mediation.parquet"
    first, *others = pd.read_parquet(cohort).filter(like="covariate:").columns
    output = run(
        *(*MEMM, "fit", "--phenotypes", cohort, "--out", tmp_path, "--everyone"),
        *("--exposures", folder / "exposures.parquet", "--mediators", folder / "mediators.parquet"),
        *("--outcome", "outcome", "--covariates", first, "--covariates", ", ".join(others)),
    )
    assert "Proportion mediated" in output
    alone = pd.read_json(tmp_path / "summary.json", typ="series")["held_out"]
    for key in ("mediation_proportion", "ci_low", "ci_high"):
        assert alone[key] == pytest.approx(summary(finished)["held_out"][key], rel=1e-6)


def test_connectivity_of_one_scan_equals_the_workflows(finished, tmp_path):
    data = finished / "data"
    edges = pd.read_parquet(finished / "intermediate/analyses/nicotine/mediators.parquet")
    person = edges.set_index("id").iloc[0]
    run(
        *(*MEMM, "connectivity", "--bold", data / f"scans/{person.name}_bold.nii.gz"),
        *("--atlas", data / "atlas.nii.gz", "--labels", data / "labels.tsv"),
        *("--out", tmp_path / "z.tsv"),
    )
    matrix = pd.read_csv(tmp_path / "z.tsv", sep="\t", index_col=0)
    alone = [matrix.loc[tuple(edge.split("--"))] for edge in person.index]
    np.testing.assert_allclose(alone, person, atol=1e-5)


def test_init_writes_a_config_whose_examples_are_valid_and_never_overwrites(tmp_path):
    config = tmp_path / "new study/config.yaml"
    run(*MEMM, "init", config.parent)
    assert load_settings([config])["phenotypes"]["table"] == str(
        config.parent / "data/phenotypes.csv"
    )
    edited = re.sub(r"(?m)^( *)# ([a-z_]+: )", r"\1\2", config.read_text())
    config.write_text(edited)
    assert load_settings([config])["analyses"]["my_analysis"]["twas"]["include_imaged"] is True
    assert "exists already" in run(*MEMM, "init", config.parent, ok=False)
    assert config.read_text() == edited


def test_check_counts_the_overlap_of_people_and_variants(finished):
    output = run(*MEMM, "check", "--config", finished / "config.yaml")
    assert "12,000  phenotypes and genotypes" in output
    assert "1,200  all three" in output
    assert "model variants" in output


def test_check_and_run_list_the_faults_of_every_stage_at_once(unstarted):
    def spoil(config):
        config["analyses"]["nicotine"].update(
            covariates=["agee"], tissues=["Brain_Cortx"], edges={"touching": ["basal_ganglion"]}
        )

    edit_config(unstarted, spoil)
    for command in ("check", "run"):
        output = run(*MEMM, command, "--config", unstarted / "config.yaml", ok=False)
        assert all(word in output for word in ("agee", "Brain_Cortx", "basal_ganglion"))
    assert not (unstarted / "intermediate").exists()


def test_check_says_once_that_every_chromosome_is_missing(tmp_path):
    run(*MEMM, "init", tmp_path)
    output = run(*MEMM, "check", "--config", "config.yaml", ok=False, cwd=tmp_path)
    assert "chr2.pgen and 20 more: does not exist" in output
    assert "the inputs have 6 faults" in output


def test_check_foresees_a_twas_without_people(unstarted):
    path = unstarted / "data/phenotypes.csv"
    table = pd.read_csv(path, dtype=str)
    imaged = [scan.name.partition("_")[0] for scan in (unstarted / "data/scans").iterdir()]
    table[table["eid"].isin(imaged)].to_csv(path, index=False)
    command = (*MEMM, "check", "--config", unstarted / "config.yaml")
    assert "analyses.nicotine: everyone is imaged" in run(*command, ok=False)
    edit_config(unstarted, lambda c: c["analyses"]["nicotine"].update(genes={"list": ["DEMO38"]}))
    assert "No faults found" in run(*command)


def test_check_shows_ids_that_do_not_meet(unstarted):
    edit_config(unstarted, lambda c: c["imaging"].update(path="data/scans/{id}.nii.gz"))
    output = run(*MEMM, "check", "--config", unstarted / "config.yaml", ok=False)
    assert re.search(r"Nobody is in both phenotypes and imaging .*\d+_bold", output)


def test_directory_moves_the_work_but_not_the_paths(finished, tmp_path):
    target = "intermediate/imaging/people.tsv"
    run_project(finished, "--directory", "elsewhere", "--no-check", target, cwd=tmp_path)
    assert (tmp_path / "elsewhere" / target).read_text() == (finished / target).read_text()
