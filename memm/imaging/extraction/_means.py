"""Regional means of a run, computed while it is being decompressed."""

from collections.abc import Callable

import nibabel as nib
import numpy as np

from memm.imaging.atlas import Weights
from memm.imaging.formats import read_volumes, scaling


def regional_means(
    path: str, header: nib.Nifti1Header, weights: Weights
) -> tuple[np.ndarray, np.ndarray]:
    """Return the volumes × regions series (NaN for a region with no voxel) and each coverage.

    Coverage is the share of a region whose voxels are in view, finite and not constant.
    """
    while True:
        sums, weights, constant, broken = _one_pass(path, weights)
        if not broken.any():
            break
        # Leaving a voxel out of only some volumes would put steps into its region's mean.
        weights = weights.restricted_to(~broken)
    totals = weights.matrix.sum(axis=1)
    slope, intercept = scaling(header)
    series = sums / np.where(totals > 0, totals, np.nan) * slope + intercept
    varying = np.ones(len(weights.voxels))
    varying[constant] = 0
    return series, np.round(weights.matrix @ varying, 9)


def _one_pass(path: str, weights: Weights) -> tuple[np.ndarray, Weights, np.ndarray, np.ndarray]:
    """Return the sums, the weights used, and which columns never changed or turned non-finite."""
    sums: list[np.ndarray] = []
    for block in read_volumes(path):
        if not sums:
            # Voxels that are NaN throughout, the usual case, cost no second pass.
            weights = weights.restricted_to(np.isfinite(block[0, weights.voxels]))
            product = _product_with(weights)
            first = block[0, weights.voxels]
            constant = np.arange(len(first))
            broken = np.zeros(len(first), bool)
        with np.errstate(invalid="ignore"):
            sums.append(product(block))
        if len(constant):
            now = block.take(weights.voxels[constant], axis=1)
            constant = constant[(now == first[constant]).all(axis=0)]
        if not np.isfinite(sums[-1]).all():
            broken |= ~np.isfinite(block[:, weights.voxels]).all(axis=0)
    return np.vstack(sums), weights, constant, broken


def _product_with(weights: Weights) -> Callable[[np.ndarray], np.ndarray]:
    """The map from volumes × voxels to volumes × regions, summing in double precision."""
    matrix = weights.matrix
    counts = np.diff(matrix.indptr)
    starts, filled = matrix.indptr[:-1][counts > 0], np.flatnonzero(counts)
    row_weights = matrix.data[starts]
    if not matrix.nnz or (matrix.data != np.repeat(row_weights, counts[filled])).any():
        return lambda block: (matrix @ block.take(weights.voxels, axis=1).T.astype(np.float64)).T

    # Without a warp a region's weights are all equal, and plain sums take two thirds of the time.
    by_region = weights.voxels[matrix.indices]

    def product(block: np.ndarray) -> np.ndarray:
        sums = np.zeros((len(block), len(counts)))
        values = block.take(by_region, axis=1, mode="wrap")  # the fastest mode; none does wrap
        sums[:, filled] = np.add.reduceat(values, starts, axis=1, dtype=np.float64) * row_weights
        return sums

    return product
