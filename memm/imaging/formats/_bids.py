"""What BIDS file names say, and which files belong to a run."""

import os
import re
from pathlib import PurePath

FSL_TEMPLATE = "MNI152NLin6Asym"

_NATIVE_SPACES = {"T1w", "T2w", "anat", "func", "run", "boldref", "sbref", "individual", "orig"}
_ENTITY = re.compile(r"(?:^|_)([a-z]+)-([A-Za-z0-9+]+)")
_TEMPLATE = re.compile(r"MNI152(?:NLin(?:6|2009[abc])A?Sym|Lin)", re.IGNORECASE)
# These tell apart the outputs made from one acquisition.
_OUTPUT_KEYS = ("space", "cohort", "res", "den", "atlas", "seg", "stat", "desc")
_SESSION = re.compile(r"(?:^|[_/])ses-([A-Za-z0-9+]+)")


def entities(path: str) -> dict[str, str]:
    return dict(_ENTITY.findall(path.rpartition("/")[2]))


def is_native_space(space: str | None) -> bool:
    return space in _NATIVE_SPACES


def template_in_name(path: str) -> str | None:
    """The template that a file's name mentions, if any."""
    space = entities(path).get("space")
    if space and not is_native_space(space):
        return space
    match = _TEMPLATE.search(PurePath(path).name)
    return match[0] if match else None


def sidecar_of(bold: str) -> str:
    return re.sub(r"(\.dtseries)?\.nii(\.gz)?$", "", bold) + ".json"


def masks_of(bold: str) -> list[str]:
    """The names that a run's brain mask may have: whoever unpacked the run may have it too."""
    stem = re.sub(r"_desc-[A-Za-z0-9]+_bold\.nii(\.gz)?$", "", bold) + "_desc-brain_mask.nii"
    return [f"{stem}.gz", stem] if bold.endswith(".nii") else [f"{stem}.gz"]


def confound_files_of(bold: str) -> list[str]:
    """The names that fMRIPrep's versions and options give a run's confound table, best first."""
    stems = dict.fromkeys(stem_of(bold, *keys) for keys in ((), ("echo",), ("echo", "part")))
    return [
        f"{stem}_desc-confounds_{end}.tsv" for stem in stems for end in ("timeseries", "regressors")
    ]


def without_entities(path: str, *keys: str) -> str:
    folder, slash, name = path.rpartition("/")
    return folder + slash + re.sub(f"_(?:{'|'.join(keys)})-[A-Za-z0-9+]+", "", name)


def without_output_entities(path: str, *more_keys: str) -> str:
    return without_entities(path, *_OUTPUT_KEYS, *more_keys)


def stem_of(path: str, *more_keys: str) -> str:
    """The start of the name that all of a run's outputs share."""
    return without_output_entities(path, *more_keys).rpartition("_")[0]


def session_of(path: str) -> str | None:
    sessions = _SESSION.findall(path)
    return sessions[-1] if sessions else None


def subject_folders(root: str) -> dict[str, str]:
    """Each `sub-*` folder of a derivatives folder, by the ID that follows `sub-`."""
    root = root.rstrip("/")
    people = (name.removeprefix("sub-") for name in names_in(root) if name.startswith("sub-"))
    # sub-01.html is a report
    return {person: f"{root}/sub-{person}" for person in people if person and "." not in person}


def functional_files(subject_folder: str, task: str, endings: tuple[str, ...]) -> list[str]:
    """A subject's files of one task, from all sessions."""
    folders = [subject_folder]
    folders += [f"{subject_folder}/{n}" for n in names_in(subject_folder) if n.startswith("ses-")]
    return [
        f"{folder}/func/{name}"
        for folder in folders
        for name in names_in(f"{folder}/func")
        if name.endswith(endings) and name.startswith("sub-") and f"_task-{task}_" in name
    ]


def names_in(folder: str) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 (pathlib is slow at 40,000 folders)
    except OSError:
        return []
