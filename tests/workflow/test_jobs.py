import itertools
import sys
import time

from memm._workflow import _jobs
from tests.workflow.harness import run


def test_progress_is_reported_twice_a_minute_with_the_time_left(monkeypatch, caplog):
    clock = itertools.count(step=10)
    monkeypatch.setattr(_jobs, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    with caplog.at_level("INFO", "memm.progress"):
        assert list(_jobs.progress(range(30), "scans")) == list(range(30))
    assert len(caplog.messages) == 10
    assert caplog.messages[4] == "14 of 30 scans done, about 3 min left"


def test_a_job_keeps_blas_and_numba_to_its_threads(tmp_path):
    script = """
import numpy, threadpoolctl
from memm._workflow import job
with job("job.log", threads=1):
    import numba, scipy.linalg
    pools = threadpoolctl.threadpool_info()
    print({numba.config.NUMBA_NUM_THREADS, *(pool["num_threads"] for pool in pools)})
"""
    generous = {"OPENBLAS_NUM_THREADS": "2", "NUMBA_NUM_THREADS": "2"}
    assert run(sys.executable, "-c", script, cwd=tmp_path, env=generous).strip() == "{1}"


def test_causes_are_found_in_new_logs_only_and_shown_once(tmp_path):
    line = "2030-01-01 00:00:00,000 CRITICAL The job failed: two\nlines\n"
    (tmp_path / "a.log").write_text(line)
    (tmp_path / "b.log").write_text(line + "Traceback (most recent call last):\n")
    (tmp_path / "c.log").write_text("2030-01-01 00:00:00,000 INFO fine\n")
    assert list(_jobs.failures_since(0, tmp_path)) == [(tmp_path / "a.log", "two\nlines")]
    assert list(_jobs.failures_since(time.time() + 60, tmp_path)) == []
