"""`memm check` for the imaging data, with every fault at once.

It runs the jobs' own code on a sample, so that it fails where they would.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from memm._errors import MemmError, input_error
from memm._findings import Findings
from memm._tables import listed, name_key, normalise_ids
from memm.imaging._run import Listing
from memm.imaging._sample import Sample
from memm.imaging._settings import ImagingSettings, chosen_mediators
from memm.imaging.atlas import read_labels
from memm.imaging.connectivity import select_edges
from memm.imaging.extraction import Cleaning
from memm.imaging.formats import session_of
from memm.imaging.mediators import (
    Block,
    edge_block,
    measure_block,
    measured_people,
    mediator_block,
    select_measures,
    session_warnings,
)
from memm.imaging.sources import RunSource, Source, source_of
from memm.imaging.store import without_withdrawn


def check(settings: dict[str, Any]) -> Findings:
    findings, imaging = Findings(), settings["imaging"]
    source, sample = source_of(imaging), None
    if isinstance(source, RunSource):
        sample = _check_runs(source, settings["phenotypes"]["withdrawals"], findings)
    else:
        with findings.noting_faults():
            findings.people = set(source.people())
    with findings.noting_faults():
        if measured := measured_people(imaging):
            scanned, findings.people = findings.people, (findings.people or set()) | measured
            if scanned and not scanned & measured:
                raise MemmError(
                    f"Nobody has both a scan (IDs such as {min(scanned)}) and the imaging measures "
                    f"(such as {min(measured)}). If they are spelt differently, set id_pattern."
                )
    data_are_sound = not findings.faults
    for name, analysis in settings["analyses"].items():
        with findings.noting_faults(name):
            if chosen_mediators(imaging, analysis).measures and data_are_sound:
                _refuse_phenotypes_as_measures(imaging, analysis, settings["phenotypes"])
            if data_are_sound:
                findings.notes += _rehearse(source, name, analysis, sample)
            elif sample and source.labels:
                select_edges(source.regions([]), analysis["edges"])
    findings.faults = list(dict.fromkeys(findings.faults))
    findings.notes = list(dict.fromkeys(findings.notes))
    return findings


def _check_runs(source: RunSource, withdrawals: list[str], findings: Findings) -> Sample | None:
    listing: Listing = {}
    with findings.noting_faults():
        listing = source.list_runs()
        findings.people = set(normalise_ids(listing))
    with suppress(MemmError):  # the cohort's check reports a faulty list
        listing = without_withdrawn(listing, withdrawals)
    if not source.imaging["sessions"]:
        sessions = [[session_of(run.path) for run in runs] for runs in listing.values() if runs]
        findings.notes += session_warnings(sessions)
    try:
        source.cleaning  # noqa: B018 (which raises for faulty settings)
    except MemmError as error:
        findings.faults.append(str(error))
        source.cleaning = Cleaning()
    before = len(findings.faults)
    with findings.noting_faults():
        source.atlas  # noqa: B018
    if len(findings.faults) > before:
        if labels := source.imaging["labels"]:
            with findings.noting_faults():
                read_labels(labels)
        return None
    with findings.noting_faults():
        if source.atlas or source.labels:
            source.regions([])
    with findings.noting_faults():
        return Sample(source, listing, findings) if listing else None
    return None


def _refuse_phenotypes_as_measures(
    imaging: ImagingSettings, analysis: dict[str, Any], phenotypes: dict[str, Any]
) -> None:
    """The phenotype table also holds the outcome, which would mediate itself perfectly."""
    taken = {name_key(name) for name in (analysis["outcome"], *analysis["covariates"])}
    chosen = select_measures(imaging["measures"], analysis["measures"])
    for number, table in enumerate(imaging["measures"]):
        if Path(table["path"]).resolve() != Path(phenotypes["table"]).resolve():
            continue
        if not {"columns", "labels"} & set(table):
            cause = "this is the phenotype table, so not every column is an imaging measure."
            raise input_error(table["path"], cause, "Name them in `columns`.")
        if both := [m.column for m in chosen if m.table == number and name_key(m.column) in taken]:
            cause = f"{listed(both)} is a mediator and also the outcome or a covariate."
            raise input_error(table["path"], cause, "Narrow `columns` or `measures`.")


def _rehearse(source: Source, name: str, analysis: Any, sample: Sample | None) -> list[str]:
    """Build the analysis's mediators, with the sample's series in place of everyone's."""
    imaging, chosen = source.imaging, chosen_mediators(source.imaging, analysis)
    if not (sample and chosen.edges) or sample.is_everyone:
        files = next(sample.trials()) if sample and chosen.edges else []
        return _notes(name, mediator_block(imaging, analysis, files, (), analysis["missing"]))
    notes, faults, impute = [], [], analysis["missing"]["impute"]
    if chosen.measures:
        notes = _notes(name, measure_block(imaging, analysis["measures"], (), False, impute))
    for files in sample.trials():
        try:
            block = edge_block(sample.source, analysis["edges"], files, (), impute)
            return _notes(name, block, "In one person's runs: ") + notes
        except MemmError as error:
            faults.append(error)
    raise MemmError(
        f"{len(faults)} people were tried singly, and none passed. The first: {faults[0]}"
    )


def _notes(name: str, block: Block, prefix: str = "") -> list[str]:
    for _ in block.rows:  # reading them can fail, and settles the account
        pass
    account = block.account()
    kind = f"edges among {account.regions} regions" if account.regions else "imaging phenotypes"
    return [f"Analysis {name}: {account.asked:,} {kind}.", *(prefix + w for w in account.warnings)]
