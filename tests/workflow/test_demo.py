import json
import re
import shutil

import pandas as pd
import pytest

from memm._errors import MemmError
from memm.demo._cohort import prepare_demo, write_cohort
from tests.workflow.harness import (
    MEMM,
    ROOT,
    SNAKEMAKE,
    assert_truth_recovered,
    jobs_in,
    run,
    summary,
)


def test_the_planted_path_is_recovered(finished):
    assert_truth_recovered(finished)
    assert summary(finished)["held_out"]["p_value"] < 1e-6


def test_the_twas_also_passes_genes_that_only_share_ld(finished):
    planted = json.loads((finished / "truth.json").read_text())["exposures"]
    candidates = pd.read_csv(finished / "results/nicotine/adaptive/exposures.tsv", sep="\t")
    assert set(planted) < set(candidates["name"])
    assert len(candidates) >= 2 * len(planted)


def test_the_results_say_that_they_are_synthetic(finished):
    assert summary(finished)["synthetic"] is True
    assert "synthetic" in (finished / "results/nicotine/report.html").read_text().lower()
    ending = (finished / "output.txt").read_text().partition("== nicotine")[2]
    assert "SYNTHETIC" in ending
    assert str(finished / "results/nicotine/report.html") in ending


def test_a_moved_demo_runs_nothing_again_and_needs_no_planted_truth(project):
    assert "Nothing to be done" in run(*MEMM, "demo", project)
    (project / "truth.json").unlink()
    plain = [*SNAKEMAKE, "-n", "-s", ROOT / "Snakefile", "--configfile", "config.yaml"]
    assert "Nothing to be done" in run(*plain, cwd=project)


def test_the_same_seed_writes_the_same_files(tmp_path):
    def contents(name, seed):
        write_cohort(tmp_path / name, seed, people=200, imaged=3)
        files = sorted(path for path in (tmp_path / name).rglob("*") if path.is_file())
        return [path.read_bytes() for path in files]

    assert contents("a", 1) == contents("b", 1) != contents("c", 2)


def test_the_demo_overwrites_neither_a_study_nor_another_demo(tmp_path, finished):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(MemmError, match="is not a demo's"):
        prepare_demo(tmp_path, None)
    assert list(tmp_path.iterdir()) == [tmp_path / "config.yaml"]
    with pytest.raises(MemmError, match="holds the demo of seed 0"):
        prepare_demo(finished, 1)


def test_plain_snakemake_plans_the_demo_from_a_bare_checkout(tmp_path):
    for name in ("config", "envs", "memm", "resources", "scripts", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    assert jobs_in(run(*SNAKEMAKE, "-n", cwd=tmp_path)) == {"demo_cohort": 1}
    # The stages' jobs appear once the data exist; stop at the first of them.
    output = run(*SNAKEMAKE, "-c1", "--omit-from", "read_scans", "predict_grex", cwd=tmp_path)
    assert jobs_in(output)["demo_cohort"] == 1
    planned = jobs_in(run(*SNAKEMAKE, "-n", cwd=tmp_path))
    assert planned.keys() >= {"predict_grex", "read_scans", "summarise_fit"}
    shutil.rmtree(tmp_path / "demo")


def test_every_job_declares_a_log_memory_and_time(finished):
    jobs = re.findall(
        r"^localrule (\w+):\n((?:    .*\n)+)", (finished / "logs/memm.log").read_text(), re.M
    )
    assert len(jobs) > 15
    for rule, description in jobs:
        if rule != "all":
            assert all(part in description for part in ("log: logs/", "mem_mb=", "runtime=")), rule
