"""Reading one full-size synthetic run: against nilearn, bare decompression, and through a warp.

    python benchmarks/imaging_runs.py [standard] [command] [long] [native]

It needs Linux, 1 GB of temporary disk, and 4 GB of memory for nilearn. Each reader runs in a
process of its own. Imports are timed only by `command`, which compares whole processes.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import nibabel as nib
import numpy as np
from isal import igzip
from scipy.spatial import KDTree

from memm.imaging._run import Run
from memm.imaging.atlas._volume import fsl_template_grid
from memm.imaging.sources._registry import source_of

REGIONS, VOLUMES = 246, 490
TEMPLATE = fsl_template_grid(2)
NATIVE_SHAPE, NATIVE_VOXEL = (88, 88, 64), 2.4
NILEARN_SCRIPT = """
import numpy as np
from nilearn.maskers import NiftiLabelsMasker
series = NiftiLabelsMasker("atlas.nii.gz", standardize=None).fit_transform("bold.nii.gz")
np.savetxt("nilearn.tsv", np.arctanh(np.corrcoef(series.T) - np.eye(series.shape[1])))
"""


def brain(shape: tuple[int, ...], voxel_size: float) -> np.ndarray:
    """An ellipsoid of 1.9 litres, as a generous brain mask has."""
    offsets = (np.indices(shape).T - (np.array(shape) - 1) / 2) * voxel_size
    return (((offsets / [72, 90, 69.4]) ** 2).sum(axis=-1) < 1).T


def write_atlas(path: Path) -> np.ndarray:
    points = np.argwhere(brain(TEMPLATE.shape, 2))
    seeds = np.random.default_rng(0).choice(points, REGIONS, replace=False)
    labels = np.zeros(TEMPLATE.shape, np.int16)
    labels[tuple(points.T)] = KDTree(seeds).query(points)[1] + 1
    nib.Nifti1Image(labels, TEMPLATE.affine).to_filename(path)
    return labels


def header_bytes(shape: tuple[int, ...], affine: np.ndarray, volumes: int) -> bytes:
    header = nib.Nifti1Image(np.zeros((1, 1, 1), np.float32), affine).header
    header.set_data_shape((*shape, volumes))
    header.set_data_offset(352)
    return header.binaryblock + bytes(4)


def write_noise(path: Path, mask: np.ndarray, affine: np.ndarray) -> None:
    rng = np.random.default_rng(1)
    inside = np.flatnonzero(mask.ravel(order="F"))
    volume = np.zeros(mask.size, np.float32)
    with igzip.open(path, "wb") as file:
        file.write(header_bytes(mask.shape, affine, VOLUMES))
        for _ in range(VOLUMES):
            volume[inside] = 10_000 + 100 * rng.standard_normal(len(inside), np.float32)
            file.write(volume.tobytes())


def memm_reader(path: str, atlas_path: str) -> Callable[[], np.ndarray]:
    import memm.imaging.extraction._warp  # noqa: F401 (imported now, so as not to be timed)

    def read() -> np.ndarray:
        imaging = {"path": path, "atlas": atlas_path, "atlas_space": None, "scan_space": None}
        source = source_of(imaging | {"source": "ukb" if path.endswith(".zip") else "nifti"})
        return source.open(Run((path,))).read().values

    return read


def nilearn_reader(path: str, atlas_path: str) -> Callable[[], np.ndarray]:
    from nilearn.maskers import NiftiLabelsMasker

    return lambda: NiftiLabelsMasker(atlas_path, standardize=None).fit_transform(path)


def isal_reader(path: str, _: str) -> Callable[[], np.ndarray]:
    def read() -> np.ndarray:
        with igzip.open(path) as file:
            while file.read(1 << 20):
                pass
        return np.empty(0)

    return read


def measure(reader: str, path: Path, repeats: int = 1) -> tuple[float, float]:
    """Return the least CPU seconds of the repeats, and the process's peak megabytes."""
    line = [sys.executable, __file__, "--reader", reader, str(path), str(repeats)]
    return tuple(json.loads(subprocess.run(line, check=True, stdout=subprocess.PIPE).stdout))


def peak_megabytes() -> float:
    # getrusage would report the parent's peak, if that was higher.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def run_reader(reader: str, path: str, repeats: str) -> None:
    readers = {"memm": memm_reader, "nilearn": nilearn_reader, "isal": isal_reader}
    read = readers[reader](path, str(Path(path).with_name("atlas.nii.gz")))
    seconds = []
    for _ in range(int(repeats)):
        start = time.process_time()
        series = read()
        seconds.append(time.process_time() - start)
    np.save(Path(path).with_name(f"{reader}.npy"), series)
    print(json.dumps([min(seconds), peak_megabytes()]))


def standard(folder: Path, labels: np.ndarray) -> None:
    path = folder / "bold.nii.gz"
    write_noise(path, labels > 0, TEMPLATE.affine)
    print(f"Standard space: {path.stat().st_size / 1e6:.0f} MB, {(labels > 0).sum():,} voxels")
    # Taking turns exposes both to the same load on the machine.
    turns = [(measure("memm", path), measure("isal", path)) for _ in range(5)]
    (ours, memory), (bare, _) = np.median(turns, axis=0)
    print(f"  memm {ours:.2f} s, isal {bare:.2f} s: {ours / bare:.2f}x (target: at most 1.3x)")
    print(f"  memm's peak: {memory:.0f} MB (target: under 500)")
    theirs, their_memory = measure("nilearn", path)
    print(f"  nilearn {theirs:.1f} s, {their_memory:.0f} MB: {theirs / ours:.1f}x (target: 8x)")
    double, single = (np.load(folder / f"{name}.npy") for name in ("memm", "nilearn"))
    # nilearn returns a float32 run's series in float32, which is coarse at a level of 10,000.
    for name, series in (("as they are", double), ("rounded alike", double.astype(single.dtype))):
        difference = np.abs(np.corrcoef(series.T) - np.corrcoef(single.T)).max()
        print(f"  largest difference in correlation, series {name}: {difference:.1e}")
    path.unlink()


def command(folder: Path, labels: np.ndarray) -> None:
    write_noise(path := folder / "bold.nii.gz", labels > 0, TEMPLATE.affine)
    (folder / "labels.txt").write_text("".join(f"{k} r{k}\n" for k in range(1, REGIONS + 1)))
    options = "--bold bold.nii.gz --atlas atlas.nii.gz --labels labels.txt --out z.tsv"

    def seconds(*arguments: str) -> float:
        before = os.times()
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
        return sum(os.times()[2:4]) - sum(before[2:4])

    turns = [
        (seconds("-m", "memm", "connectivity", *options.split()), seconds("-c", NILEARN_SCRIPT))
        for _ in range(3)
    ]
    ours, theirs = np.median(turns, axis=0)
    print(f"Command: memm {ours:.2f} s, nilearn {theirs:.1f} s: {theirs / ours:.1f}x (target: 6x)")
    path.unlink()


def long(folder: Path, labels: np.ndarray) -> None:
    """Ten noiseless volumes over and over, which keeps 18 GB of voxels small on disk."""
    levels = np.random.default_rng(2).normal(10_000, 100, (10, REGIONS + 1)).astype(np.float32)
    block = igzip.compress(levels[:, labels.ravel(order="F")].tobytes())
    path, peaks = folder / "long.nii.gz", []
    for volumes in (VOLUMES, 10 * VOLUMES):
        header = igzip.compress(header_bytes(labels.shape, TEMPLATE.affine, volumes))
        with path.open("wb") as file:
            file.writelines([header] + [block] * (volumes // 10))
        peaks.append(measure("memm", path)[1])
    print(f"Ten times the volumes: peak {peaks[0]:.0f} -> {peaks[1]:.0f} MB (target: flat)")
    path.unlink()


def native(folder: Path, _: np.ndarray) -> None:
    """A zip laid out as UK Biobank's are, its members deflated, with either form of warp."""
    affine = np.diag([-NATIVE_VOXEL, NATIVE_VOXEL, NATIVE_VOXEL, 1])
    mask, bold = brain(NATIVE_SHAPE, NATIVE_VOXEL), folder / "native.nii.gz"
    write_noise(bold, mask, affine)
    bare, _peak = measure("isal", bold, 2)
    print(f"Native space: {bold.stat().st_size / 1e6:.0f} MB, isal alone {bare:.2f} s")

    rng = np.random.default_rng(3)
    shift = (np.array(NATIVE_SHAPE) - 1) * NATIVE_VOXEL / 2 - (np.array(TEMPLATE.shape) - 1)
    field = (shift + rng.normal(0, 0.3, (*TEMPLATE.shape, 3))).astype(np.float32)
    displacements = nib.Nifti1Image(field, TEMPLATE.affine)
    displacements.header["intent_code"] = 2006
    knots = (shift + rng.normal(0, 1, (21, 24, 21, 3))).astype(np.float32)
    coefficients = nib.Nifti1Image(knots, None)
    coefficients.set_qform(nib.affines.from_matvec(5 * np.eye(3), TEMPLATE.shape), 1)
    coefficients.set_sform(np.eye(4), 1)
    coefficients.header.set_zooms((5, 5, 5, 1))
    coefficients.header["intent_code"] = 2007
    for axis in "123":
        coefficients.header[f"intent_p{axis}"] = 2

    path, inside = folder / "1_20227_2_0.zip", "fMRI/rfMRI.ica"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(bold, f"{inside}/filtered_func_data_clean.nii.gz")
        mask_image = nib.Nifti1Image(mask.astype(np.uint8), affine)
        archive.writestr(f"{inside}/mask.nii.gz", igzip.compress(mask_image.to_bytes()))
    without_warp = path.read_bytes()
    for name, warp in (("displacement", displacements), ("coefficient", coefficients)):
        path.write_bytes(without_warp)
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
            member = f"{inside}/reg/example_func2standard_warp.nii.gz"
            archive.writestr(member, igzip.compress(warp.to_bytes()))
        seconds, memory = measure("memm", path, 2)
        print(f"  zipped, {name} warp: {seconds:.2f} s, {memory:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--reader"]:
        run_reader(*sys.argv[2:])
    else:
        parts = {"standard": standard, "command": command, "long": long, "native": native}
        with tempfile.TemporaryDirectory() as scratch:
            atlas_labels = write_atlas(Path(scratch) / "atlas.nii.gz")
            for part in sys.argv[1:] or parts:
                parts[part](Path(scratch), atlas_labels)
