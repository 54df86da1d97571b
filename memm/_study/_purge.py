"""`memm purge`: erasing withdrawn people, and what the config no longer needs, from a study.

No job stores anything of the people on the withdrawal lists, and the lists are among the jobs'
inputs. So their traces lie only in files that are out of date or no longer made, and in logs.
Purging deletes whole files and rewrites none, which is why it can be killed and run again.
"""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from memm._study._settings import Settings, study_settings
from memm._study._traces import TraceFinder, withdrawn_ids
from memm._workflow import PROVENANCE, Launcher, Plan, claimed
from memm.settings import named_paths

_SCAN_CACHE = Path("intermediate/imaging/cache")
_STATE_FOLDERS = ("log", "metadata", "scripts", "slurm_logs")
_WILDCARD = re.compile(r"\{\w+(?:,(?:[^{}]|\{[\d,]+\})*)?\}")
_FILES_NAMED = 3

_OF_WITHDRAWN = "Files that name withdrawn people"
_CACHED = "Stored series of withdrawn people, and of scans that are no longer listed"
_REMOVED = "Results and logs of analyses and methods that are no longer in the config"
_SUPERSEDED = "Intermediates that are out of date or no longer used"


@dataclass
class Purge:
    erasable: dict[str, list[Path]] = field(default_factory=dict)
    foreign: list[Path] = field(default_factory=list)  # name the withdrawn, but are not memm's

    @property
    def files(self) -> list[Path]:
        return [path for paths in self.erasable.values() for path in paths]

    def listing(self, every_file: bool) -> str:
        lines = []
        for reason, paths in self.erasable.items():
            lines += [f"{reason} ({_amount(paths)}):", *_by_folder(paths, every_file)]
        if self.foreign:
            lines.append("Not erased, since memm did not write them, but naming withdrawn people:")
            lines += [f"  {path}" for path in self.foreign]
        return "\n".join(lines)


def purge_study(
    configs: Sequence[Path], directory: Path | None, every_file: bool, confirm: Callable[[], bool]
) -> None:
    """List what can be erased, and erase it if `confirm` agrees."""
    configs = [config.absolute() for config in configs]
    launcher = Launcher.of_study(configs, directory)
    with claimed(launcher.directory), chdir(launcher.directory):
        purge = find_purge(study_settings(configs), launcher.plan(), configs)
        if listing := purge.listing(every_file):
            print(f"In {launcher.directory}\n{listing}", flush=True)
        if not purge.files:
            print("Nothing to erase.")
        elif not confirm():
            print("Nothing was erased. `--yes` erases these files without asking.")
        else:
            amount = _amount(purge.files)
            _erase(purge.files)
            print(f"Erased {amount}. `memm run` makes again whatever is now missing.")


def purge_is_due(configs: Sequence[Path], directory: Path, finished: Plan) -> bool:
    """Whether the withdrawn have left traces, given the plan of a run that has just succeeded."""
    configs = [config.absolute() for config in configs]
    with chdir(directory):
        settings = study_settings(configs)
        if not settings["phenotypes"]["withdrawals"]:
            return False
        jobs: Any = [{**job, "pending": False} for job in finished["jobs"]]
        purge = find_purge(settings, {**finished, "jobs": jobs}, configs)
    return bool(purge.erasable.keys() & {_OF_WITHDRAWN, _CACHED})


def find_purge(settings: Settings, plan: Plan, configs: Sequence[Path]) -> Purge:
    """Sort the files of the working folder."""
    folder = _Folder(settings, plan, configs)
    finder = TraceFinder(withdrawn_ids(settings))
    purge = Purge()
    for path in folder.files():
        if folder.is_input(path) or folder.is_current(path):
            continue
        if path.is_relative_to(_SCAN_CACHE):
            reason = _CACHED
        elif finder.names_any(path):
            reason = _OF_WITHDRAWN
        elif path.parts[0] == "intermediate":
            reason = _SUPERSEDED
        elif folder.is_abandoned(path):
            reason = _REMOVED
        else:
            continue
        if folder.is_memms(path):
            purge.erasable.setdefault(reason, []).append(path)
        elif reason == _OF_WITHDRAWN:
            purge.foreign.append(path)
    return purge


class _Folder:
    """What each file of the working folder is to the plan."""

    def __init__(self, settings: Settings, plan: Plan, configs: Sequence[Path]) -> None:
        from memm.imaging import cache_files_in_use

        jobs = plan["jobs"]
        self._planned = {Path(path) for job in jobs for path in job["outputs"] + job["logs"]}
        self._planned_folders = {path.parent for path in self._planned}
        current = [job for job in jobs if not job["pending"]]
        self._current = {Path(path) for job in current for path in job["outputs"]}
        # A job may keep a note beside its output, as GReX lists a batch's tissues.
        self._current |= {path.with_suffix(".json") for path in self._current} - self._planned
        self._current |= {Path(job["record"]) for job in current}
        withdrawals = settings["phenotypes"]["withdrawals"]
        self._current |= cache_files_in_use(settings["imaging"], withdrawals, _SCAN_CACHE)
        self._outputs = _matcher(plan["patterns"])
        given = [path for job in jobs for path in job["inputs"] if Path(path) not in self._planned]
        named = map(os.path.realpath, [*given, *named_paths(settings), *map(str, configs)])
        # A study may lie inside a folder of inputs, as in a BIDS dataset's derivatives.
        own = os.path.realpath("intermediate")
        inputs = [path for path in set(named) if not _matcher([path]).fullmatch(own)]
        self._inputs = _matcher(inputs, with_companions=True)

    def files(self) -> Iterator[Path]:
        for top in (
            "intermediate",
            "results",
            "logs",
            *(f".snakemake/{f}" for f in _STATE_FOLDERS),
        ):
            # Large intermediates may have been moved to another disk and linked.
            for folder, subfolders, names in os.walk(top, followlinks=top == "intermediate"):
                subfolders.sort()
                yield from (Path(folder, name) for name in sorted(names))

    def is_input(self, path: Path) -> bool:
        return bool(self._inputs.fullmatch(os.path.realpath(path)))

    def is_current(self, path: Path) -> bool:
        return path in self._current or path.parent in self._current

    def is_abandoned(self, path: Path) -> bool:
        if path.name == PROVENANCE:
            return path.parent not in self._planned_folders
        is_planned = path in self._planned or path.parent in self._planned
        return self._is_from_a_rule(path) and not is_planned

    def is_memms(self, path: Path) -> bool:
        if path.parts[0] == "intermediate":
            return not _is_linked_in(path)
        is_own_log = path == Path("logs/memm.log") or path.parts[0] == ".snakemake"
        return is_own_log or path.name == PROVENANCE or self._is_from_a_rule(path)

    def _is_from_a_rule(self, path: Path) -> bool:
        return path.name.startswith(".partial-") or bool(self._outputs.fullmatch(str(path)))


def _is_linked_in(path: Path) -> bool:
    """Whether a file lies in a folder that the user linked, other than in place of one of ours."""
    ours = {"intermediate", "analyses", "grex", "imaging", "series", "cache", "records"}
    return any(folder.is_symlink() and folder.name not in ours for folder in path.parents)


def _matcher(patterns: Sequence[str], with_companions: bool = False) -> re.Pattern[str]:
    """Matches the paths that the patterns stand for, and whatever lies inside them."""
    forms = ("[^/]+".join(map(re.escape, _WILDCARD.split(path))) for path in set(patterns))
    return re.compile(f"(?:{'|'.join(forms)})(?:[/{'.' * with_companions}].*)?", re.DOTALL)


def _erase(files: Sequence[Path]) -> None:
    for path in files:
        path.unlink(missing_ok=True)
    # A folder's name can be an analysis's, and an empty one would only mislead.
    folders = {folder for path in files for folder in path.parents[:-2]}
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _amount(paths: Sequence[Path]) -> str:
    megabytes = sum(path.lstat().st_size for path in paths) / 1e6
    return f"{len(paths):,} file{'s' * (len(paths) != 1)}, {megabytes:,.1f} MB"


def _by_folder(paths: Sequence[Path], every_file: bool) -> list[str]:
    folders: dict[Path, list[Path]] = {}
    for path in paths:
        folders.setdefault(Path(*path.parent.parts[:3]), []).append(path)
    return [
        line
        for folder, inside in folders.items()
        for line in (
            [f"  {path}" for path in inside]
            if every_file or len(inside) <= _FILES_NAMED
            else [f"  {folder}/: {len(inside):,} files"]
        )
    ]
