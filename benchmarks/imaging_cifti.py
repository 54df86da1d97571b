"""A 91,282 × 1,200 CIFTI run under 379 parcels, against Connectome Workbench.

    python benchmarks/imaging_cifti.py

It needs Linux, `wb_command` (Debian's connectome-workbench) and 1 GB of temporary disk.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nibabel as nib
import numpy as np
from nibabel.cifti2 import BrainModelAxis, LabelAxis, SeriesAxis

VOLUMES, TURNS = 1200, 5
VERTICES = {"cortex_left": 29_696, "cortex_right": 29_716}
VOXELS, MESH = 31_870, 32_492


def write_inputs(folder: Path) -> None:
    rng = np.random.default_rng(0)
    left, right = (
        BrainModelAxis.from_surface(np.sort(rng.choice(MESH, count, replace=False)), MESH, name)
        for name, count in VERTICES.items()
    )
    mask = np.zeros(91 * 109 * 91, bool)
    mask[rng.choice(mask.size, VOXELS, replace=False)] = True
    models = left + right + BrainModelAxis.from_mask(mask.reshape(91, 109, 91), "other", np.eye(4))
    # Parcels are scattered over the file, which is harder than real ones' runs of neighbours.
    labels = np.r_[rng.integers(1, 361, len(models) - VOXELS), rng.integers(361, 380, VOXELS)]
    table = {k: (f"parcel{k}" if k else "???", (0, 0, 0, 1)) for k in range(380)}
    atlas = nib.Cifti2Image(labels[None].astype("f4"), (LabelAxis(["atlas"], table), models))
    atlas.nifti_header.set_intent("ConnDenseLabel")
    atlas.to_filename(folder / "atlas.dlabel.nii")
    data = 10_000 + 100 * rng.standard_normal((len(models), VOLUMES), np.float32)
    run = nib.Cifti2Image(data.T, (SeriesAxis(0, 0.72, VOLUMES), models))
    run.nifti_header.set_intent("ConnDenseSeries")
    run.to_filename(folder / "run.dtseries.nii")


def read_in_a_job() -> None:
    """What each run costs a workflow job, which has made its imports and read the atlas."""
    from memm.imaging._run import Run
    from memm.imaging.sources._registry import source_of

    imaging = {"source": "cifti", "path": "", "atlas": "atlas.dlabel.nii", "atlas_space": None}
    source = source_of(imaging | {"scan_space": None})
    for _ in range(2):
        start = time.process_time()
        series = source.open(Run(("run.dtseries.nii",))).read()
        print(time.process_time() - start)
    np.save("memm.npy", series.values)


def measure(command: list[str], folder: Path) -> tuple[float, float, str]:
    """A process's CPU seconds, peak megabytes and output."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    options = {"cwd": folder, "env": os.environ | threads, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **options) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output


def compare(folder: Path) -> None:
    workbench = (
        "wb_command -cifti-parcellate run.dtseries.nii atlas.dlabel.nii COLUMN wb.ptseries.nii"
    )
    command = "-m memm connectivity --bold run.dtseries.nii --atlas atlas.dlabel.nii --out z.tsv"
    turns = []
    for _ in range(TURNS):
        theirs, whole, job = (
            measure(each, folder)
            for each in (
                workbench.split(),
                [sys.executable, *command.split()],
                [sys.executable, __file__, "--job"],
            )
        )
        turns.append([*theirs[:2], *whole[:2], *map(float, job[2].split()), job[1]])
    wb, wb_peak, whole, whole_peak, first, later, peak = np.median(turns, axis=0)
    print(f"Workbench: {wb:.2f} s, {wb_peak:.0f} MB")
    print(f"A job's first run: {first:.2f} s, {first / wb:.2f}x")
    print(f"Each later run: {later:.2f} s, {later / wb:.2f}x (target: 0.5x), {peak:.0f} MB (300)")
    print(f"The whole command: {whole:.2f} s, {whole / wb:.2f}x (0.5x), {whole_peak:.0f} MB")
    ours, expected = np.load(folder / "memm.npy"), nib.load(folder / "wb.ptseries.nii").get_fdata()
    print(f"Largest relative difference: {np.abs(ours / expected - 1).max():.1e} (target: 1e-5)")
    print(f"Rounded to Workbench's float32: {np.abs(ours.astype('f4') - expected).max():.1e}")


if __name__ == "__main__":
    if sys.argv[1:] == ["--job"]:
        read_in_a_job()
    elif sys.argv[1:2] == ["--write"]:
        write_inputs(Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            # In a process of its own, since children inherit their parent's peak memory.
            subprocess.run([sys.executable, __file__, "--write", scratch], check=True)
            compare(Path(scratch))
