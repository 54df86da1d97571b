"""Listing the user's files that went into one of the workflow's analyses."""

from typing import Any

from memm.genetics import input_files
from memm.imaging import BUILT_IN_GROUPS, files_for_cleaning, files_read, list_runs
from memm.results._fingerprints import Fingerprint, of_file, of_scans

Settings = dict[str, Any]


def fingerprint_inputs(settings: Settings) -> list[Fingerprint]:
    """`settings` come from `input_settings`."""
    phenotypes, imaging, analysis = (settings[k] for k in ("phenotypes", "imaging", "analysis"))
    people = [
        ("Phenotypes", phenotypes["table"]),
        *(("Withdrawals", path) for path in phenotypes["withdrawals"]),
        *(("Exclusions", path) for path in analysis["exclusions"]["lists"]),
        ("Relatives", phenotypes["relatives"]),
    ]
    others = [
        ("Recipes", phenotypes["recipes"]),
        *input_files(settings["genetics"], analysis),
        ("Atlas", imaging["atlas"]),
        ("Region labels", imaging["labels"]),
        ("Region groups", None if imaging["groups"] in BUILT_IN_GROUPS else imaging["groups"]),
        ("Edge list", analysis["edges"].get("list")),
    ]
    return [
        *(of_file(role, path, lists_people=True) for role, path in people if path),
        *(of_file(role, path) for role, path in dict.fromkeys(others) if path),
        _imaging_data(imaging),
    ]


def _imaging_data(imaging: Settings) -> Fingerprint:
    source = imaging["source"]
    if source == "table":
        return of_file("Imaging phenotypes", imaging["path"])
    return of_scans(
        {
            person: [
                path
                for run in runs
                for path in (*files_read(run, source), *files_for_cleaning(run, source))
            ]
            for person, runs in list_runs(imaging).items()
        }
    )
