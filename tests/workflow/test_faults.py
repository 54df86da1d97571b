import os
import shlex
import shutil
import signal
import subprocess
import time
from collections import Counter

import pytest

from tests.workflow.harness import (
    MEMM,
    ROOT,
    SNAKEMAKE,
    can_mount,
    edit_config,
    jobs_in,
    run,
    run_project,
    sabotaged,
    tables,
)
from tests.workflow.tiny import SCANS

KILL_POINTS = {
    "predict_grex": r"intermediate/grex/chr15/\w+\.parquet",
    "read_scans": r"intermediate/imaging/cache/7",  # a sixteenth of the scans, so mid-batch
    "fit_splits": r"intermediate/analyses/nicotine/adaptive/splits_",
}


def test_a_run_killed_in_each_stage_resumes_and_redoes_nothing(
    tiny_unstarted, tiny_finished, tmp_path
):
    journal = tmp_path / "journal.txt"
    environment = sabotaged(tiny_unstarted, JOURNAL=str(journal))
    pending = dict(KILL_POINTS)
    while True:
        environment["KILL_BEFORE"] = "|".join(pending.values()) or "nothing"
        # One core, so that the killed job is the only one in progress.
        run_project(
            tiny_unstarted, "--cores", 1, ok=not pending, env=environment, start_new_session=True
        )
        if not pending:
            break
        output = (tiny_unstarted / "logs/memm.log").read_text()
        *_, last_started = (line for line in output.splitlines() if line.startswith("localrule "))
        del pending[last_started.split()[1].rstrip(":")]
        assert list(tiny_unstarted.rglob(".partial-*"))

    written = Counter(journal.read_text().splitlines())
    assert sum(name.startswith("intermediate/imaging/cache") for name in written) == SCANS
    again = [name for name, times in written.items() if times > 1 and name[0] != "."]
    assert [name for name in again if not name.endswith("provenance.json")] == []
    assert list(tiny_unstarted.rglob(".partial-*")) == []
    assert tables(tiny_unstarted) == tables(tiny_finished)


def test_a_second_run_is_turned_away_and_the_first_is_unharmed(tiny, tiny_finished):
    (tiny / "results/overview.tsv").unlink()
    command = [*MEMM, "run", "--config", tiny / "config.yaml", "--no-check"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as first:
        while not list(tiny.glob(".snakemake/locks/*.output.lock")):
            assert first.poll() is None
            time.sleep(0.01)
        time.sleep(0.05)
        os.killpg(first.pid, signal.SIGSTOP)
        try:
            assert "another run is working in this folder" in run(*command, ok=False)
            plain = [*SNAKEMAKE, "-c1", "-s", ROOT / "Snakefile", "--configfile", "config.yaml"]
            assert "cannot be locked" in run(*plain, ok=False, cwd=tiny)
        finally:
            os.killpg(first.pid, signal.SIGCONT)
    assert first.returncode == 0
    assert tables(tiny) == tables(tiny_finished)


@pytest.mark.parametrize("cluster_job", [False, True])
def test_a_lock_that_may_be_live_needs_the_command_in_the_message(tiny, cluster_job):
    state = tiny / ".snakemake"
    (state / "locks").mkdir(exist_ok=True)
    (state / "locks/0.output.lock").write_text("results/overview.tsv\n")
    host = f"{os.uname().nodename} and a cluster" if cluster_job else "another-host"
    (state / "memm/run.lock").write_text(host)
    message = run_project(tiny, "--no-check", ok=False)
    assert "is locked by a run that was killed or is still going" in message
    program, *arguments = shlex.split(message.splitlines()[-1])
    assert program == "memm"
    run(*MEMM, *arguments)
    assert "Nothing to be done" in run_project(tiny, "--no-check")


@pytest.mark.skipif(not can_mount(), reason="mounting a tiny disk needs root")
def test_a_full_disk_leaves_only_whole_files(tiny, tiny_finished, tmp_path):
    shutil.rmtree(tiny / "results")
    (tiny / "results").mkdir()
    on_tiny_disk = """
        mount -t tmpfs -o size=16k tmpfs results
        touch results/keep  # or Snakemake tries to remove the empty mount point
        "$@"; status=$?
        rm results/keep; cp -a results "$0/results"; exit $status
    """
    command = [*MEMM, "run", "--config", "config.yaml", "--no-check", "--cores", 1]
    output = run(
        "unshare", "--mount", "sh", "-c", on_tiny_disk, tmp_path, *command, ok=False, cwd=tiny
    )
    assert "No space left on device" in output.rpartition("memm: error:")[2]
    left = [path for path in (tmp_path / "results").rglob("*") if path.is_file()]
    assert [path for path in left if path.name.startswith(".partial")] == []
    assert tables(tmp_path).items() < tables(tiny_finished).items()


def test_a_failed_rule_ends_the_output_with_its_cause(tiny):
    edit_config(tiny, lambda c: c["analyses"]["nicotine"]["genes"].update(p_threshold=1e-300))
    output = run_project(tiny, "--no-check", ok=False)
    assert jobs_in(output)["build_exposures"] == 1
    cause = "\n".join(output.splitlines()[-4:]).partition("memm: error:")[2]
    assert "1e-300" in cause
    assert "build_exposures.log" in cause


def test_sigterm_stops_the_job_in_progress_and_frees_the_folder(tiny_unstarted):
    batch = "intermediate/imaging/series/0-of-1.npz"  # all scans
    command = [*MEMM, "run", "--config", "config.yaml", "--no-check", batch]
    with subprocess.Popen(
        command, cwd=tiny_unstarted, stderr=subprocess.PIPE, text=True
    ) as process:
        while not (tiny_unstarted / "intermediate/imaging/cache").exists():
            assert process.poll() is None
            time.sleep(0.01)
        process.terminate()
        assert process.stderr.read().startswith("Interrupted. Finished work is kept")
    assert process.returncode == 130
    assert len(list(tiny_unstarted.glob("intermediate/imaging/cache/*/*"))) < SCANS
    assert not (tiny_unstarted / batch).exists()
    assert (
        list(tiny_unstarted.rglob(".partial-*")) + list(tiny_unstarted.glob(".snakemake/locks/*"))
        == []
    )
