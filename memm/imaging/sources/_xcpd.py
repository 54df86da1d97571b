"""XCP-D's derivatives: parcellated series, with their outlier, motion and coverage tables."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from memm._errors import MemmError, input_error
from memm._tables import joined, listed
from memm.imaging._run import Listing, Run
from memm.imaging.formats import (
    entities,
    functional_files,
    session_of,
    stem_of,
    subject_folders,
    without_concatenations,
)
from memm.imaging.sources._patterns import ID, match_pattern
from memm.imaging.sources._pooling import atlas_in_name
from memm.imaging.sources._timeseries import ReadySeries

if TYPE_CHECKING:
    from memm.imaging.store import Record

# XCP-D writes each CIFTI series in both forms; the table has the tidier names.
_ENDINGS = ("_timeseries.tsv", "_timeseries.ptseries.nii")


class XcpdDerivatives(ReadySeries):
    name = "xcpd"
    takes_parts = False
    usual_grouping = "xcpd"
    own_settings = ("parcellations",)

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        regions += f" ({joined(runs[0]['atlases'])})"
        return f"Time series of {regions} were denoised and extracted by XCP-D."

    def describe_sought(self) -> str:
        return f"parcellated series of task {self.imaging['task']!r}"

    def find_runs(self) -> Listing:
        files = self._series_files()
        everyones = [path for own in files.values() for path in own]
        if not everyones:
            return {}
        atlases = _choose(
            "parcellations", self.imaging["parcellations"], map(atlas_in_name, everyones)
        )
        everyones = [path for path in everyones if atlas_in_name(path) in atlases]
        given_space = list(filter(None, [self.imaging["scan_space"]]))
        (space,) = _choose("scan_space", given_space, (entities(p).get("space") for p in everyones))
        ending = next(end for end in _ENDINGS if any(path.endswith(end) for path in everyones))
        listing = {}
        for person, own in files.items():
            chosen = [
                path
                for path in own
                if path.endswith(ending)
                and atlas_in_name(path) in atlases
                and entities(path).get("space") == space
            ]
            listing[person] = _side_by_side(without_concatenations(chosen), atlases)
            if not self.imaging["sessions"]:
                _require_one_session(listing[person])
        return listing

    def _series_files(self) -> dict[str, list[str]]:
        path, task = self.paths[0], self.imaging["task"]
        if ID in path:
            files = match_pattern(path)
        else:
            folders = subject_folders(path).items()
            files = {person: functional_files(folder, task, _ENDINGS) for person, folder in folders}
        return {
            person: sorted(path for path in own if path.endswith(_ENDINGS) and atlas_in_name(path))
            for person, own in files.items()
        }


def _choose(key: str, given: list[str], in_names: Iterable[str | None]) -> list[str | None]:
    """What the setting names, or else the only one there is."""
    found = sorted(set(in_names), key=str)
    if (not given and len(found) > 1) or not set(given) <= set(found):
        problem = f"names {listed(given)}" if given else "is not set"
        raise MemmError(
            f"imaging.{key} {problem}, and XCP-D's folder has {listed(found, 20)}. Choose from "
            "those."
        )
    return [*dict.fromkeys(given)] or found


def _side_by_side(files: list[str], atlases: list[str | None]) -> list[Run]:
    """A run for each acquisition, with a part for each atlas."""
    by_run: dict[str, dict[str | None, str]] = {}
    for path in files:
        other = by_run.setdefault(stem_of(path), {}).setdefault(atlas_in_name(path), path)
        if other != path:
            cause = f"this is the same run and atlas as {other}."
            raise input_error(path, cause, "Give imaging.path a pattern that matches one of them.")
    # A part that is not there gets the name it should have, to be reported as absent.
    runs = []
    for parts in by_run.values():
        own, example = next(iter(parts.items()))
        expected = (example.replace(f"-{own}_", f"-{atlas}_") for atlas in atlases)
        runs.append(
            Run(tuple(parts.get(a, name) for a, name in zip(atlases, expected, strict=True)))
        )
    return runs


def _require_one_session(runs: list[Run]) -> None:
    paths = list({session_of(run.path): run.path for run in runs}.values())
    if len(paths) > 1:
        raise input_error(
            paths[1],
            f"this person also has {paths[0]}, and sessions may lie years apart.",
            "Name one in imaging.sessions, or several to average them.",
        )
