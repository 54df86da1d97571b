"""Recognising XCP-D's outputs, whichever source reads them, and naming the files beside them."""

import re

from memm.imaging.formats._bids import stem_of, without_entities

_SERIES = re.compile(r"_(?:stat-mean_)?timeseries\.(?:tsv|ptseries\.nii)$")
_DENOISED = re.compile(r"_desc-(?:denoised|interpolated)\w*_bold\.")
_MATRIX = re.compile(r"_stat-pearsoncorrelation_")


def is_xcpd_series(path: str) -> bool:
    return bool(_SERIES.search(path)) and _is_bids(path)


def is_xcpd_output(path: str) -> bool:
    name = path.rpartition("/")[2]
    return _is_bids(name) and any(kind.search(name) for kind in (_SERIES, _DENOISED, _MATRIX))


def outlier_files_of(path: str) -> list[str]:
    return [f"{stem}_outliers.tsv" for stem in _stems(path)]


def motion_files_of(path: str) -> list[str]:
    """Older versions name the table after its filtering."""
    return [f"{stem}{desc}_motion.tsv" for stem in _stems(path) for desc in ("_desc-filtered", "")]


def coverage_files_of(path: str) -> list[str]:
    if not is_xcpd_series(path):
        return []
    ending = "_stat-coverage_bold.tsv" if "_stat-mean_" in path else "_coverage.tsv"
    return list(
        dict.fromkeys(_SERIES.sub(ending, p) for p in (path, without_entities(path, "den")))
    )


def without_concatenations(paths: list[str]) -> list[str]:
    """XCP-D joins a person's runs under their name less `run` and `dir`, beside the runs."""
    if len(paths) < 2:
        return paths
    joined = {
        shorter
        for path in filter(is_xcpd_output, paths)
        for keys in (("run",), ("run", "dir"))
        if (shorter := without_entities(path, *keys)) != path
    }
    return [path for path in paths if path not in joined]


def _is_bids(path: str) -> bool:
    return path.rpartition("/")[2].startswith("sub-")


def _stems(path: str) -> list[str]:
    return (
        list(dict.fromkeys([stem_of(path), stem_of(path, "echo")])) if is_xcpd_output(path) else []
    )
