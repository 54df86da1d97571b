"""`memm check` for the imaging data: names and headers only, with every fault at once."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from memm._errors import MemmError
from memm._findings import Findings
from memm._tables import normalise_ids
from memm.imaging._faults import UnusableScan
from memm.imaging._run import Listing, Run
from memm.imaging._settings import EdgeSettings
from memm.imaging.atlas import Atlas, label_warnings, regions_of
from memm.imaging.connectivity import select_edges
from memm.imaging.extraction import Cleaning, check_cleaning, require_fitting_mask
from memm.imaging.formats import read_header, repetition_time, volume_count
from memm.imaging.mediators import template_warning
from memm.imaging.sources import RunSource, source_of
from memm.imaging.store import without_withdrawn

# Opening every one of 40,000 zips would take minutes on a cluster's file system.
_PEOPLE_OPENED = 50


def check(settings: dict[str, Any]) -> Findings:
    findings = Findings()
    selections = {name: analysis["edges"] for name, analysis in settings["analyses"].items()}
    source = source_of(settings["imaging"])
    source.check(selections, settings["phenotypes"]["withdrawals"], findings)
    findings.faults = list(dict.fromkeys(findings.faults))
    return findings


def check_runs(
    source: RunSource,
    selections: Mapping[str, EdgeSettings],
    withdrawals: list[str],
    findings: Findings,
) -> None:
    imaging = source.imaging
    listing: Listing = {}
    atlas, cleaning = None, Cleaning()
    with findings.noting_faults():
        listing = source.list_runs()
        findings.people = set(normalise_ids(listing))
    with suppress(MemmError):  # the cohort's check reports a faulty list
        listing = without_withdrawn(listing, withdrawals)
    with findings.noting_faults():
        cleaning = source.cleaning
    with findings.noting_faults():
        atlas = source.atlas
    sample = _Sample(source, atlas, cleaning)
    if listing and (atlas or not source.needs_atlas):
        sample.open(listing, findings)
    if not (imaging.get("labels") or atlas or sample.names):
        return
    with findings.noting_faults():
        regions = regions_of(imaging, atlas, list(sample.names))
        if atlas and imaging["labels"]:
            findings.notes += label_warnings(atlas, imaging["labels"])
        if sample.names and not {region.name for region in regions} & set(sample.names):
            findings.faults.append(
                f"{imaging['labels']}: none of its names is in the time series, which have such as "
                f"{next(iter(sample.names))}. Give their own table, or none."
            )
        for analysis, edges in selections.items():
            with findings.noting_faults(analysis):
                count = len(select_edges(regions, edges))
                findings.notes.append(
                    f"Analysis {analysis}: {count:,} edges among {len(regions)} regions."
                )
                if edges["measure"] == "partial" and 0 < sample.most_volumes <= len(regions):
                    raise MemmError(
                        f"partial correlation of {len(regions)} regions needs more volumes than "
                        f"{sample.most_volumes}. Use the measure partial_ledoit_wolf."
                    )


class _Sample:
    """The headers of a few people's runs, spread over the cohort."""

    def __init__(self, source: RunSource, atlas: Atlas | None, cleaning: Cleaning) -> None:
        self._source, self._atlas, self._cleaning = source, atlas, cleaning
        self._templates: Counter[str | None] = Counter()
        self._has_motion = source.has_confounds
        self.names: dict[str, None] = {}
        self.most_volumes = 0

    def open(self, listing: Listing, findings: Findings) -> None:
        quality = self._source.imaging["quality"]
        people = list(listing)[:: -(-len(listing) // _PEOPLE_OPENED)]
        faults = [fault for person in people if (fault := self._fault_of(listing[person], person))]
        findings.notes.append(
            f"{sum(map(len, listing.values())):,} runs of {len(listing):,} people; "
            f"the headers of {len(people)} people were read."
        )
        # A sample's share is only an estimate, so it stops a run only when it is far too high.
        allowed = quality["max_failed_share"] + (0.15 if len(people) < len(listing) else 0)
        report = findings.faults if len(faults) > allowed * len(people) else findings.notes
        for reason, count in Counter(fault.reason for fault in faults).most_common():
            example = next(fault for fault in faults if fault.reason == reason)
            report.append(f"{count} of {len(people)} people checked have no usable scan. {example}")
        for template, count in self._templates.most_common():
            if self._atlas and (warning := template_warning(template, self._atlas.template, count)):
                findings.notes.append(f"Of those checked, {warning}")
        if 0 < self.most_volumes < quality["min_volumes"]:
            findings.faults.append(
                f"The runs checked have at most {self.most_volumes} volumes, fewer than "
                f"imaging.quality.min_volumes ({quality['min_volumes']}). Lower it."
            )
        if quality["max_motion"] and self.most_volumes and not self._has_motion:
            findings.faults.append(
                "imaging.quality.max_motion is set, but these runs come with no motion estimate. "
                "Leave it out, and exclude by a motion column of the phenotype table."
            )

    def _fault_of(self, runs: list[Run], person: str) -> UnusableScan | None:
        """The first fault, unless some run has none."""
        faults = []
        for run in runs:
            try:
                self._open_run(run)
            except UnusableScan as fault:
                faults.append(fault)
        if not runs:
            return UnusableScan("file absent", person, "No run was found.")
        return faults[0] if len(faults) == len(runs) else None

    def _open_run(self, run: Run) -> None:
        opened = self._source.open(run)
        if (scan := opened.scan) is None:
            series = opened.read()
            self.names |= dict.fromkeys(series.regions)
            volumes, t_r = len(series.values), None
        else:
            for mask in scan.masks:
                require_fitting_mask(scan, mask, read_header(mask))
            if scan.warp:
                read_header(scan.warp)
            self._templates[scan.template] += 1
            self._has_motion |= scan.motion is not None
            volumes, t_r = volume_count(scan.header), repetition_time(scan.header)
        check_cleaning(run.path, self._cleaning, t_r)
        self.most_volumes = max(self.most_volumes, volumes)
