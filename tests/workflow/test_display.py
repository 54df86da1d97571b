import json
import os
import pty
import re
import subprocess
from contextlib import suppress

from memm._workflow._account import Account
from memm._workflow._display import PlainLines, Stage
from tests.workflow.harness import MEMM


def test_without_a_terminal_a_run_is_a_line_a_stage_and_then_the_answer(tiny_finished):
    output = (tiny_finished / "output.txt").read_text()
    stages, _, answer = output.partition("== nicotine")
    ended = re.findall(r"^(\w+) +(\d+) of \2 jobs?, done in", stages, re.MULTILINE)
    assert {name for name, _ in ended} == {"Cohort", "Genetics", "Imaging", "Mediation", "Report"}
    assert "results/nicotine/report.html" in answer
    assert "\x1b" not in output and "jobid" not in output
    log = (tiny_finished / "logs/memm.log").read_text()
    assert log.count("Finished jobid") == sum(int(jobs) for _, jobs in ended) + 1


def test_in_a_terminal_a_stage_is_a_bar(tiny):
    (tiny / "results/overview.tsv").unlink()
    reader, terminal = pty.openpty()
    command = [*MEMM, "run", "--config", "config.yaml", "--no-check"]
    how = {"stdout": subprocess.DEVNULL, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, cwd=tiny, **how) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux ends a terminal's output
            while chunk := os.read(reader, 65536):
                shown += chunk
    assert process.returncode == 0
    assert re.search(r"Report.*━{20}.*1 of 1 job, done in", shown.decode(errors="ignore"))


def test_the_time_left_follows_from_the_pace_so_far():
    assert Stage("imaging", 256, 64, started=0).status(3600) == "64 of 256 jobs, about 3.0 h left"


def test_a_retried_job_is_no_failure_and_warnings_are_few(tmp_path):
    warnings = [f"2030-01-01 00:00:00,000 WARNING scan {n} is short\n" for n in range(10)]
    (tmp_path / "a.log").write_text("".join(warnings))
    (tmp_path / "b.log").write_text("2030-01-01 00:00:00,000 CRITICAL The job failed: no column\n")
    jobs = [
        {"id": name, "rule": "read", "stage": "imaging", "pending": True, "logs": [f"{name}.log"]}
        for name in "ab"
    ]
    account = Account(tmp_path, tmp_path / "memm.log")
    for event in [
        {"kind": "planned", "plan": {"jobs": jobs}},
        {"kind": "failed", "id": "a", "detail": ""},
        {"kind": "finished", "id": "a"},
        {"kind": "failed", "id": "b", "detail": ""},
    ]:
        account.take(json.dumps(event), PlainLines())
    assert account.causes() == [f"no column\n(log: {tmp_path / 'b.log'})"]
    *shown, rest = account.warnings(shown_elsewhere="Note: scan 0 is short")
    assert shown == ["scan 1 is short", "scan 2 is short", "scan 3 is short"]
    assert rest.startswith("read gave 6 more")
