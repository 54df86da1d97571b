"""Refusing to average files that are not repeats of one measurement."""

import re

from memm._errors import input_error
from memm.imaging._run import Run
from memm.imaging.formats import entities

_UKB_VISIT = re.compile(r"_(?:20227|3101[4-9])_(\d)_0")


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
