"""What happened in a run, pieced together from its events and logs."""

import json
import time
from pathlib import Path
from typing import Any

from memm._workflow._display import Display, Stage
from memm._workflow._events import Plan, PlannedJob
from memm._workflow._jobs import cause_in, warnings_in

_WARNINGS_OF_A_RULE = 3
_LAST_LINES = 15


class Account:
    def __init__(self, directory: Path, log: Path) -> None:
        self.directory = directory
        self.log = log
        self.plan: Plan | None = None
        self.stages: dict[str, Stage] = {}
        self.status = 0
        self.interrupted = False
        self._jobs: dict[str, PlannedJob] = {}
        self._finished: list[PlannedJob] = []
        self._failed: dict[str, str] = {}
        self._causes: list[str] = []

    def take(self, line: str, display: Display) -> None:
        try:
            event = json.loads(line)
        except ValueError:  # cut short by a full disk
            return
        match event:
            case {"kind": "planned", "plan": plan}:
                self._take_plan(plan)
            case {"kind": "started", "id": job}:
                self._stage_of(job).started = self._stage_of(job).started or time.monotonic()
            case {"kind": "finished", "id": job}:
                self._take_finished(job)
            case {"kind": "failed", "id": job, "detail": detail}:
                self._failed[job] = detail
            case {"kind": "progress", "log": log, "note": note}:
                for job in (id for id, planned in self._jobs.items() if log in planned["logs"]):
                    self._stage_of(job).note = note
            case {"kind": "refused", "cause": cause}:
                self._causes.append(cause)
            case {"kind": "cannot start", "cause": cause} if cause not in self._causes:
                self._causes.append(cause)
                display.say(f"memm: {cause}")
            case {"kind": "waiting", "cause": cause}:
                display.say(f"memm: {cause}")

    def _take_plan(self, plan: Any) -> None:
        self.plan = plan
        self._jobs |= {job["id"]: job for job in plan["jobs"] if job["pending"]}
        stages = [job["stage"] for job in self._jobs.values()]
        for name in dict.fromkeys(stages):
            self.stages.setdefault(name, Stage(name)).total = stages.count(name)

    def _take_finished(self, job: str) -> None:
        self._failed.pop(job, None)  # a retry succeeded
        self._finished.append(self._jobs[job])
        stage = self._stage_of(job)
        stage.done += 1
        stage.note = ""
        stage.ended = time.monotonic() if stage.done == stage.total else None

    def _stage_of(self, job: str) -> Stage:
        return self.stages[self._jobs[job]["stage"]]

    def output(self) -> str:
        return self.log.read_text(encoding="utf-8", errors="replace")

    def causes(self) -> list[str]:
        """Why the run failed, each distinct cause once."""
        found = dict.fromkeys(self._causes, "")
        for job, detail in self._failed.items():
            log = self.directory / self._jobs[job]["logs"][0]
            if cause := cause_in(log):
                found.setdefault(cause, f"\n(log: {log})")
            elif not (self._causes and "CANCELLED" in detail):
                found.setdefault(_silent_death(self._jobs[job]["rule"], detail), "")
        if not found:
            ending = "\n".join(self.output().strip().splitlines()[-_LAST_LINES:])
            found[f"Snakemake stopped with status {self.status}. It last said:\n{ending}"] = ""
        return [cause + place for cause, place in found.items()]

    def warnings(self, shown_elsewhere: str) -> list[str]:
        """The first few warnings of each rule that ran."""
        by_rule: dict[str, dict[str, Path]] = {}
        for job in self._finished:
            log = self.directory / job["logs"][0]
            for warning in warnings_in(log):
                if " ".join(warning.split()) not in " ".join(shown_elsewhere.split()):
                    by_rule.setdefault(job["rule"], {}).setdefault(warning, log)
        lines = []
        for rule, found in by_rule.items():
            lines += list(found)[:_WARNINGS_OF_A_RULE]
            if more := list(found.values())[_WARNINGS_OF_A_RULE:]:
                lines.append(f"{rule} gave {len(more):,} more: see the logs in {more[0].parent}")
        return list(dict.fromkeys(lines))


def _silent_death(rule: str, detail: str) -> str:
    return (
        f"A job of {rule} ended without giving a cause, as when it is killed for lack of memory or "
        f"time. Run fewer jobs at once or, on a cluster, add `--set-resources {rule}:mem_mb=N "
        f"{rule}:runtime=MINUTES`. {detail}"
    ).strip()
