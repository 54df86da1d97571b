"""SLURM: defaults that suit the cluster at hand, and noticing jobs that can never start."""

import re
import subprocess
import threading
import time
from collections.abc import Callable, Iterable

_FIRST_LOOK_SECONDS = 10
_SECONDS_BETWEEN_LOOKS = 30

_CPUS = "fewer CPUs with `--set-threads {rule}=1`"
_MEMORY = "less memory with `--set-resources {rule}:mem_mb=N`"
_TIME = "less time with `--set-resources {rule}:runtime=MINUTES`"
_PARTITION = "another partition with `--default-resources slurm_partition=NAME`"
_ACCOUNT = "another account or QOS with `--default-resources slurm_account=NAME` or `--slurm-qos`"
# Reasons that no amount of waiting changes, as `man squeue` names them, and what to ask for.
_HOPELESS = {
    r"PartitionTimeLimit|\w+MaxWallDurationPerJob\w*": f"{_TIME}, or {_PARTITION}",
    r"MaxMemPerLimit|\w+MaxMem(ory)?Per(Job|Node)\w*": f"{_MEMORY}, or {_PARTITION}",
    r"\w+MaxCpuPer(Job|Node)\w*": f"{_CPUS}, or {_PARTITION}",
    r"Partition(Config|NodeLimit)|BadConstraints": f"{_CPUS}, {_MEMORY}, or {_PARTITION}",
    r"Invalid(Account|QOS)|(Account|QOS)NotAllowed|\w+Max\w+PerJob\w*|QOSMin\w+": _ACCOUNT,
}
# Words in sbatch's refusals, and what to ask for.
_REJECTED = {
    "cpu|processor": f"{_CPUS}, or {_PARTITION}",
    "memory": f"{_MEMORY}, or {_PARTITION}",
    "time limit": f"{_TIME}, or {_PARTITION}",
    "account|qos": _ACCOUNT,
    "partition": _PARTITION,
}
# These last until an administrator acts, which may be soon.
_BLOCKED = r"Partition(Down|Inactive)|ReqNodeNotAvail.*|Nodes required .*|JobHeld\w+|.* held"


def cluster_defaults() -> dict[str, str]:
    """Options for Snakemake's SLURM plugin, which asks `sacct` even where no accounts are kept."""
    has_accounts = _output_of("sacct", "--noheader", "--allocations", "--starttime=now") is not None
    return {} if has_accounts else {"--slurm-status-command": "squeue"}


def judge(reason: str, rule: str, request: str) -> tuple[str, bool] | None:
    """What to say of a pending job, and whether it is hopeless. None if it only queues."""
    for pattern, advice in _HOPELESS.items():
        if re.fullmatch(pattern, reason):
            return (
                f"SLURM can never start {rule} ({request}). Its reason is {reason}. "
                f"Ask for {advice.format(rule=rule)}.",
                True,
            )
    if re.fullmatch(_BLOCKED, reason):
        return f"SLURM holds {rule} back: {reason}. Wait, or ask for {_PARTITION}.", False
    return None


def rejection(rule: str, failure: str) -> str | None:
    """What to say of a job's failure, if it is that sbatch did not take the job."""
    if reasons := re.findall(r"sbatch: error: (.*?)(?:'\.)?$", failure, re.MULTILINE):
        advice = f"{_CPUS}, {_MEMORY}, {_TIME}, {_PARTITION}, or {_ACCOUNT}"
        for pattern, fitting in _REJECTED.items():
            if re.search(pattern, reasons[0], re.IGNORECASE):
                advice = fitting
                break
        return (
            f"SLURM can never start {rule}. It says: {'; '.join(reasons)}. "
            f"Ask for {advice.format(rule=rule)}."
        )
    return None


def unsafe_in_job_scripts(paths: Iterable[str]) -> str | None:
    """What to say of a path that Snakemake would paste, badly quoted, into a job's shell script."""
    for path in paths:
        if found := re.search(r"""["'$`\\\n]""", path):
            return (
                f"{path}: Snakemake cannot pass a path that holds {found[0]!r} to cluster jobs. "
                "Rename the file or folder."
            )
    return None


class QueueWatch:
    """Cancels this run's hopeless jobs, so that the run fails and does not wait for ever."""

    def __init__(self, report: Callable[[str, bool], None]) -> None:
        self._report = report
        self._rules: dict[str, str] = {}
        self._said: set[str] = set()

    def watch(self, slurm_id: str, rule: str) -> None:
        if not self._rules:
            threading.Thread(target=self._keep_looking, daemon=True).start()
        self._rules[slurm_id] = rule

    def _keep_looking(self) -> None:
        time.sleep(_FIRST_LOOK_SECONDS)
        while True:
            self.look()
            time.sleep(_SECONDS_BETWEEN_LOOKS)

    def look(self) -> None:
        columns = "--format=%i|%C CPUs, %m of memory, time %l, partition %P|%r"
        pending = _output_of("squeue", "--me", "--noheader", "--states=PENDING", columns) or ""
        for row in (line.split("|", 2) for line in pending.splitlines()):
            if row[0] in self._rules and (verdict := judge(row[2], self._rules[row[0]], row[1])):
                message, hopeless = verdict
                if (key := self._rules[row[0]] + row[2]) not in self._said:
                    self._said.add(key)
                    self._report(message, hopeless)
                if hopeless:
                    _output_of("scancel", row[0])


def _output_of(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=30, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout
