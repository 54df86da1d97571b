"""`memm grex` to Parquet against `plink2 --score`, each as a whole process on one thread.

It needs plink2, and 1 GB of temporary disk. Run: python benchmarks/genetics_speed.py
"""

import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from genetics_data import TISSUES, write_bgen, write_models

PEOPLE, VARIANTS, UNCERTAIN, REPEATS, TARGET = 50_000, 5_000, 0.2, 3, 0.5
MODEL = f"en_{TISSUES[0]}.db"
PLINK = ["plink2", "--threads", "1", "--memory", "3000", "--silent"]
INPUTS = {
    "pgen": ["--pfile", "chr15"],
    "bgen": ["--bgen", "chr15.bgen", "ref-first", "--sample", "chr15.sample"],
}


def cpu_seconds(command: list[str], folder: Path) -> float:
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    before = os.times()
    subprocess.run(command, cwd=folder, env=one_thread, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def prepare(folder: Path) -> list[str]:
    """Write the inputs of both programs, and give PLINK's options for scoring."""
    write_bgen(folder / "chr15.bgen", PEOPLE, VARIANTS, UNCERTAIN)
    write_models(folder, VARIANTS, TISSUES[:1], weights_per_gene=30)
    cpu_seconds([*PLINK, *INPUTS["bgen"], "--make-pgen", "--out", "chr15"], folder)
    with closing(sqlite3.connect(folder / MODEL)) as database:
        weights = pd.read_sql("SELECT * FROM weights", database)
    wide = weights.pivot(index=["rsid", "eff_allele"], columns="gene", values="weight").fillna(0)
    assert len(wide) == VARIANTS
    wide.to_csv(folder / "weights.tsv", sep="\t")
    score = ["--score", "weights.tsv", "1", "2", "header-read", "cols=scoresums"]
    return [*score, "--score-col-nums", f"3-{2 + wide.shape[1]}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        score = prepare(folder)
        for ending, source in INPUTS.items():
            ours = [sys.executable, "-m", "memm", "grex", "--genotypes", f"chr15.{ending}"]
            ours += ["--model", MODEL, "--out", "grex.parquet"]
            commands = ours, [*PLINK, *source, *score]
            times = [[cpu_seconds(each, folder) for each in commands] for _ in range(REPEATS)]
            own, baseline = map(median, zip(*times, strict=True))
            grex = pd.read_parquet(folder / "grex.parquet").drop(columns="id")
            sums = pd.read_csv(folder / "plink2.sscore", sep="\t")[grex.columns + "_SUM"]
            gap = np.abs(grex.to_numpy() - sums.to_numpy()).max()
            print(
                f"{ending}: memm {own:.2f} s, plink2 {baseline:.2f} s, ratio {own / baseline:.2f} "
                f"(target: at most {TARGET}); largest difference {gap:.1e}"
            )


if __name__ == "__main__":
    main()
