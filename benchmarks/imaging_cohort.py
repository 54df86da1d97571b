"""The imaging stage on a large synthetic cohort: planning its jobs, and building its edge table.

    python benchmarks/imaging_cohort.py [plan] [edges] [ready]

It needs Linux and 3 GB of temporary disk. Times are CPU seconds of whole processes.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from isal import igzip

from memm._files import shipped
from memm.imaging._series import Series
from memm.imaging.extraction._cleaning import Cleaning, clean
from memm.imaging.formats._series_files import read_ready_series
from memm.imaging.mediators._build import Outputs, build_mediators
from memm.imaging.store._archive import writing_series
from memm.settings._load import load_settings

REGIONS, VOLUMES, PEOPLE = 246, 490, 3000
NAMES = [f"region{label}" for label in range(1, REGIONS + 1)]
FILE_NAMES = {
    "nifti": ("scans/{id}_bold.nii.gz", ["scans/{id}_bold.nii.gz"]),
    "ukb": ("{id}_20227_2_0.zip", ["{id}_20227_2_0.zip"]),
    "fmriprep": (
        ".",
        [
            "sub-{id}/func/sub-{id}_task-rest_space-MNI152NLin6Asym_desc-preproc_bold.nii.gz",
            "sub-{id}/func/sub-{id}_task-rest_desc-confounds_timeseries.tsv",
        ],
    ),
}


def write_config(folder: Path, imaging: dict[str, Any], edges: dict[str, Any]) -> Path:
    config = {
        "phenotypes": {"table": "unused.csv"},
        "genetics": {"genotypes": "unused.pgen", "models": "unused"},
        "imaging": imaging,
        "analyses": {"a": {"outcome": "y", "tissues": ["Liver"], "edges": edges}},
    }
    (folder / "config.yaml").write_text(json.dumps(config))
    return folder / "config.yaml"


def cost(command: list[Any]) -> tuple[float, float]:
    """CPU seconds and peak megabytes; the latter is at least this script's own."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def plan(scratch: Path) -> None:
    for source, (pattern, files) in FILE_NAMES.items():
        seconds = []
        (folder := scratch / source).mkdir()
        (folder / "atlas.nii.gz").touch()
        config = write_config(
            folder, {"source": source, "path": pattern, "atlas": "atlas.nii.gz"}, {}
        )
        for people in (range(100), range(100, 40_000)):
            for path in (folder / file.format(id=1_000_000 + k) for k in people for file in files):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch()
            command = [sys.executable, "-m", "snakemake", "intermediate/analyses/a/mediators.json"]
            command += ["-s", shipped("workflow/Snakefile"), "--configfile", config, "-d", folder]
            seconds.append(min(cost([*command, "--dry-run"])[0] for _ in range(2)))
        print(
            f"Dry run, {source}: {seconds[0]:.1f} s for 100 people, {seconds[1]:.1f} s for 40,000: "
            f"{seconds[1] / seconds[0]:.1f}x (target: under 5x)"
        )


def edges(folder: Path) -> None:
    rng = np.random.default_rng(0)
    for batch in range(PEOPLE // 200):
        series = Series(NAMES, rng.normal(size=(VOLUMES, REGIONS)), np.ones(REGIONS), VOLUMES)
        with writing_series(folder / f"{batch}.npz") as writer:
            for person in range(200):
                writer.add(series, id=f"{batch}-{person}")
    print(f"Stored series: {(folder / '0.npz').stat().st_size / 200e6:.2f} MB a run")
    (folder / "labels.txt").write_text("".join(f"{k} {n}\n" for k, n in enumerate(NAMES, start=1)))
    imaging = {
        "source": "timeseries",
        "path": "{id}",
        "labels": "labels.txt",
        "groups": "brainnetome",
    }
    for selection in ({"within": ["subcortical"]}, {}, {"measure": "partial"}):
        config = write_config(folder, imaging, selection)
        seconds, memory = cost([sys.executable, __file__, "--build", config])
        size = (folder / "matrix").stat().st_size
        kept = json.loads((folder / "summary").read_text())["edges"]["kept"]
        print(
            f"{PEOPLE:,} people, {kept:,} edges, {selection.get('measure', 'pearson')}: "
            f"{seconds:.0f} s, {memory:.0f} MB of memory, {size / 1e6:.0f} MB of disk"
        )


def build(config: Path) -> None:
    settings = load_settings([config])
    files = sorted(map(str, config.parent.glob("*.npz")))
    out = Outputs(*(config.parent / name for name in Outputs._fields))
    build_mediators(settings["imaging"], settings["analyses"]["a"], files, out)


def ready(folder: Path) -> None:
    """What a run costs apart from its image: parsing ready-made series, and cleaning."""
    rng = np.random.default_rng(0)
    values = rng.normal(10_000, 30, (REGIONS, VOLUMES))
    table = pd.DataFrame(values, pd.Index(NAMES, name="label_name")).add_prefix("timepoint_")
    with zipfile.ZipFile(folder / "1.zip", "w") as archive:
        archive.writestr("series.csv.gz", igzip.compress(table.to_csv().encode()))
    parts = (str(folder / "1.zip/series.csv.gz"),)
    series = read_ready_series(parts)

    motion = [f"{kind}_{axis}" for kind in ("trans", "rot") for axis in "xyz"]
    endings = ("", "_derivative1", "_power2", "_derivative1_power2")
    columns = [a + b for a in motion for b in endings] + ["csf", "white_matter", "cosine00"]
    confounds = pd.DataFrame(rng.normal(size=(VOLUMES, len(columns))), columns=columns)
    confounds.to_csv(folder / "sub-1_desc-confounds_timeseries.tsv", sep="\t", index=False)
    bold = str(folder / "sub-1_desc-preproc_bold.nii.gz")
    filtered = Cleaning("simple", low_pass=0.1, t_r=0.735)
    steps = {
        "Reading a ready-made series": lambda: read_ready_series(parts),
        "Confound regression": lambda: clean(series, bold, Cleaning("simple")),
        "Confound regression and filtering": lambda: clean(series, bold, filtered),
    }
    for name, step in steps.items():
        step()
        start = time.process_time()
        for _ in range(5):
            step()
        print(f"{name}: {(time.process_time() - start) / 5 * 1000:.0f} ms a run")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--build"]:
        build(Path(sys.argv[2]))
    else:
        benchmarks = {"plan": plan, "edges": edges, "ready": ready}
        for chosen in sys.argv[1:] or benchmarks:
            with tempfile.TemporaryDirectory() as temporary:
                benchmarks[chosen](Path(temporary))
