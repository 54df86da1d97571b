"""A CIFTI label file, and which of a dense run's rows belong to each of its regions."""

import hashlib

import numpy as np
from nibabel.affines import apply_affine

from memm._errors import input_error
from memm.imaging._faults import UnusableScan
from memm.imaging.atlas._base import Atlas
from memm.imaging.formats import Cifti


class CiftiAtlas(Atlas):
    def __init__(self, path: str) -> None:
        file = Cifti(path, "dlabel")
        if file.columns != 1:
            raise input_error(
                path,
                f"it holds {file.columns} maps, so the atlas is unclear.",
                "Keep one, as with wb_command -cifti-merge.",
            )
        super().__init__(path, file.values()[0])
        self.names = file.label_names()
        self.sizes = np.bincount(self._regions)
        self._places = file.grayordinates()
        self._region_of_row = np.full(file.rows, -1)
        self._region_of_row[self._elements] = self._regions

    def fingerprint(self) -> str:
        places = self._places
        arrays = [self._region_of_row, np.array(self.labels), places.voxel_rows, places.voxels]
        arrays += [array for pair in places.vertices.values() for array in pair]
        arrays += [places.grid.affine] if places.grid else []
        content = b"".join(array.tobytes() for array in arrays)
        return hashlib.sha256(content + repr(places.meshes).encode()).hexdigest()

    def centres(self) -> np.ndarray:
        """A CIFTI file places its voxels, but not its vertices."""
        points = np.full((len(self._region_of_row), 3), np.nan)
        if grid := self._places.grid:
            points[self._places.voxel_rows] = apply_affine(grid.affine, self._places.voxels)
        return np.column_stack([self._regional_mean(axis) for axis in points[self._elements].T])

    def regions_of_rows(self, run: Cifti) -> np.ndarray:
        """Each row's region or -1, by vertex and voxel: the two files' rows often differ."""
        own, theirs = self._places, run.grayordinates()
        regions = np.full(run.rows, -1)
        for structure in own.meshes.keys() & theirs.meshes.keys():
            size, their_size = own.meshes[structure], theirs.meshes[structure]
            if size != their_size:
                detail = (
                    f"Its surfaces have {their_size:,} vertices and the atlas's {size:,}. Give the "
                    "atlas on the run's mesh."
                )
                raise UnusableScan("atlas on another mesh", run.path, detail)
            own_rows, own_vertices = own.vertices[structure]
            rows, vertices = theirs.vertices[structure]
            regions[rows] = self._look_up(own_rows, own_vertices, vertices)
        if own.grid and theirs.grid and (self._region_of_row[own.voxel_rows] >= 0).any():
            if not own.grid.shares_voxels_with(theirs.grid):
                detail = "Its voxels are not the atlas's. Give the atlas on the run's grid."
                raise UnusableScan("atlas on another mesh", run.path, detail)
            to_own = np.linalg.inv(own.grid.affine) @ theirs.grid.affine
            voxels = np.rint(apply_affine(to_own, theirs.voxels)).astype(int)
            digits = [1 << 40, 1 << 20, 1]  # a number for each voxel, even one beyond the grid
            regions[theirs.voxel_rows] = self._look_up(
                own.voxel_rows, own.voxels @ digits, voxels @ digits
            )
        return regions

    def _look_up(self, rows: np.ndarray, places: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        order = np.argsort(places)
        nearest = order[np.searchsorted(places, wanted, sorter=order) % len(order)]
        return np.where(places[nearest] == wanted, self._region_of_row[rows[nearest]], -1)
