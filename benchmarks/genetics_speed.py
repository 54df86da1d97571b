"""GReX for 20,000 people × 3,000 variants × 3 tissues, against merely decoding the BGEN.

Run: python benchmarks/genetics_speed.py
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from bgen import BgenReader
from genetics_data import (
    GENES,
    TISSUES,
    WEIGHTS_PER_GENE,
    genetics_settings,
    write_bgen,
    write_models,
)
from scipy.linalg.blas import daxpy
from threadpoolctl import threadpool_limits

from memm.genetics.grex._predict import predict_batch

PEOPLE, VARIANTS, REPEATS, TARGET = 20_000, 3_000, 5, 1.5
CASES = {"imputed, every call uncertain": 1.0, "imputed, 20% uncertain": 0.2, "hard calls": 0.0}


def decode(folder: Path) -> None:
    with BgenReader(folder / "chr15.bgen", folder / "chr15.sample", delay_parsing=True) as reader:
        for variant in reader:
            _ = variant.alt_dosage


def stage(folder: Path) -> None:
    members = dict.fromkeys(TISSUES, "")
    predict_batch(genetics_settings(folder), "15", members, folder / "grex.parquet")


def bare_minimum(folder: Path) -> None:
    """The stage's arithmetic and its output bytes, with no model, matching, QC or file format."""
    dosage, total = np.ones(PEOPLE), np.zeros(PEOPLE)
    with (folder / "bare").open("wb") as handle:
        for _ in range(GENES * len(TISSUES)):
            for _ in range(WEIGHTS_PER_GENE):
                daxpy(dosage, total, PEOPLE, 0.1)
            handle.write(total.data)
        handle.flush()
        os.fsync(handle.fileno())
    (folder / "bare").unlink()


def cpu_seconds(work: Callable[[Path], None], folder: Path) -> float:
    start = time.process_time()
    work(folder)
    return time.process_time() - start


def main() -> None:
    for name, uncertain in CASES.items():
        with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
            folder = Path(scratch)
            write_bgen(folder / "chr15.bgen", PEOPLE, VARIANTS, uncertain)
            write_models(folder, VARIANTS)
            times = []
            for _ in range(REPEATS):
                (folder / "grex.parquet").unlink(missing_ok=True)
                times.append([cpu_seconds(work, folder) for work in (decode, stage, bare_minimum)])
        baseline, ours, bare = map(median, zip(*times, strict=True))
        print(
            f"{name}: decoding {baseline:.2f} s, whole stage {ours:.2f} s, "
            f"ratio {ours / baseline:.2f} (target: at most {TARGET}; "
            f"bare sums and output alone would give {1 + bare / baseline:.2f})"
        )


if __name__ == "__main__":
    main()
