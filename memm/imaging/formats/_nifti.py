"""NIfTI images: a run streamed a few volumes at a time, or a small image read whole."""

import io
import math
from collections.abc import Iterator
from typing import NamedTuple

import nibabel as nib
import numpy as np
from nibabel.spatialimages import HeaderDataError

from memm.imaging._faults import UnusableScan
from memm.imaging.formats._streams import open_stream

_HEADER_CLASSES = {348: nib.Nifti1Header, 540: nib.Nifti2Header}
_SECONDS = {"sec": 1.0, "msec": 1e-3, "usec": 1e-6}
# A 0.5 mm whole-head volume has 58 million voxels; far more means a damaged header.
_MAX_VOXELS = 200_000_000
# Small volumes are read several at once, since Python's overhead would outweigh them.
_BLOCK_BYTES = 500_000


class Grid(NamedTuple):
    shape: tuple[int, ...]
    affine: np.ndarray

    def same_as(self, other: "Grid") -> bool:
        return self.shape == other.shape and np.allclose(self.affine, other.affine, atol=1e-4)

    def shares_voxels_with(self, other: "Grid") -> bool:
        """Whether one grid is the other, flipped, cropped or padded."""
        mapping = (np.linalg.inv(self.affine) @ other.affine)[:3]
        whole = np.rint(mapping)
        return bool(np.allclose(mapping, whole, atol=1e-3) and np.abs(whole[:, :3]).sum() == 3)


def grid_of(header: nib.Nifti1Header) -> Grid:
    return Grid((*header.get_data_shape(), 1, 1)[:3], header.get_best_affine())


def volume_count(header: nib.Nifti1Header) -> int:
    return math.prod(header.get_data_shape()[3:])


def repetition_time(header: nib.Nifti1Header) -> float | None:
    """In seconds. Without a unit the number is usually a writer's default, so it is not used."""
    try:
        unit = _SECONDS.get(header.get_xyzt_units()[1])
    except KeyError:
        return None
    step = float(header["pixdim"][4])
    return step * unit if unit and step > 0 else None


def read_header(path: str) -> nib.Nifti1Header:
    with open_stream(path) as stream:
        return _parse_header(stream, path)


def is_cifti(header: nib.Nifti1Header) -> bool:
    return 3000 <= header["intent_code"] < 3100 or (
        header["sizeof_hdr"] == 540 and header["dim"][0] == 6 and (header["dim"][1:5] == 1).all()
    )


def read_volumes(path: str) -> Iterator[np.ndarray]:
    """Yield blocks of volumes × voxels (x fastest), as stored: not yet scaled.

    For CIFTI the blocks are grayordinates (or parcels) × volumes.
    """
    with open_stream(path) as stream:
        header = _parse_header(stream, path)
        size = len(header.binaryblock)
        # Some writers leave the offset at 0; the data then follows the extension flag.
        stream.read(max(header.get_data_offset(), size + 4) - size)
        dtype, expected = header.get_data_dtype(), volume_count(header)
        voxels, unit = math.prod(grid_of(header).shape), "volumes"
        if is_cifti(header):
            voxels, expected, unit = int(header["dim"][5]), int(header["dim"][6]), "rows"
        volume_bytes = voxels * dtype.itemsize
        rows = _BLOCK_BYTES // volume_bytes + 1
        for done in range(0, expected, rows):
            wanted = min(rows, expected - done) * volume_bytes
            if len(data := stream.read(wanted)) < wanted:
                count = done + len(data) // volume_bytes
                detail = f"It ends after {count} of {expected} {unit}; fetch it again."
                raise UnusableScan("file damaged", path, detail)
            yield np.frombuffer(data, dtype).reshape(-1, voxels)
        while stream.read(1 << 20):  # gzip verifies its checksum only at the very end
            pass


def scaling(header: nib.Nifti1Header) -> tuple[float, float]:
    slope, intercept = header.get_slope_inter()
    return (1.0, 0.0) if slope is None else (slope, intercept or 0.0)


def read_image(path: str, volumes: int = 1) -> tuple[np.ndarray, nib.Nifti1Header]:
    """Read a scaled image that must have this many volumes: 3D if one, else 4D."""
    header = read_header(path)
    if is_cifti(header):
        raise UnusableScan("image of the wrong shape", path, "It is CIFTI; give a NIfTI volume.")
    if volume_count(header) != volumes:
        detail = f"Its shape is {header.get_data_shape()}, where {volumes} volume(s) are expected."
        raise UnusableScan("image of the wrong shape", path, detail)
    data = np.concatenate([block.astype(np.float64).ravel() for block in read_volumes(path)])
    slope, intercept = scaling(header)
    if (slope, intercept) != (1.0, 0.0):
        data = data * slope + intercept
    shape = grid_of(header).shape + ((volumes,) if volumes > 1 else ())
    return data.reshape(shape, order="F"), header


def resample_nearest(data: np.ndarray, source: Grid, target: Grid) -> np.ndarray:
    if source.same_as(target):
        return data
    if source.shares_voxels_with(target):
        mapping = np.rint(np.linalg.inv(source.affine) @ target.affine).astype(np.int32)[:3]
        indices = np.tensordot(mapping[:, :3], np.indices(target.shape, np.int32), 1)
        indices += mapping[:, 3, None, None, None]
        inside = ((indices >= 0) & (indices < np.reshape(source.shape, (3, 1, 1, 1)))).all(axis=0)
        return np.where(inside, data[tuple(np.where(inside, indices, 0))], 0)
    # Importing nilearn takes as long as reading a whole run, so it waits until it is needed.
    from nilearn.image import resample_img
    from nilearn.image.resampling import BoundingBoxError

    try:
        image = resample_img(
            nib.Nifti1Image(data.astype(np.int32), source.affine),
            target_affine=target.affine,
            target_shape=target.shape,
            interpolation="nearest",
        )
    except BoundingBoxError:  # the two do not overlap
        return np.zeros(target.shape, np.int32)
    return np.asarray(image.dataobj)


def _parse_header(stream: io.BufferedIOBase, path: str) -> nib.Nifti1Header:
    start = stream.read(4)
    sizes = {int.from_bytes(start, "little"), int.from_bytes(start, "big")} & set(_HEADER_CLASSES)
    size = sizes.pop() if sizes else 0
    block = start + stream.read(max(size - 4, 0))
    fix = "Give a .nii or .nii.gz file."
    if not size or len(block) < size:
        raise UnusableScan("not a NIfTI image", path, fix)
    header = _HEADER_CLASSES[size](block, check=False)
    if not header["magic"].item().startswith(b"n+"):
        raise UnusableScan("not a NIfTI image", path, fix)
    try:
        grid = grid_of(header)
        scaling(header)
        sound = (
            header.get_data_dtype().kind in "iuf"
            and min(header.get_data_shape()) > 0
            and math.prod(grid.shape) <= _MAX_VOXELS
            and 0 <= header.get_data_offset() <= _MAX_VOXELS
            and np.isfinite(grid.affine).all()
            and (is_cifti(header) or np.linalg.det(grid.affine) != 0)
        )
    except (HeaderDataError, KeyError, ValueError, OverflowError):
        sound = False
    if not sound:
        detail = "Its header has an impossible size, orientation or data type; fetch it again."
        raise UnusableScan("file damaged", path, detail)
    return header
