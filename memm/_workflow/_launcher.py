"""Starting Snakemake on the workflow that ships with memm, and following it."""

import hashlib
import json
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from memm._errors import MemmError, input_error
from memm._files import shipped, written_whole
from memm._workflow._account import Account
from memm._workflow._display import Bars, Display, PlainLines, Silent
from memm._workflow._events import EVENTS_VARIABLE, Plan, Tail
from memm._workflow._jobs import ERROR_PREFIX
from memm._workflow._lock import STATE, claimed, clear_up
from memm._workflow._options import Options
from memm._workflow._slurm import cluster_defaults
from memm.settings import config_schema, given_settings

RUN_LOG = Path("logs", "memm.log")

_SECONDS_BETWEEN_LOOKS = 0.1


class Launcher:
    """One of memm's Snakefiles, with its config and its folder."""

    def __init__(self, snakefile: str, config: Path | None, directory: Path) -> None:
        self.directory = directory.absolute()
        self._place = ["--snakefile", str(shipped(snakefile)), "--directory", str(self.directory)]
        self._place += ["--configfile", str(config.absolute())] if config else []

    @classmethod
    def of_study(cls, configs: Sequence[Path], directory: Path | None) -> "Launcher":
        directory = directory or configs[-1].parent
        # Cluster jobs read the config when they start. This copy shields them from later edits.
        settings = given_settings(configs, None, config_schema())
        text = json.dumps(settings, indent=2, ensure_ascii=False)
        digest = hashlib.sha256(text.encode()).hexdigest()[:12]
        snapshot = directory / STATE / f"config-{digest}.json"
        with written_whole(snapshot) as partial:
            partial.write_text(text, encoding="utf-8")
        return cls("workflow/Snakefile", snapshot, directory)

    def run(
        self, options: Options, verbose: bool = False, answer: Callable[[Plan], str] | None = None
    ) -> int:
        """Return the exit status. `answer` words the results once the whole study is current."""
        if options.only_looks:
            return _wait_for(self._command(options))[0]
        with claimed(self.directory) as claim:
            if options.has("--unlock") or claim.killed_here:
                self._unlock(claim.descriptor)
            if options.has("--unlock"):
                print(f"Unlocked {self.directory}.")
                return 0
            if not options.runs_jobs:
                return _wait_for(self._command(options), pass_fds=[claim.descriptor])[0]
            account = Account(self.directory, self.directory / RUN_LOG)
            quiet = verbose or options.has("-q", "--quiet")
            display = Silent() if quiet else Bars() if sys.stderr.isatty() else PlainLines()
            self._follow(options, account, display, verbose, claim.descriptor)
            return _conclude(account, verbose, answer)

    def plan(self) -> Plan:
        """The study's jobs, from a dry run."""
        with TemporaryDirectory() as scratch:
            account = Account(self.directory, Path(scratch, "log"))
            self._follow(Options(["--dry-run", "--quiet", "all"]), account, Silent(), False)
            if account.status or account.plan is None:
                raise MemmError(account.causes()[0])
        return account.plan

    def _command(self, options: Options) -> list[str]:
        # The user's options come first, so that a target is not taken for another option's value.
        command = [sys.executable, "-P", "-m", "snakemake", *options.words()]
        if options.uses_slurm and options.runs_jobs:
            for name, value in cluster_defaults().items():
                command += [] if any(word.startswith(name) for word in command) else [name, value]
        return [*command, "--rerun-incomplete", *self._place]

    def _unlock(self, claim: int) -> None:
        # An empty Snakefile, since a lock must be removable whatever the state of the inputs.
        empty = self.directory / STATE / "empty.smk"
        empty.write_text("rule nothing:\n    input: []\n")
        command = [sys.executable, "-P", "-m", "snakemake", "--unlock", "--profile", "none"]
        command += ["--snakefile", str(empty), "--directory", str(self.directory)]
        done = subprocess.run(command, pass_fds=[claim], capture_output=True, text=True)
        if done.returncode:
            raise input_error(self.directory, "could not be unlocked.", done.stderr.strip())
        clear_up(self.directory)

    def _follow(
        self, options: Options, account: Account, display: Display, echo: bool, *inherited: int
    ) -> None:
        account.log.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory() as scratch, account.log.open("wb") as log, closing(display):
            events_path = Path(scratch, "events")
            events, output = Tail(events_path), Tail(account.log)

            def catch_up() -> None:
                for line in output.new_lines() if echo else []:
                    display.say(line)
                for line in events.new_lines():
                    account.take(line, display)
                display.show(account.stages.values())

            account.status, account.interrupted = _wait_for(
                self._command(options),
                catch_up,
                pass_fds=inherited,
                stdout=log,
                stderr=log,
                env=os.environ | {EVENTS_VARIABLE: str(events_path)},
            )


def _conclude(account: Account, verbose: bool, answer: Callable[[Plan], str] | None) -> int:
    if account.interrupted and account.status:
        print("Interrupted. Finished work is kept: run the same command to go on.", file=sys.stderr)
        return 130
    if account.status:
        _explain_failure(account)
        return account.status
    if not any(stage.done for stage in account.stages.values()) and not verbose:
        # With jobs to do and none done, an option such as --touch made this no ordinary run.
        is_current = account.plan and not account.stages
        print("Nothing to be done: all is up to date." if is_current else account.output().rstrip())
    plan = account.plan
    is_whole = all(stage.ended for stage in account.stages.values())
    text = answer(plan) if answer and plan and plan["whole_study"] and is_whole else ""
    for warning in account.warnings(text):
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"{text}\nFull log: {account.log}")
    return 0


def _explain_failure(account: Account) -> None:
    if "Directory cannot be locked" in account.output():
        command = shlex.join(["memm", *sys.argv[1:], "--unlock"])
        raise input_error(
            account.directory,
            "is locked by a run that was killed or is still going.",
            f"Once it and its cluster jobs have ended, clear the lock:\n  {command}",
        )
    for cause in account.causes():
        print(f"{ERROR_PREFIX}{cause}", file=sys.stderr)
    if any((account.directory / "results").glob("*/*/summary.json")):
        print("The run did not finish, so results/ may hold an earlier one's.", file=sys.stderr)
    print(f"Full log: {account.log}", file=sys.stderr)


def _wait_for(
    command: list[str], meanwhile: Callable[[], None] = lambda: None, **how: Any
) -> tuple[int, bool]:
    """Return the command's exit status, and whether the user interrupted it."""
    with subprocess.Popen(command, **how) as process, _passing_signals(process.pid) as received:
        while process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_BETWEEN_LOOKS)
            meanwhile()
        meanwhile()
    status = process.returncode
    return status if status >= 0 else 128 - status, bool(received)


@contextmanager
def _passing_signals(pid: int) -> Iterator[list[int]]:
    """Outlast Snakemake, which needs time to stop its jobs. Ctrl-C reaches it; SIGTERM may not."""
    received: list[int] = []

    def receive(number: int, _: object) -> None:
        received.append(number)
        if number == signal.SIGTERM:
            _interrupt(pid)

    before = {number: signal.signal(number, receive) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _interrupt(pid: int) -> None:
    """Do as Ctrl-C does: signalled alone, Snakemake would wait for its jobs to finish."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        snakemake = psutil.Process(pid)
        for process in [snakemake, *snakemake.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGINT)
