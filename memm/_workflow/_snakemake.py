"""Every use of Snakemake's internals. tests/workflow/test_internals.py fails when they change.

Snakemake has no public way for a workflow to say which jobs are out of date, so `supervise`
gives it a subclass of its DAG that asks memm's records. Another subclass starts scripts warm.
"""

import logging
import os
import re
import shlex
import sys
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, NoReturn

import snakemake.api  # first, since it and snakemake.workflow import each other
import snakemake.script
import snakemake.workflow
from snakemake.common.configfile import load_configfile
from snakemake.dag import DAG
from snakemake.exceptions import MissingInputException, WildcardError, WorkflowError
from snakemake.logging import logger
from snakemake.script import PythonScript
from snakemake.utils import update_config

from memm._errors import MemmError
from memm._files import shipped
from memm._workflow import _lock
from memm._workflow._events import EVENTS_VARIABLE, Plan, PlannedJob, has_listener, send
from memm._workflow._jobs import ERROR_PREFIX, plain_cause
from memm._workflow._records import Job, Recipe, refuse_newer_folder, write_provenance
from memm._workflow._slurm import QueueWatch, rejection, unsafe_in_job_scripts
from memm._workflow._warm_server import start_warm_server

# A path up to the end of the first name that holds a wildcard or a path variable.
_UP_TO_A_PATTERN = re.compile(r".*?(\{\s*[.\w]+\s*(,.*?)?\}|<[a-z][a-z0-9_]*>)[^/]*", re.DOTALL)
_SUBMITTED = re.compile(r"Job (\d+) has been submitted with SLURM jobid (\d+)")


def supervise(
    workflow: Any, kept_scripts: Collection[str] = (), named_paths: Collection[str] = ()
) -> None:
    """Make memm's records decide which of its jobs run.

    The outputs of `kept_scripts` are current if they exist, since their names say what they hold.
    `named_paths` are the config's, for saying which one Snakemake cannot take.
    """
    if not workflow.is_main_process:  # one job, on a cluster's node
        os.environ.pop(EVENTS_VARIABLE, None)
        return
    try:
        refuse_newer_folder()
    except MemmError as error:
        refuse(str(error))
    StudyDAG.kept_scripts = frozenset(kept_scripts)
    StudyDAG.named_paths = tuple(named_paths)
    snakemake.workflow.DAG = StudyDAG  # type: ignore[misc]
    snakemake.script.PythonScript = WarmScript  # type: ignore[misc]


def quote_python() -> None:
    """Snakemake pastes `sys.executable` into shell commands, which fails if it holds a space."""
    if Path(sys.executable).exists():  # and so is not quoted yet
        sys.executable = shlex.quote(sys.executable)


def is_module(workflow: Any) -> bool:
    return not workflow.modifier.is_main_snakefile()


def merged_config(files: list[str], overrides: dict[str, Any]) -> dict[str, Any]:
    """The `config` that Snakemake makes of these files and of -C."""
    merged: dict[str, Any] = {}
    for content in (*map(load_configfile, files), overrides):
        update_config(merged, content)
    return merged


def refuse(cause: str) -> NoReturn:
    """Stop in the one way that Snakemake neither swallows nor decorates with a traceback."""
    print(f"{ERROR_PREFIX}{cause}", file=sys.stderr, flush=True)
    send("refused", cause=cause)
    sys.exit(1)


class StudyDAG(DAG):
    kept_scripts: ClassVar[frozenset[str]] = frozenset()
    named_paths: ClassVar[tuple[str, ...]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._recipes: dict[Any, Recipe] = {}
        self._queue = QueueWatch(self._report_queue)
        self._is_working = False
        logger.addHandler(_Listener(self))

    async def new_job(self, rule: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            return await super().new_job(rule, *args, **kwargs)
        except (WorkflowError, WildcardError) as error:
            _refuse_if_ours(rule, error)
            raise

    async def update_(self, job: Any, *args: Any, **kwargs: Any) -> None:
        """Left alone, Snakemake drops a job that cannot run if its outputs exist already."""
        try:
            await super().update_(job, *args, **kwargs)
        except (WorkflowError, MissingInputException) as error:
            _refuse_if_ours(job.rule, error)
            raise

    async def update_needrun(self, *args: Any, **kwargs: Any) -> None:
        unfinished = [job for job in self._our_jobs() if not self.finished(job)]
        stale = [job for job in unfinished if not self._is_current(job)]
        self.forcefiles.update(path for job in stale for path in job.output)
        settings = self.workflow.dag_settings
        if all(_is_ours(job.rule) or job.is_norun for job in self.jobs):
            # The records cover these triggers, which would redo all work after each reinstall.
            settings.rerun_triggers = frozenset()
        await super().update_needrun(*args, **kwargs)
        if settings.allowed_rules:
            self._refuse_gaps(stale)
        send("planned", plan=self._plan())

    def register_running(self, jobs: Any) -> None:
        if not (self.workflow.dryrun or self.workflow.touch):
            self._start_working()
            for job in _ungrouped(jobs):
                self._require_agreeing_parts(job)
                if _is_ours(job.rule):
                    self._recipes[job] = self._described(job).recipe()
                    send("started", id=_id(job))
        super().register_running(jobs)

    async def finish(self, job: Any, *args: Any, **kwargs: Any) -> Any:
        for done in _ungrouped([job]):
            if done in self._recipes and all(map(os.path.exists, done.output)):
                try:
                    self._record(done)
                except MemmError as error:
                    refuse(str(error))
                send("finished", id=_id(done))
        return await super().finish(job, *args, **kwargs)

    def _start_working(self) -> None:
        if not self._is_working:
            self._is_working = True
            try:
                _lock.note_run(Path.cwd(), self.workflow.non_local_exec, held=has_listener())
            except MemmError as error:
                refuse(str(error))
            if self.workflow.local_exec:
                WarmScript.command = start_warm_server()
                return
            inputs = [path for job in self._our_jobs() if not job.is_local for path in job.input]
            if cause := unsafe_in_job_scripts([str(Path.cwd()), *inputs]):
                refuse(cause)

    def _our_jobs(self) -> list[Any]:
        return [job for job in self.jobs if _is_ours(job.rule)]

    def _upstream(self, job: Any) -> list[Any]:
        found = self.bfs(self.dependencies, job)
        return sorted((each for each in found if each != job and _is_ours(each.rule)), key=_id)

    def _described(self, job: Any) -> Job:
        try:
            # In this order, since asking for the first may renew the second.
            named, tracked = list(job.params._allitems()), job.non_derived_params
        except (WorkflowError, WildcardError) as error:
            _refuse_if_ours(job.rule, error)
            raise
        params = {
            name or str(place): value
            for place, (name, value) in enumerate(named)
            if any(value is each for each in tracked)
        }
        return Job(job.rule.name, params, list(map(str, job.input)), list(map(str, job.output)))

    def _is_current(self, job: Any) -> bool:
        if _script(job.rule) in self.kept_scripts:
            return all(map(os.path.exists, job.output))
        return self._described(job).is_current()

    def _record(self, job: Any) -> None:
        steps = [
            (each.rule.name, self._recipes.get(each) or self._described(each).recipe())
            for each in [*self._upstream(job), job]
        ]
        described = self._described(job)
        write_provenance(described, steps)
        described.record(self._recipes[job])

    def _require_agreeing_parts(self, job: Any) -> None:
        """Before a last step, such as a report, make sure that all that led to it still holds."""
        if any(_is_ours(later.rule) for later in self.depending[job]):
            return
        for each in self._upstream(job):
            if not self._is_current(each):
                refuse(f"{each.output[0]}: it or its inputs changed during the run. Run again.")

    def _refuse_gaps(self, stale: list[Any]) -> None:
        """With --allowed-rules, Snakemake takes on trust whatever the other rules made."""
        rules = [rule for rule in self.workflow.rules if _is_ours(rule)]
        gaps = [job.output[0] for job in stale if not self.needrun(job)]
        for job in self.jobs:
            unplanned = set(job.input).difference(*self.dependencies[job].values())
            gaps += [path for path in unplanned if any(rule.is_producer(path) for rule in rules)]
        if gaps:
            refuse(
                f"{min(gaps)}: may be out of date, and its rule was left out. "
                "Run without --allowed-rules."
            )

    def _plan(self) -> Plan:
        jobs = [
            PlannedJob(
                id=_id(job),
                rule=job.rule.name,
                stage=_script(job.rule).partition("_")[0],
                pending=self.needrun(job) or self.finished(job),
                inputs=list(map(str, job.input)),
                outputs=list(map(str, job.output)),
                logs=list(map(str, job.log)),
                record=str(Job(job.rule.name, {}, [], [_id(job)]).record_path),
            )
            for job in self._our_jobs()
        ]
        rules = [rule for rule in self.workflow.rules if _is_ours(rule)]
        patterns = [str(path) for rule in rules for path in (*rule.output, *rule.log)]
        settings = self.workflow.dag_settings
        whole = any(job.rule.name in ("all", "default") for job in self.targetjobs)
        return Plan(
            jobs=jobs,
            patterns=patterns,
            whole_study=whole and not (settings.until or settings.omit_from or self.workflow.touch),
        )

    def job_numbered(self, number: int) -> Any:
        return next((job for job in self._our_jobs() if self.jobid(job) == number), None)

    def note_failure(self, job: Any, detail: str) -> None:
        if cause := rejection(job.rule.name, detail):
            self._report_queue(cause, fatal=True)
        else:
            send("failed", id=_id(job), detail=detail.partition("\n")[0])

    def watch_submitted(self, job: Any, slurm_id: str) -> None:
        self._queue.watch(slurm_id, job.rule.name)

    @staticmethod
    def _report_queue(message: str, fatal: bool) -> None:
        logger.warning("memm: %s", message)
        send("cannot start" if fatal else "waiting", cause=message)


class WarmScript(PythonScript):
    command: ClassVar[list[str] | None] = None

    def execute_script(self, fname: str, edit: bool = False) -> None:
        own_setting = self.conda_env or self.container_img or self.env_modules or self.shadow_dir
        is_ours = self.path.get_filename() in _our_scripts()
        if self.command and is_ours and not own_setting and self.bench_record is None:
            self._execute_cmd("{words:q}", words=[*self.command, fname])
        else:
            super().execute_script(fname, edit)


class _Listener(logging.Handler):
    """Picks failures and submissions out of Snakemake's log."""

    def __init__(self, dag: StudyDAG) -> None:
        super().__init__()
        self._dag = dag

    def emit(self, record: logging.LogRecord) -> None:
        facts = vars(record)
        if facts.get("event") == "job_error":
            if job := self._dag.job_numbered(facts["jobid"]):
                self._dag.note_failure(job, facts.get("rule_msg") or "")
        elif (found := _SUBMITTED.match(str(record.msg))) and (
            job := self._dag.job_numbered(int(found[1]))
        ):
            self._dag.watch_submitted(job, found[2])


def _refuse_if_ours(rule: Any, error: BaseException) -> None:
    if not _is_ours(rule):
        return
    if isinstance(error.__context__, Exception) and (cause := plain_cause(error.__context__)):
        refuse(cause)
    missing = str(error).partition("affected files:")[2].strip().partition("\n")[0]
    if missing not in StudyDAG.named_paths:
        for path in StudyDAG.named_paths:
            # memm's own placeholders, such as {id}, are in no real file's name.
            if (found := _UP_TO_A_PATTERN.match(path)) and os.path.lexists(found[0]):
                refuse(
                    f"{path}: Snakemake would take {found[1]} for a pattern. "
                    "Rename the file or folder, or name a link to it."
                )
    refuse(f"{missing}: does not exist. Check that path in the config." if missing else str(error))


def _ungrouped(jobs: Any) -> Iterator[Any]:
    for job in jobs:
        yield from job if job.is_group() else [job]


def _id(job: Any) -> str:
    return str(job.output[0])


def _script(rule: Any) -> str:
    return Path(str(rule.script or "")).name


def _is_ours(rule: Any) -> bool:
    return _script(rule) in _our_scripts()


@cache
def _our_scripts() -> frozenset[str]:
    return frozenset(path.name for path in shipped("scripts").glob("*.py"))
