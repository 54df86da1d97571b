import re
import shutil
import sys
import time

import pytest

from memm._workflow._slurm import judge, rejection, unsafe_in_job_scripts
from tests.workflow import loopback_slurm
from tests.workflow.harness import MEMM, can_mount, run, tables

MISSING = [program for program in loopback_slurm.PROGRAMS if not shutil.which(program)]
ON_SLURM = [*MEMM, "run", "--config", "config.yaml", "--no-check", "--executor", "slurm", "-j2"]
ON_SLURM += ["--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1]


@pytest.fixture
def scratch(tmp_path_factory):
    if not can_mount():
        pytest.skip("starting SLURM in private namespaces needs root")
    if MISSING:
        pytest.skip(f"not installed (see .ci/run): {', '.join(MISSING)}")
    return tmp_path_factory.mktemp("slurm") / "state"


def on_slurm(scratch, *command, **how):
    return run(sys.executable, loopback_slurm.__file__, scratch, *command, **how)


@pytest.mark.cluster
def test_a_run_that_loses_a_node_gives_the_local_runs_tables(
    scratch, tiny_unstarted, tiny_finished
):
    mid_batch = ("--lose-a-node-at", "intermediate/imaging/cache/*")
    on_slurm(scratch, *mid_batch, *ON_SLURM, cwd=tiny_unstarted)
    assert tables(tiny_unstarted) == tables(tiny_finished)

    jobs = (scratch / "finished-jobs.txt").read_text()
    assert set(re.findall(r"JobState=(\w+)", jobs)) == {"COMPLETED", "NODE_FAIL"}
    assert set(re.findall(r"NodeList=(\w+)", jobs)) == set(loopback_slurm.NODES)
    for job in jobs.splitlines():
        assert re.search(r"TimeLimit=\d+ .*mem=\d{3,4}M", job), job


@pytest.mark.cluster
def test_jobs_that_can_never_start_end_the_run_with_the_reason(scratch, tiny_unstarted):
    too_much = ["--set-threads", "read_scans=4", "--set-resources", "predict_grex:runtime=900"]
    start = time.monotonic()
    targets = ["intermediate/imaging/series/0-of-1.npz", "results/nicotine/grex_qc.tsv"]
    output = on_slurm(scratch, *ON_SLURM, *too_much, "-T0", *targets, ok=False, cwd=tiny_unstarted)
    assert time.monotonic() - start < 300  # not a measure of speed: it once waited for ever
    assert re.search(r"error: SLURM can never start read_scans.*--set-threads read_scans=1", output)
    assert re.search(r"error: .*PartitionTimeLimit.*--set-resources predict_grex:runtime", output)
    assert "without giving a cause" not in output


@pytest.mark.parametrize(
    ("reason", "advice", "hopeless"),
    [
        ("PartitionConfig", "--set-threads fit=1", True),
        ("QOSMaxMemoryPerJob", "fit:mem_mb", True),
        ("AssocMaxWallDurationPerJobLimit", "fit:runtime", True),
        ("InvalidAccount", "slurm_account", True),
        ("ReqNodeNotAvail, Reserved for maintenance", "Wait", False),
    ],
)
def test_a_pending_job_is_judged_by_slurms_reason(reason, advice, hopeless):
    message, verdict = judge(reason, "fit", "4 CPUs")
    assert reason in message and advice in message and verdict == hopeless


@pytest.mark.parametrize("reason", ["Priority", "Resources", "QOSMaxJobsPerUserLimit", "None"])
def test_a_job_that_only_queues_is_left_alone(reason):
    assert judge(reason, "fit", "1 CPU") is None
    assert rejection("fit", f"SLURM-job '7' failed, SLURM status is: '{reason}'") is None


def test_a_path_that_a_jobs_shell_would_interpret_is_refused():
    assert unsafe_in_job_scripts(["my study/é (1).csv"]) is None
    assert unsafe_in_job_scripts(["a.csv", "cost$1.csv"]).startswith("cost$1.csv: ")
