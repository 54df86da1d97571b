"""Regional means of a CIFTI dense series, a few grayordinates at a time."""

import numpy as np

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
    totals, ones = list(sums), np.ones(run.columns)
    for block in run.blocks():
        rows = slice(start, start := start + len(block))
        own = regions[rows]
        if (own < 0).all():
            continue
        values = block.astype(np.float64)
        with np.errstate(invalid="ignore"):
            own[~np.isfinite(values @ ones)] = -1
        # A row is long enough that this loop beats a sparse product.
        for region, row in zip(own.tolist(), values, strict=True):
            if region >= 0:
                totals[region] += row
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
