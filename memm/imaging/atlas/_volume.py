"""A label image, and the weights that turn a run's voxels into regional means."""

import hashlib
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from nibabel.affines import apply_affine

from memm.imaging.atlas._base import Atlas
from memm.imaging.formats import (
    FSL_TEMPLATE,
    Grid,
    grid_of,
    read_image,
    resample_nearest,
    template_in_name,
)

if TYPE_CHECKING:
    from scipy import sparse


def fsl_template_grid(voxel_size: int) -> Grid:
    """FSL's MNI152 grid at 1 or 2 mm."""
    affine = np.diag([-voxel_size, voxel_size, voxel_size, 1.0])
    affine[:3, 3] = 90, -126, -72
    return Grid(tuple(size // voxel_size for size in (182, 218, 182)), affine)


def _template_of_grid(grid: Grid) -> str | None:
    def extent(grid: Grid) -> np.ndarray:
        """The same whichever way the axes run."""
        return np.sort(apply_affine(grid.affine, [(0, 0, 0), np.array(grid.shape) - 1]), axis=0)

    is_fsls = any(np.allclose(extent(grid), extent(fsl_template_grid(size))) for size in (1, 2))
    return FSL_TEMPLATE if is_fsls else None


class Weights(NamedTuple):
    """`matrix` is regions × voxels. A row sums to the share of its region that the run can see."""

    matrix: "sparse.csr_array"
    voxels: np.ndarray  # of each column, the position in a flat volume with x fastest

    @classmethod
    def from_entries(
        cls, regions: np.ndarray, voxels: np.ndarray, values: np.ndarray, region_count: int
    ) -> "Weights":
        """Add up the entries, and keep a column only for the voxels that have one."""
        from scipy import sparse  # which a CIFTI run does without

        used = np.bincount(voxels) > 0
        columns = (np.cumsum(used, dtype=np.int32) - 1)[voxels]
        shape = (region_count, int(used.sum()))
        matrix = sparse.csr_array((values, (regions.astype(np.int32), columns)), shape=shape)
        return cls(matrix, np.flatnonzero(used))

    def restricted_to(self, keep: np.ndarray) -> "Weights":
        return self if keep.all() else Weights(self.matrix[:, keep], self.voxels[keep])


class Placement(NamedTuple):
    """The atlas on another grid: its labelled voxels, their regions and their shares of those."""

    voxels: np.ndarray
    regions: np.ndarray
    shares: np.ndarray


class VolumeAtlas(Atlas):
    def __init__(self, path: str, template: str | None = None) -> None:
        data, header = read_image(path)
        super().__init__(path, data.ravel(order="F"))
        self.grid = grid_of(header)
        self._last_placement: tuple[Grid, Placement] | None = None
        self.template = template or template_in_name(path) or _template_of_grid(self.grid)

    def fingerprint(self) -> str:
        content = self._elements.tobytes() + self._regions.tobytes() + self.grid.affine.tobytes()
        return hashlib.sha256(content + repr((self.grid.shape, self.labels)).encode()).hexdigest()

    def centres(self) -> np.ndarray:
        return np.column_stack([self._regional_mean(axis) for axis in self._points().T])

    def placed_on(self, grid: Grid) -> Placement:
        # A cohort mostly shares one grid, so remembering the last saves nearly all resampling.
        if self._last_placement is None or not self._last_placement[0].same_as(grid):
            self._last_placement = grid, self._place(grid)
        return self._last_placement[1]

    def weights_on(self, grid: Grid) -> Weights:
        """For a run in the atlas's space."""
        voxels, regions, shares = self.placed_on(grid)
        return Weights.from_entries(regions, voxels, shares, len(self.labels))

    def _place(self, grid: Grid) -> Placement:
        if grid.same_as(self.grid):
            return Placement(
                self._elements, self._regions, 1 / np.bincount(self._regions)[self._regions]
            )
        numbered = np.zeros(np.prod(self.grid.shape), np.int32)
        numbered[self._elements] = self._regions + 1
        numbered = numbered.reshape(self.grid.shape, order="F")
        numbered = resample_nearest(numbered, self.grid, grid).ravel(order="F")
        voxels = np.flatnonzero(numbered)
        regions = numbered[voxels] - 1
        # Resampling hides what lies beyond the grid's edge, which coverage must count as lost.
        positions = apply_affine(np.linalg.inv(grid.affine), self._points())
        inside = ((positions >= -0.5) & (positions <= np.array(grid.shape) - 0.5)).all(axis=1)
        in_view = np.maximum(self._regional_mean(inside), 1e-6)
        return Placement(voxels, regions, in_view[regions] / np.bincount(regions)[regions])

    def _points(self) -> np.ndarray:
        indices = np.unravel_index(self._elements, self.grid.shape, order="F")
        return apply_affine(self.grid.affine, np.column_stack(indices))
