"""Starting Snakemake on the workflow that ships with memm."""

import hashlib
import json
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from memm._errors import MemmError
from memm._files import shipped, written_whole
from memm._workflow._lock import claimed
from memm.settings import config_schema, given_settings, load_settings

_PROFILES = ("local", "slurm")
_OURS = {"--configfile", "--configfiles", "-d", "--directory", "-s", "--snakefile"}
# With these Snakemake only looks, so it may do so beside a run.
_LOOKING = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--filegraph", "--lint"}
_LOOKING |= {"-S", "--summary", "-D", "--detailed-summary", "-l", "--list", "--list-rules"}
_NOT_RUNNING = _LOOKING | {"--unlock", "--report", "--delete-all-output", "--cleanup-metadata"}


def run_workflow(
    configs: Sequence[Path],
    directory: Path | None,
    options: Sequence[str],
    check: Callable[[dict[str, Any]], None] | None,
) -> int:
    """Run the analyses in `configs`, and return Snakemake's exit status."""
    settings = given_settings(configs, None, config_schema())
    directory = directory or configs[-1].parent
    running = not _names(options) & _NOT_RUNNING
    if check and running and "-C" not in _names(options):
        check(load_settings(configs))
    # Cluster jobs read the config when they start. This copy shields them from later edits.
    text = json.dumps(settings, indent=2, ensure_ascii=False)
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    snapshot = directory.absolute() / ".snakemake" / "memm" / f"config-{digest}.json"
    with written_whole(snapshot) as partial:
        partial.write_text(text, encoding="utf-8")
    return _launch("workflow/Snakefile", snapshot, directory, options)


def run_simulation(config: Path | None, directory: Path, options: Sequence[str]) -> int:
    return _launch("workflow/simulation.smk", config and config.absolute(), directory, options)


def _launch(snakefile: str, config: Path | None, directory: Path, options: Sequence[str]) -> int:
    if clashes := _names(options) & _OURS:
        raise MemmError(
            f"{min(clashes)} cannot be passed on to Snakemake, since memm sets it. "
            "Use `memm run --config FILE --directory DIR`."
        )
    # The user's options come first, so that a target is not taken for another option's value.
    command = [sys.executable, "-P", "-m", "snakemake", *_with_profile(options)]
    command += ["--rerun-incomplete", "--snakefile", str(shipped(snakefile))]
    command += ["--directory", str(directory.absolute())]
    if config:
        command += ["--configfile", str(config)]
    if _names(options) & _LOOKING:
        return _wait_for(command)
    if not _names(options) & {"-q", "--quiet"}:
        command += ["--quiet", "host", "reason"]  # a dry run gives the reasons
    unlock_command = shlex.join(["memm", *sys.argv[1:], "--unlock"])
    with claimed(directory, "--unlock" in options, unlock_command) as claim:
        return _wait_for(command, claim)


def _wait_for(command: list[str], *inherited: int) -> int:
    # Snakemake needs time to stop its jobs. Ctrl-C reaches it too; SIGTERM may not.
    signal.signal(signal.SIGINT, lambda *_: None)
    with subprocess.Popen(command, pass_fds=inherited) as process:
        signal.signal(signal.SIGTERM, lambda *_: _interrupt(process.pid))
        status = process.wait()
    return status if status >= 0 else 128 - status


def _interrupt(pid: int) -> None:
    """Do as Ctrl-C does: signalled alone, Snakemake would wait for its jobs to finish."""
    with suppress(psutil.NoSuchProcess):
        snakemake = psutil.Process(pid)
        for process in [snakemake, *snakemake.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGINT)


def _names(options: Sequence[str]) -> set[str]:
    return {option.partition("=")[0] for option in options}


def _with_profile(options: Sequence[str]) -> list[str]:
    """Spell out the profiles that ship with memm, and use the local one if none is chosen."""
    words = [
        word
        for option in options
        for word in (option.split("=", 1) if option.startswith("--profile=") else [option])
    ]
    if not (_names(words) & {"--profile", "--executor", "-e"} or os.getenv("SNAKEMAKE_PROFILE")):
        words += ["--profile", "local"]
    return [
        str(shipped(f"workflow/profiles/{word}"))
        if before == "--profile" and word in _PROFILES
        else word
        for before, word in zip(["", *words], words, strict=False)
    ]
