"""The imaging stage for a notebook: regional series and their connectivity."""

import os
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nibabel as nib
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from memm._errors import MemmError
from memm._files import PathLike
from memm.imaging._one_scan import read_one_scan
from memm.imaging.connectivity import SEPARATOR, fisher_z, require_measure
from memm.imaging.extraction import Cleaning

Image = PathLike | nib.Nifti1Image | np.ndarray


def regional_series(
    bold: Image,
    atlas: Image,
    labels: PathLike | None = None,
    *,
    mask: Image | None = None,
    warp: PathLike | None = None,
    scan_space: str | None = None,
    min_coverage: float = 0.0,
    **cleaning: Any,
) -> pd.DataFrame:
    """Average a run within each region of an atlas.

    Parameters
    ----------
    bold : path, NIfTI image or array of shape (x, y, z, volumes)
        The run: NIfTI, a CIFTI dense series, or a zip of UK Biobank field 20227.
        A file is streamed. Masked voxels of a masked array are left out.
    atlas : path, NIfTI image or array of shape (x, y, z)
        The label image (0 is background), a CIFTI label file, or the name of an atlas to fetch.
        Arrays have no position, so they go only with arrays of the same shape.
    labels : path, optional
        The table that names the label values. Without it, a CIFTI or fetched atlas has its own
        names, and any other's regions go by their values.
    mask : path, NIfTI image or array, optional
        A brain mask; voxels outside it are left out.
    warp : path, optional
        The FNIRT warp from a native-space run to the atlas's template.
    scan_space : str, optional
        The run's template, to vouch for a standard-space run whose header looks native.
    min_coverage : float, default 0
        A region is missing if the run covers less than this share of it.
    **cleaning
        Keys of the config's ``imaging.cleaning``, such as ``detrend=True`` or ``low_pass=0.1``.
        Nothing is cleaned unless asked.

    Returns
    -------
    pandas.DataFrame
        A row for each volume kept and a column for each region. A missing or flat region is NaN.

    Examples
    --------
    >>> import memm, numpy as np
    >>> atlas = np.repeat([1, 2, 5], 16).reshape(3, 4, 4)
    >>> bold = np.random.default_rng(0).normal(size=(3, 4, 4, 50))
    >>> series = memm.regional_series(bold, atlas)
    >>> series.shape, list(series)
    ((50, 3), ['1', '2', '5'])
    """
    images = [bold, atlas] if mask is None else [bold, atlas, mask]
    shapes = [image.shape[:3] for image in images if isinstance(image, np.ndarray)]
    if shapes and (len(shapes) < len(images) or len(set(shapes)) > 1):
        raise MemmError(
            "An array has no position in space. Give bold, atlas and mask all as arrays with the "
            "same first three dimensions, or all as images."
        )
    with TemporaryDirectory() as folder:
        series, present, notes = read_one_scan(
            _as_file(bold, Path(folder, "bold.nii")),
            _as_file(atlas, Path(folder, "atlas.nii")),
            labels,
            None if mask is None else _as_file(mask, Path(folder, "mask.nii")),
            warp,
            scan_space,
            min_coverage,
            Cleaning(**cleaning),
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return pd.DataFrame(np.where(present, series.values, np.nan), columns=series.regions)


def connectivity_matrix(series: ArrayLike, measure: str = "pearson") -> pd.DataFrame:
    """Compute the Fisher z of the correlation between each pair of regions.

    Parameters
    ----------
    series : DataFrame or array of shape (volumes, regions)
        Regional time series. A row that is wholly NaN or masked is a censored volume. A region
        that is flat, or has any other gap, is missing.
    measure : {"pearson", "partial", "partial_ledoit_wolf"}, default "pearson"
        The correlation. A partial one is given all other regions that are not missing.

    Returns
    -------
    pandas.DataFrame
        Regions × regions, with 0 on the diagonal and NaN for a missing region.

    Examples
    --------
    >>> import memm, pandas as pd
    >>> series = pd.DataFrame({"A": [1, 2, 3, 4], "B": [1, 3, 2, 4]})
    >>> memm.connectivity_matrix(series).round(2)
         A    B
    A  0.0  1.1
    B  1.1  0.0
    """
    require_measure(measure)
    try:
        table = pd.DataFrame(series)  # masked entries become NaN
        values = table.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise MemmError(f"series must be a volumes × regions table of numbers ({error}).") from None
    values = values[np.isfinite(values).any(axis=1)]
    present = np.isfinite(values).all(axis=0) & (values != values[:1]).any(axis=0)
    if len(values) < 3 or present.sum() < 2:
        raise MemmError(
            f"series has {len(values)} volumes, and {present.sum()} regions that vary and have no "
            "gap. Give a row for each volume (3 or more) and a column for each region (2 or more)."
        )
    matrix = np.full((len(present), len(present)), np.nan)
    matrix[np.ix_(present, present)], note = fisher_z(values[:, present], measure)
    if note:
        warnings.warn(f"Runs like this {note}", stacklevel=2)
    return pd.DataFrame(matrix, table.columns, table.columns)


def connectivity_edges(series: ArrayLike, measure: str = "pearson") -> pd.Series:
    """Compute one person's row of mediators: each edge once, named as the workflow names it.

    Parameters
    ----------
    series : DataFrame or array of shape (volumes, regions)
        Regional time series, as for `connectivity_matrix`.
    measure : {"pearson", "partial", "partial_ledoit_wolf"}, default "pearson"
        The correlation.

    Returns
    -------
    pandas.Series
        Fisher z, indexed by ``A--B``.

    Examples
    --------
    >>> import memm, numpy as np, pandas as pd
    >>> runs = np.random.default_rng(0).normal(size=(10, 50, 3))
    >>> M = pd.DataFrame([memm.connectivity_edges(run) for run in runs])
    >>> M.shape, list(M)
    ((10, 3), ['0--1', '0--2', '1--2'])
    """
    matrix = connectivity_matrix(series, measure)
    first, second = np.triu_indices(len(matrix), k=1)
    names = [
        f"{a}{SEPARATOR}{b}" for a, b in zip(matrix.index[first], matrix.index[second], strict=True)
    ]
    return pd.Series(matrix.to_numpy()[first, second], names)


def _as_file(image: Image, scratch: Path) -> PathLike:
    """Images in memory go through a file, so that they meet the same checks."""
    if isinstance(image, str | os.PathLike):
        return image
    if isinstance(image, np.ndarray):
        image = nib.Nifti1Image(np.ma.filled(image.astype(np.float64), np.nan), np.eye(4))
    elif (name := image.get_filename()) and not image.in_memory:
        return name
    # Saving under the header's own type could round the values.
    nib.Nifti1Image(
        image.get_fdata(caching="unchanged"), image.affine, image.header, dtype="f8"
    ).to_filename(scratch)
    return scratch
