"""Refusing to average files that are not repeats of one measurement."""

import re

from memm._errors import MemmError, input_error
from memm._tables import listed
from memm.imaging._run import Listing, Run
from memm.imaging.formats import entities, session_of, without_output_entities

_UKB_VISIT = re.compile(r"_(?:20227|3101[4-9]|2575[0-3])_(\d)_0")
# How BIDS derivatives, ABIDE and UK Biobank's series and matrices name their atlas.
_ATLAS = re.compile(r"_(?:atlas|seg|roi)-([A-Za-z0-9+]+)|_rois_(\w+)|fMRI\.(.+)\.csv|_(2575\d)_")
_EXTENSION = re.compile(r"(\.(dtseries|ptseries|pconn|nii|tsv|csv|txt|1D|gz))+$")
_HCP_RUN_FOLDER = re.compile(r".*/[rt]fMRI_[^/]+(?=/[^/]*$)")


def ukb_visits(runs: list[Run]) -> list[str]:
    """One file for each UK Biobank instance that these runs' names mention."""
    paths = (path for run in runs for path in run.parts)
    return list({match[1]: path for path in paths if (match := _UKB_VISIT.search(path))}.values())


def require_one_visit(visits: list[str]) -> None:
    if len(visits) > 1:
        raise input_error(
            visits[1],
            f"this person also has {visits[0]}, and visits years apart are not combined.",
            "Name one instance in imaging.path, as in {id}_20227_2_0.zip.",
        )


def require_one_task(runs: list[Run]) -> None:
    if len(runs) < 2:
        return
    paths = list({entities(run.path).get("task"): run.path for run in runs}.values())
    if len(paths) > 1:
        raise input_error(
            paths[1],
            f"this person also has {paths[0]}, and runs of different tasks are not averaged.",
            "Name the task in imaging.path, as in *_task-rest_*, or give a sample sheet.",
        )


def atlas_in_name(path: str) -> str | None:
    match = _ATLAS.search(path.rpartition("/")[2])
    return match[match.lastindex or 0] if match else None


def require_one_atlas(listing: Listing) -> None:
    """Atlases reuse names for different parcels, so their files must not pass for runs."""
    first: dict[int, tuple[str, str]] = {}
    for runs in listing.values():
        for run in runs:
            for part, path in enumerate(run.parts):
                if "*" in path or not (atlas := atlas_in_name(path)):
                    continue  # an absent part goes by its pattern
                other_atlas, other = first.setdefault(part, (atlas, path))
                if atlas != other_atlas:
                    raise input_error(
                        path,
                        f"this is of {atlas} and {other} is of {other_atlas}; different atlases "
                        "or fields are not pooled.",
                        "Name one in imaging.path. A list of patterns puts atlases side by side.",
                    )


def require_distinct_runs(runs: list[Run]) -> None:
    """Copies of one run, in other spaces, formats or stages of processing, are not runs."""
    if len(runs) < 2:
        return
    seen: dict[str, str] = {}
    for run in runs:
        folder = _HCP_RUN_FOLDER.match(run.path)
        key = folder[0] if folder else _EXTENSION.sub("", without_output_entities(run.path, "echo"))
        if seen.setdefault(key, run.path) != run.path:
            raise input_error(
                run.path,
                f"this is the same run as {seen[key]}, whose volumes would be used twice.",
                "Narrow imaging.path to one of them. If they are two runs, give a sample sheet.",
            )


def in_sessions(listing: Listing, sessions: list[str]) -> Listing:
    wanted = {session.removeprefix("ses-") for session in sessions}
    found = {session_of(run.path) for runs in listing.values() for run in runs}
    if absent := sorted(wanted - found):
        others = sorted(filter(None, found))
        raise MemmError(
            f"imaging.sessions names {listed(absent)}, but the runs' sessions are "
            f"{listed(others) or 'not named (by ses-)'}. Correct it, or leave it out."
        )
    return {
        person: [run for run in runs if session_of(run.path) in wanted]
        for person, runs in listing.items()
    }
