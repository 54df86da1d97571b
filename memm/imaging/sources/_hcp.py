"""The Human Connectome Project's folders: resting-state runs after ICA-FIX."""

import re
from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from memm.imaging._run import Listing, Run
from memm.imaging.formats import names_in
from memm.imaging.sources._nifti import NiftiRuns
from memm.imaging.sources._patterns import ID, match_pattern

if TYPE_CHECKING:
    from memm.imaging._series import Series
    from memm.imaging.store import Record

_RESULTS = "MNINonLinear/Results"
# Without 7T runs, which are not pooled with 3T ones, and rfMRI_REST, which joins the others.
_RUN_FOLDER = re.compile(r"rfMRI_REST\d+[a-z]?_(LR|RL|AP|PA)")
_JOINED_FOLDER = "rfMRI_REST"
# What follows the run's name in the name of a denoised file: _Atlas_MSMAll_hp2000_clean, say.
_DENOISED = re.compile(r"(_Atlas(_MSMAll)?)?_hp\d+_clean(_[rt]clean)*(\.dtseries\.nii|\.nii\.gz)")


class HcpRuns(NiftiRuns):
    name = "hcp"
    origin = "Resting-state runs denoised by the HCP pipelines were averaged within {regions}."

    def find_runs(self) -> Listing:
        path = self.paths[0].rstrip("/")
        if path.endswith((".nii", ".nii.gz")):
            return super().find_runs()
        folders = match_pattern(f"{path}/{_RESULTS}" if ID in path else f"{path}/{ID}/{_RESULTS}")
        files = {
            person: [file for folder in own for file in _denoised_files(folder)]
            for person, own in folders.items()
        }
        # Everyone gets the same processing: the commonest, and of equals the furthest taken.
        counts = Counter(ending for own in files.values() for ending in {e for _, e in own})
        best = max(
            counts,
            key=lambda end: (("dtseries" in end) == self.wants_cifti, counts[end], len(end), end),
            default=None,
        )
        listing = {}
        for person, own in files.items():
            stems = [stem for stem, ending in own if ending == best]
            single = [stem for stem in stems if not stem.endswith(_JOINED_FOLDER)]
            listing[person] = [Run((f"{stem}{best}",)) for stem in sorted(single or stems)]
        return listing

    def describe_origin(self, regions: str, runs: list["Record"]) -> str:
        version = _DENOISED.search(runs[0]["file_name"])
        return self.origin.format(regions=regions) + (
            f" Their names end in {version[0]}." if version else ""
        )

    def describe_sought(self) -> str:
        return f"3T run named like {_RESULTS}/rfMRI_REST1_LR/*_hp2000_clean*"

    def files_for_cleaning(self, run: Run) -> list[str]:
        return [_motion_file(run)]

    def annotate(self, run: Run, series: "Series") -> "Series":
        from memm.imaging.formats import hcp_displacement

        return replace(series, mean_fd=hcp_displacement(_motion_file(run)))


def _denoised_files(results: str) -> list[tuple[str, str]]:
    """Each file's path, split after the run's name."""
    return [
        (f"{results}/{run}/{run}", name.removeprefix(run))
        for run in names_in(results)
        if _RUN_FOLDER.fullmatch(run) or run == _JOINED_FOLDER
        for name in names_in(f"{results}/{run}")
        if _DENOISED.fullmatch(name.removeprefix(run))
    ]


def _motion_file(run: Run) -> str:
    return f"{run.path.rpartition('/')[0]}/Movement_Regressors.txt"
