"""Regional means of a CIFTI dense series, a few grayordinates at a time."""

import numpy as np
from scipy import sparse

from memm.imaging._faults import UnusableScan
from memm.imaging._series import Series, refuse_blank_volumes
from memm.imaging.atlas import CiftiAtlas
from memm.imaging.formats import Cifti, scaling


def read_dense_series(run: Cifti, atlas: CiftiAtlas) -> Series:
    """As for voxels, a grayordinate with a gap is left out, and a constant one is not coverage."""
    regions = atlas.regions_of_rows(run)
    if (regions < 0).all():
        detail = "None of its vertices or voxels is labelled in the atlas; check that they match."
        raise UnusableScan("no region in view", run.path, detail)
    count = len(atlas.labels)
    sums, varying, start = np.zeros((count, run.columns)), np.zeros(run.rows, bool), 0
    for block in run.blocks():
        rows = slice(start, start := start + len(block))
        own = regions[rows]
        if (own < 0).all():
            continue
        present, block_sums = _sums_by_region(block, own)
        if not np.isfinite(block_sums).all():
            own[~np.isfinite(block).all(axis=1)] = -1
            present, block_sums = _sums_by_region(block, own)
        sums[present] += block_sums
        varies = block[:, 0] != block[:, -1]  # which settles nearly every row
        varies[~varies] = (block[~varies] != block[~varies, :1]).any(axis=1)
        varying[rows] = varies
    used = regions >= 0
    sizes = np.bincount(regions[used], minlength=count)
    slope, intercept = scaling(run.header)
    values = sums.T / np.where(sizes > 0, sizes, np.nan) * slope + intercept
    refuse_blank_volumes(values, run.path)
    return Series(
        regions=[str(label) for label in atlas.labels],
        values=values,
        coverage=np.bincount(regions[used & varying], minlength=count) / atlas.sizes,
        volumes=run.columns,
        t_r=run.repetition_time(),
    )


def _sums_by_region(block: np.ndarray, regions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The regions that a block's rows belong to, and each one's sum in double precision."""
    rows = np.flatnonzero(regions >= 0)
    rows = rows[np.argsort(regions[rows], kind="stable")]
    present, starts = np.unique(regions[rows], return_index=True)
    entries = np.ones(len(rows)), rows, np.append(starts, len(rows))
    return present, sparse.csr_array(entries, (len(present), len(block))) @ block.astype(np.float64)
