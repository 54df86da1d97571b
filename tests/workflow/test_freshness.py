import hashlib
import json
import shutil

import pytest

from memm._workflow import _records
from memm._workflow._records import Job, fingerprint
from tests.workflow.harness import (
    MEMM,
    ROOT,
    SNAKEMAKE,
    edit_config,
    jobs_in,
    run,
    run_project,
    sabotaged,
    summary,
)

PLAIN = [*SNAKEMAKE, "-s", ROOT / "Snakefile", "--configfile=config.yaml", "-c1"]


def analysis(config):
    return config["analyses"]["nicotine"]


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").mkdir()
    (tmp_path / "in.txt").write_text("a" * 200)
    (tmp_path / "results/out.txt").write_text("b")
    job = Job("copy", {"options": {"seed": 1}}, ["in.txt"], ["results/out.txt"])
    assert not job.is_current()
    job.record(job.recipe())
    assert job.is_current()
    return job


@pytest.mark.parametrize(
    "change",
    [
        lambda job, folder, patch: job.params["options"].update(seed=2),
        lambda job, folder, patch: job.inputs.append("results/out.txt"),
        lambda job, folder, patch: (folder / "in.txt").write_text("c" * 201),
        lambda job, folder, patch: (folder / "results/out.txt").write_text("cc"),
        lambda job, folder, patch: (folder / "results/out.txt").unlink(),
        lambda job, folder, patch: job.record_path.write_text('{"recipe": '),
        lambda job, folder, patch: patch.setattr(_records, "code_digest", lambda: "other"),
    ],
    ids=["setting", "new input", "input", "output", "lost output", "damaged record", "code"],
)
def test_a_job_is_out_of_date_after_a_change_of(job, change, tmp_path, monkeypatch):
    change(job, tmp_path, monkeypatch)
    assert not job.is_current()


def test_a_short_list_of_ids_cannot_be_guessed_from_its_fingerprint(tmp_path):
    (tmp_path / "ids.txt").write_text("1000003\n")
    assert hashlib.sha256(b"1000003\n").hexdigest()[:16] not in fingerprint(tmp_path / "ids.txt")


def test_every_result_records_what_it_was_made_from(tiny_finished):
    def sha256(path):
        return f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"

    recorded = {}
    for path in tiny_finished.glob("results/**/provenance.json"):
        for entry in json.loads(path.read_text())["rules"].values():
            recorded |= {path.with_name(name): entry for name in entry["files"]}
    results = [path for path in tiny_finished.glob("results/**/*.*") if "figures" not in path.parts]
    for path in (path for path in results if path.name != "provenance.json"):
        assert recorded[path]["files"][path.name] == sha256(path)
    report = recorded[tiny_finished / "results/nicotine/report.html"]
    for name in ("data/phenotypes.csv", "data/genotypes/chr15.pgen", "data/labels.tsv"):
        assert report["inputs"][name] == sha256(tiny_finished / name)
    assert '"body_mass_index"' in json.dumps(report["settings"])


def test_a_job_that_dies_is_named_and_its_work_is_done_by_the_next_run(tiny):
    before = summary(tiny)
    edit_config(tiny, lambda config: analysis(config)["covariates"].append("head_motion"))
    dying = sabotaged(tiny, DIE_BEFORE=".*cohort_mediation")
    output = run(*MEMM, "run", "--config=config.yaml", "--no-check", ok=False, env=dying, cwd=tiny)
    assert output.startswith("memm: error: A job of select_cohort ended without giving a cause")
    assert {"select_cohort", "summarise_fit"} <= jobs_in(run(*PLAIN, "-n", cwd=tiny)).keys()
    # Nor can a report be had from the old fit by leaving rules out.
    output = run(
        *PLAIN,
        "--allowed-rules",
        "build_report",
        "--",
        "results/nicotine/report.html",
        ok=False,
        cwd=tiny,
    )
    assert "was left out" in output
    assert summary(tiny) == before


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda config: analysis(config).update(tissues=["Liver"]), "Liver"),
        (lambda config: config["phenotypes"].update(withdrawals=["no.csv"]), "no.csv: does not"),
    ],
)
def test_an_absent_input_stops_even_a_dry_run_of_plain_snakemake(tiny, change, named):
    edit_config(tiny, change)
    assert named in run(*PLAIN, "-n", ok=False, cwd=tiny).partition("memm: error:")[2]


def test_a_folder_from_a_newer_memm_is_refused_and_left_alone(tiny):
    path = tiny / "results/nicotine/adaptive/summary.json"
    path.write_text(text := json.dumps(summary(tiny) | {"format_version": 99}))
    assert "has format 99, from a newer memm" in run_project(tiny, "--no-check", ok=False)
    assert path.read_text() == text


def test_a_folder_without_records_keeps_its_expression_and_redoes_the_rest(tiny):
    shutil.rmtree(tiny / "intermediate/records")
    planned = jobs_in(run(*PLAIN, "-n", cwd=tiny))
    assert "summarise_fit" in planned and "predict_grex" not in planned
