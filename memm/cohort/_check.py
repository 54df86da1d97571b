"""The cohort's part of `memm check`."""

from pathlib import Path
from typing import Any

import pandas as pd

from memm._findings import Findings
from memm._tables import find_id_column, read_header, read_list
from memm.cohort._needs import Needs, needs_of, read_columns
from memm.cohort._observed import twas_response
from memm.cohort._outcome import takes_labels
from memm.cohort._request import Request, cohort_request
from memm.cohort._selection import Selection
from memm.cohort.exclusions import failing, is_negative, read_id_list, read_pairs
from memm.cohort.fields import Catalogue, Header
from memm.cohort.recipes import evaluate, load_recipes

# Text must be scanned in full even for one column, and more than this would not take seconds.
MAX_SCANNED_BYTES = 1_000_000_000
_TYPICAL_COMPRESSION = 10


def check(settings: dict[str, Any]) -> Findings:
    """Check every name against the header and, unless the table is huge, every value too."""
    findings = Findings()
    phenotypes = settings["phenotypes"]
    path = phenotypes["table"]
    requests = _requests(settings, findings)
    table, planned = None, []
    with findings.noting_faults():
        header = Header(path, read_header(path), Catalogue(phenotypes.get("dictionary", [])))
        planned = [(name, request, needs_of(request, header)) for name, request in requests]
        findings.faults += [fault for *_, needs in planned for fault in needs.faults]
        table = _read(header, phenotypes.get("id_column"), planned, findings)
    _check_lists(settings, None if table is None else table.index, findings)
    if table is None:
        variables = [each for *_, needs in planned for each in needs.variables.values()]
        findings.notes += [warning for each in variables for warning in each.warnings]
    else:
        # As in Selection: an index of objects spares pandas a conversion in every step.
        _check_values(planned, table.set_axis(table.index.astype(object)), findings)
    findings.faults = list(dict.fromkeys(findings.faults))
    findings.notes = list(dict.fromkeys(findings.notes))
    return findings


def _requests(settings: dict[str, Any], findings: Findings) -> list[tuple[str, Request]]:
    requests = []
    with findings.noting_faults():
        load_recipes(settings["phenotypes"].get("recipes"))
        for name, analysis in settings["analyses"].items():
            with findings.noting_faults(name):
                requests += [
                    (name, cohort_request(settings["phenotypes"], analysis, purpose))
                    for purpose in ("twas", "mediation")
                ]
    return requests


def _read(
    header: Header,
    id_column: str | None,
    planned: list[tuple[str, Request, Needs]],
    findings: Findings,
) -> pd.DataFrame | None:
    path = Path(header.path)
    id_name = find_id_column(path, header.names, id_column)
    packed = path.suffix.lower() in (".gz", ".bgz", ".bz2", ".xz", ".zip")
    size = path.stat().st_size * (_TYPICAL_COMPRESSION if packed else 1)
    if size > MAX_SCANNED_BYTES and path.suffix.lower() != ".parquet":
        findings.notes.append(
            f"{path} is too large to scan in seconds, so only its header was checked and its "
            "people are not counted. A Parquet copy is checked in full at any size."
        )
        return None
    columns = [column for *_, needs in planned for column in needs.columns]
    table = read_columns(path, columns, id_name)
    findings.people = set(table.index[~is_negative(table.index)])
    return table


def _check_lists(settings: dict[str, Any], everyone: pd.Index | None, findings: Findings) -> None:
    phenotypes = settings["phenotypes"]
    withdrawals = phenotypes.get("withdrawals", [])
    lists = [
        path
        for analysis in settings["analyses"].values()
        for path in analysis.get("exclusions", {}).get("lists", [])
    ]
    for path in dict.fromkeys([*withdrawals, *lists]):
        with findings.noting_faults():
            ids = read_list(path) if everyone is None else read_id_list(path, everyone)
            if findings.people is not None and path in withdrawals:
                findings.people -= set(ids)
    if relatives := phenotypes.get("relatives"):
        with findings.noting_faults():
            _ = read_header(relatives) if everyone is None else read_pairs(relatives, everyone)


def _try_twas(
    name: str, request: Request, needs: Needs, table: pd.DataFrame, findings: Findings
) -> bool:
    """Build the TWAS's cohort, which needs no scans, and tell whether that worked."""
    with findings.noting_faults():
        cohort, description = Selection(request, needs, table, None).cohort()
        twas_response(cohort, description["outcome"])  # refuses an outcome of another type
        findings.notes.append(
            f"{name}: {len(cohort):,} of {len(table):,} people pass the exclusions and "
            "have the outcome and the TWAS's covariates."
        )
        findings.notes += [f"{name}: {warning}" for warning in description["warnings"]]
        return True
    return False


def _check_values(
    planned: list[tuple[str, Request, Needs]], table: pd.DataFrame, findings: Findings
) -> None:
    """A run stops at its first faulty column; here each gets its turn."""
    seen: set[tuple[str, bool]] = set()
    for name, request, needs in planned:
        can_build = request["purpose"] == "twas" and not needs.faults
        built = can_build and _try_twas(name, request, needs, table, findings)
        keep = request["exclusions"].get("keep", {}) | request["negative_controls"]
        as_text = {*request["categorical"], request["group"]}
        as_text |= {request["outcome"]} if takes_labels(request) else set()
        as_text |= {key for key, rule in keep.items() if isinstance(rule, list)}
        for key, variable in needs.variables.items():
            if key in request["negative_controls"] or not (built or (key, key in as_text) in seen):
                with findings.noting_faults():
                    values = evaluate(
                        variable,
                        table,
                        request["table"],
                        categorical=key in as_text,
                        to_filter=key in keep,
                    )
                    findings.notes += [f"{name}: {warning}" for warning in values.warnings]
                    if key in request["negative_controls"]:
                        failing(values, keep[key], request["table"], "`negative_controls`")
            seen.add((key, key in as_text))
