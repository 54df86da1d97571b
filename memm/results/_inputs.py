"""Listing the user's files that went into one of the workflow's analyses."""

from typing import Any

from memm.genetics import input_files
from memm.imaging import imaging_inputs
from memm.results._fingerprints import Fingerprint, of_file, of_scans

Settings = dict[str, Any]


def fingerprint_inputs(settings: Settings) -> list[Fingerprint]:
    """`settings` come from `input_settings`."""
    phenotypes, imaging, analysis = (settings[k] for k in ("phenotypes", "imaging", "analysis"))
    imaging_files, scans = imaging_inputs(imaging, analysis)
    people = [
        ("Phenotypes", phenotypes["table"]),
        *(("Withdrawals", path) for path in phenotypes["withdrawals"]),
        *(("Exclusions", path) for path in analysis["exclusions"]["lists"]),
        ("Relatives", phenotypes["relatives"]),
    ]
    others = [
        ("Recipes", phenotypes["recipes"]),
        *input_files(settings["genetics"], analysis),
        *imaging_files,
        ("Mediator groups", settings.get("mediator_groups")),
    ]
    return [
        *(of_file(role, path, lists_people=True) for role, path in people if path),
        *(of_file(role, path) for role, path in dict.fromkeys(others) if path),
        *([of_scans(scans)] if scans else []),
    ]
