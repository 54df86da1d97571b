"""Reading a GWAS of 20 million rows for a model's variants, against pyarrow on the same columns.

It needs 2 GB of temporary disk. Run: python benchmarks/genetics_gwas.py [ROWS]
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from memm.genetics.formats._variants import ModelVariant
from memm.genetics.formats.gwas._layouts import gwas_columns
from memm.genetics.formats.gwas._read import read_gwas

TARGET_RATIO, TARGET_GB = 2.0, 1.0
# As many variants as three mashr models have, and as one elastic net model has.
MODEL_SIZES = (60_000, 200_000)
_CHUNK = 1_000_000


def place_of(rows: np.ndarray, total: int) -> tuple[np.ndarray, np.ndarray]:
    per_chromosome = -(-total // 22)
    return 1 + rows // per_chromosome, 10_000 + 137 * (rows % per_chromosome) + rows * 7919 % 131


def write_gwas(path: Path, total: int, layout: str) -> None:
    rng = np.random.default_rng(0)
    numbers = {
        name: pa.array(values.round(6)).cast(pa.string())
        for name, values in zip("fbsp", rng.uniform(0.001, 1, (4, _CHUNK)), strict=True)
    }
    with path.open("wb") as handle:
        for start in range(0, total, _CHUNK):
            rows = np.arange(start, min(total, start + _CHUNK))
            chromosome, position, number = (
                pa.array(each).cast(pa.string()) for each in (*place_of(rows, total), 7 * rows)
            )
            frequency, beta, se, p = (each[: len(rows)] for each in numbers.values())
            a, g, n = (pa.repeat(text, len(rows)) for text in ("A", "G", "361194"))
            rsid = pc.binary_join_element_wise("rs", number, "")
            columns = {"CHR": chromosome, "SNP": rsid, "POS": position, "A1": g, "A2": a, "N": n}
            columns |= {"AF1": frequency, "BETA": beta, "SE": se, "P": p}
            if layout == "Neale lab":
                columns = {"variant": pc.binary_join_element_wise(chromosome, position, a, g, ":")}
                columns |= {"minor_allele": g, "minor_AF": frequency, "n_complete_samples": n}
                columns |= {"ytx": se, "beta": beta, "se": se, "tstat": beta, "pval": p}
            if not start:
                handle.write("\t".join(columns).encode() + b"\n")
            options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
            csv.write_csv(pa.table(columns), handle, options)


def measure(path: str, total: int, size: int) -> None:
    """In a process of its own, for its peak memory. A `size` of 0 runs the baseline."""
    rows = np.linspace(0, total - 1, size, dtype=int)
    variants = [
        ModelVariant((f"rs{7 * row}", f"chr{name}_{at}_A_G_b38"), str(name), at, "A", "G")
        for row, name, at in zip(
            *(each.tolist() for each in (rows, *place_of(rows, total))), strict=True
        )
    ]
    columns, start = list(gwas_columns(path).names.values()), time.process_time()
    if size:
        assert len(read_gwas({path: None}, variants).table) >= size
    else:
        options = csv.ReadOptions(use_threads=False), csv.ParseOptions(delimiter="\t")
        for _ in csv.open_csv(path, *options, csv.ConvertOptions(include_columns=columns)):
            pass
    print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def in_new_process(*arguments: object) -> list[float]:
    output = subprocess.check_output([sys.executable, __file__, *map(str, arguments)], text=True)
    return list(map(float, output.split()))


def main(total: int) -> None:
    for layout in ("fastGWA", "Neale lab"):
        with tempfile.TemporaryDirectory() as scratch:
            write_gwas(path := Path(scratch, "gwas.tsv"), total, layout)
            baseline, _ = in_new_process(path, total, 0)
            for size in MODEL_SIZES:
                seconds, peak = in_new_process(path, total, size)
                print(
                    f"{layout}, {size:,} variants: {seconds:.1f} s, pyarrow {baseline:.1f} s, "
                    f"ratio {seconds / baseline:.2f} (target: at most {TARGET_RATIO}); "
                    f"{peak:.2f} GB (target: at most {TARGET_GB})"
                )


if __name__ == "__main__":
    if len(sys.argv) == 4:
        measure(sys.argv[1], *map(int, sys.argv[2:]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 20_000_000)
