"""fMRIPrep's derivatives: preprocessed runs with their masks and confound tables."""

from dataclasses import replace
from typing import TYPE_CHECKING

from memm.imaging._run import Listing, Run
from memm.imaging.formats import (
    FSL_TEMPLATE,
    confound_files_of,
    entities,
    functional_files,
    is_native_space,
    masks_of,
    stem_of,
    subject_folders,
    template_in_name,
)
from memm.imaging.sources._nifti import NiftiRuns
from memm.imaging.sources._patterns import ID, match_pattern

if TYPE_CHECKING:
    from memm.imaging._series import Series

_ENDINGS = ("_desc-preproc_bold.nii.gz", "_desc-preproc_bold.nii", "_bold.dtseries.nii")


class FmriprepDerivatives(NiftiRuns):
    name = "fmriprep"
    origin = "Resting-state runs preprocessed by fMRIPrep were averaged within {regions}."
    has_confounds = True
    names_space = True
    usual_template = "MNI152NLin2009cAsym"

    def find_runs(self) -> Listing:
        imaging, path = self.imaging, self.paths[0]
        space = (
            imaging.get("scan_space")
            or imaging.get("atlas_space")
            or template_in_name(self.atlas_file or "")
            or (FSL_TEMPLATE if self.atlas_file else self.usual_template)
        )
        if ID in path:
            files = match_pattern(path)
        else:
            files = {
                person: functional_files(folder, imaging["task"], _ENDINGS)
                for person, folder in subject_folders(path).items()
            }
        return {
            person: [Run((file,)) for file in _one_file_per_run(paths, space, self.wants_cifti)]
            for person, paths in files.items()
        }

    def describe_sought(self) -> str:
        return f"scan of task {self.imaging['task']!r}"

    def files_read(self, run: Run) -> list[str]:
        return super().files_read(run) + ([] if self.wants_cifti else masks_of(run.path))

    def files_for_cleaning(self, run: Run) -> list[str]:
        tables = confound_files_of(run.path)
        compcor_sidecars = [f"{table.removesuffix('.tsv')}.json" for table in tables]
        return super().files_for_cleaning(run) + tables + compcor_sidecars

    def masks(self, run: Run) -> tuple[str, ...]:
        from memm.imaging.formats import exists

        return super().masks(run) + tuple(filter(exists, masks_of(run.path)))

    def annotate(self, run: Run, series: "Series") -> "Series":
        from memm.imaging.formats import tabled_displacement

        return replace(series, mean_fd=tabled_displacement(confound_files_of(run.path)))


def _one_file_per_run(files: list[str], space: str, cifti: bool) -> list[str]:
    """Of one acquisition's copies in several spaces or resolutions, keep the most fitting."""
    if len(files) < 2:
        return files

    def misfit(path: str) -> tuple[bool | str, ...]:
        found = entities(path)
        own = found.get("space", "func")
        other_resolution = found.get("res") not in ("2", "02") and found.get("den") != "91k"
        other_kind = path.endswith(".dtseries.nii") != cifti
        return (
            other_kind,
            is_native_space(own),
            own != space,
            "MNI152" not in own,
            other_resolution,
            path,
        )

    best: dict[str, str] = {}
    for path in sorted(files, key=misfit):
        best.setdefault(stem_of(path, "echo"), path)
    return sorted(best.values())  # a run that is only native stays, to be refused and counted
