"""`memm connectivity`: one run's connectivity matrix."""

import csv
import math
from pathlib import Path

import numpy as np

from memm._errors import input_error
from memm._files import PathLike, written_whole
from memm._tables import escape
from memm.imaging._one_scan import read_one_scan
from memm.imaging.connectivity import fisher_z, require_measure
from memm.imaging.extraction import Cleaning


def connectivity_command(
    bold: PathLike,
    atlas: PathLike,
    labels: PathLike | None,
    out: PathLike,
    mask: PathLike | None = None,
    *,
    warp: PathLike | None = None,
    scan_space: str | None = None,
    measure: str = "pearson",
    min_coverage: float = 0.0,
    confounds: str = "none",
    global_signal: bool = False,
    detrend: bool = False,
    low_pass: float | None = None,
    high_pass: float | None = None,
    t_r: float | None = None,
) -> str:
    """Write a run's named, square Fisher-z matrix, with NA for a missing region.

    Parameters
    ----------
    bold : path
        A 4D NIfTI run, a CIFTI dense series, or a zip or folder of UK Biobank field 20227.
    atlas : path
        A label image, a CIFTI label file, or the name of an atlas to fetch.
    labels : path or None
        The table that names its label values. Without it, a CIFTI or fetched atlas has its own
        names, and any other's regions go by their values.
    out : path
        The TSV file to write.
    mask : path, optional
        A brain mask; voxels outside it are left out.
    warp : path, optional
        The FNIRT warp from a native-space run to the atlas's template.
    scan_space : str, optional
        The run's template, to vouch for a standard-space run whose header looks native.
    measure : {"pearson", "partial", "partial_ledoit_wolf"}
        The correlation.
    min_coverage : float
        A region is missing if the run covers less than this share of it.
    confounds : {"none", "simple", "scrubbing", "compcor", "ica_aroma"}
        nilearn's strategy for the fMRIPrep confound table beside the run.
    global_signal : bool
        Add the global signal to that strategy.
    detrend : bool
        Remove a linear trend.
    low_pass, high_pass : float, optional
        Butterworth cut-offs in Hz.
    t_r : float, optional
        The repetition time in seconds; by default the sidecar's, else the header's.

    Returns
    -------
    str
        What was written, and what was missing.
    """
    require_measure(measure)
    inputs = [path for path in (bold, atlas, labels, mask, warp) if path and Path(path).exists()]
    if Path(out).exists() and any(Path(out).samefile(path) for path in inputs):
        raise input_error(out, "this is one of the inputs.", "Choose another name for the output.")
    cleaning = Cleaning(
        confounds, global_signal, detrend=detrend, low_pass=low_pass, high_pass=high_pass, t_r=t_r
    )
    series, present, warnings = read_one_scan(
        bold, atlas, labels, mask, warp, scan_space, min_coverage, cleaning
    )
    names = series.regions
    edges, note = fisher_z(series.values[:, present], measure, series.independent_volumes)
    matrix = np.full((len(names), len(names)), np.nan)
    matrix[np.ix_(present, present)] = edges
    _write_matrix(names, matrix, out)

    counts = {
        "Regions that are NA, having no voxel or too little coverage": (
            len(names) - present.sum() - series.flat().sum()
        ),
        "Regions that are NA, being flat": series.flat().sum(),
        "Edges that are NA, joining two identical signals": np.isnan(edges).sum() // 2,
        "Regions kept with under half their volume covered (see --min-coverage)": (
            (series.coverage[present] < 0.5).sum()
        ),
    }
    lines = [
        f"Wrote {out}: Fisher z ({measure}) for {present.sum()} of {len(names)} regions, from "
        f"{len(series.values)} of {series.volumes} volumes.",
        *(f"{what}: {count}." for what, count in counts.items() if count),
        *warnings,
        *([f"Beware: runs like this {note}"] if note else []),
    ]
    return "\n".join(lines)


def _write_matrix(names: list[str], matrix: np.ndarray, out: PathLike) -> None:
    """As `write_table` would, but importing pandas takes longer than reading a CIFTI run."""
    cells = [escape(name.replace("\r", " ")) for name in names]
    with written_whole(out) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["name", *cells])
        for cell, row in zip(cells, matrix.tolist(), strict=True):
            writer.writerow([cell, *("NA" if math.isnan(z) else z for z in row)])
