"""CIFTI-2 headers: dense series and labels, parcellated series and matrices."""

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import numpy as np
from nibabel import cifti2

from memm.imaging._faults import UnusableScan
from memm.imaging.formats._nifti import Grid, is_cifti, read_header, read_volumes, scaling
from memm.imaging.formats._streams import open_stream

# Each kind of file by what its two dimensions hold.
_KINDS = {
    ("SERIES", "BRAIN_MODELS"): "dtseries",
    ("LABELS", "BRAIN_MODELS"): "dlabel",
    ("SCALARS", "BRAIN_MODELS"): "dscalar",
    ("SERIES", "PARCELS"): "ptseries",
    ("SCALARS", "PARCELS"): "pscalar",
    ("PARCELS", "PARCELS"): "pconn",
    ("BRAIN_MODELS", "BRAIN_MODELS"): "dconn",
}
_HEADER_BYTES = 544
_INDEX_LIST = re.compile(rb"<(VertexIndices|VoxelIndicesIJK|Vertices)\b([^>/]*)>([^<]*)")


class Grayordinates(NamedTuple):
    """Where each row of a dense file lies."""

    meshes: dict[str, int]  # each surface's number of vertices
    vertices: dict[str, tuple[np.ndarray, np.ndarray]]  # each surface's rows, and their vertices
    voxel_rows: np.ndarray
    voxels: np.ndarray  # their indices in `grid`
    grid: Grid | None


class Cifti:
    """The header of a CIFTI file, which must be of the given kind."""

    def __init__(self, path: str, kind: str) -> None:
        self.path = path
        self.header = read_header(path)
        if not is_cifti(self.header):
            raise UnusableScan(f"not a CIFTI {kind}", path, f"Give a .{kind}.nii file.")
        self.columns, self.rows = map(int, self.header["dim"][5:7])
        try:
            self._parse()
            holds = (each.indices_map_to_data_type for each in self._maps)
            found = _KINDS.get(tuple(name.removeprefix("CIFTI_INDEX_TYPE_") for name in holds))  # type: ignore[arg-type]
        except (
            ExpatError,
            cifti2.Cifti2HeaderError,
            struct.error,
            ValueError,
            LookupError,
        ) as error:
            detail = f"Its header is not CIFTI-2 ({error}); try wb_command -file-convert."
            raise UnusableScan("file damaged", path, detail) from None
        if found != kind:
            detail = (
                f"It is {f'a {found}' if found else 'of another kind'}; give a .{kind}.nii file."
            )
            raise UnusableScan(f"not a CIFTI {kind}", path, detail)

    def _parse(self) -> None:
        with open_stream(self.path) as stream:
            extensions = stream.read(self.header.get_data_offset())[_HEADER_BYTES:]
        while True:
            size, code = struct.unpack_from(f"{self.header.endianness}2i", extensions)
            if code == cifti2.Cifti2Extension.code:
                break
            extensions = extensions[max(size, 8) :]
        xml = extensions[8:size].rstrip(b"\0")
        # nibabel builds the lists of indices an item at a time, which takes longer than reading
        # the whole run. It gets placeholders, and NumPy reads the lists.
        self._index_lists = [match[3] for match in _INDEX_LIST.finditer(xml)]
        short = _INDEX_LIST.sub(rb"<\1\2>0 0 0", xml)
        matrix = cifti2.Cifti2Extension(code, short).get_content().matrix
        self._maps: list[Any] = [matrix.get_index_map(dimension) for dimension in (0, 1)]

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield some rows at a time, as stored: not yet scaled."""
        return read_volumes(self.path)

    def values(self) -> np.ndarray:
        """All of a small file, as columns × rows: volumes × parcels, say."""
        slope, intercept = scaling(self.header)
        return np.vstack(list(self.blocks())).T.astype(np.float64) * slope + intercept

    def repetition_time(self) -> float | None:
        series = self._maps[0]
        step = series.series_step * 10.0**series.series_exponent
        return step if series.series_unit == "SECOND" and step > 0 else None

    def parcel_names(self, dimension: int = 1) -> list[str]:
        names = [parcel.name.strip() for parcel in self._maps[dimension].parcels]
        self._require_length(len(names), (self.columns, self.rows)[dimension])
        return names

    def label_names(self) -> dict[int, str]:
        table = next(self._maps[0].named_maps).label_table
        return {int(key): label.label for key, label in table.items()}

    def grayordinates(self) -> Grayordinates:
        models, volume = list(self._maps[1].brain_models), self._maps[1].volume
        self._require_length(sum(model.index_count for model in models), self.rows)
        self._require_length(len(self._index_lists), len(models))
        meshes, vertices = {}, {}
        voxel_rows, voxels = [np.empty(0, int)], [np.empty((0, 3), int)]
        for model, text in zip(models, self._index_lists, strict=True):
            indices = np.fromstring(text, int, sep=" ")
            rows = model.index_offset + np.arange(model.index_count)
            if model.model_type == "CIFTI_MODEL_TYPE_SURFACE":
                self._require_length(len(indices), len(rows))
                meshes[model.brain_structure] = model.surface_number_of_vertices
                vertices[model.brain_structure] = rows, indices
            else:
                self._require_length(len(indices), 3 * len(rows))
                voxel_rows.append(rows)
                voxels.append(indices.reshape(-1, 3))
        grid = None
        if volume is not None and len(voxels) > 1:
            transform = volume.transformation_matrix_voxel_indices_ijk_to_xyz
            to_mm = np.diag([10.0 ** (transform.meter_exponent + 3)] * 3 + [1])
            grid = Grid(tuple(volume.volume_dimensions), to_mm @ transform.matrix)
        return Grayordinates(meshes, vertices, np.concatenate(voxel_rows), np.vstack(voxels), grid)

    def _require_length(self, found: int, expected: int) -> None:
        if found != expected:
            detail = "Its header does not describe its data; fetch it again."
            raise UnusableScan("file damaged", self.path, detail)


def starts_as_cifti(content: bytes) -> bool:
    """CIFTI is NIfTI-2, whose header starts with its size and then this mark."""
    return content[4:7] == b"n+2"
