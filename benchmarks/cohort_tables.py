"""Memory and CPU time of reading large tables, beside pandas on the same files.

    python benchmarks/cohort_tables.py [--rows N] [--folder DIR]

The files are synthetic. At full size they need 4 GB in a temporary folder, removed afterwards.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

COLUMNS = 2_000
EDGES, EDGE_ROWS = 30_135, 1_000
MEMORY_TARGET_MB = 1_000
ANALYSIS = {
    "outcome": "cigarettes_per_day",
    "covariates": ["age", "sex", "ancestry_pcs", "genotyping_array"],
    "exclusions": {"ancestry": "white_british", "kinship": "no_relatives"},
}


def needed_columns(rows: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(0)
    columns = {"eid": 1_000_000 + rng.permutation(rows), "31-0.0": rng.integers(0, 2, rows)}
    for visit in (0, 2):
        columns[f"21003-{visit}.0"] = rng.integers(40, 80, rows)
        columns[f"20116-{visit}.0"] = rng.integers(0, 3, rows)
        for field in (3456, 2887, 6183):
            columns[f"{field}-{visit}.0"] = rng.integers(1, 60, rows)
    columns["22000-0.0"] = rng.choice([-3, 5, 40], rows)
    columns["22006-0.0"] = np.ones(rows, int)
    columns["22021-0.0"] = rng.choice([0, 1], rows, p=[0.9, 0.1])
    return columns | {f"22009-0.{k}": rng.normal(0, 5, rows).round(5) for k in range(1, 11)}


def write_export(path: Path, rows: int) -> None:
    """A ukbconv CSV: every cell quoted, and four in five of the other fields empty."""
    columns = needed_columns(rows)
    rng = np.random.default_rng(1)
    others = [f"{100_000 + k}-0.0" for k in range(COLUMNS - len(columns))]
    fillers = [
        ",".join(f'"{value}"' if value < 1_000 else '""' for value in row)
        for row in rng.integers(0, 5_000, (50, len(others)))
    ]
    with path.open("w") as handle:
        handle.write(",".join(f'"{name}"' for name in [*columns, *others]) + "\n")
        for row, cells in enumerate(zip(*columns.values(), strict=True)):
            handle.write('"' + '","'.join(map(str, cells)) + f'",{fillers[row % 50]}\n')


def write_edges(path: Path) -> None:
    rng = np.random.default_rng(2)
    lines = ["\t".join(f"{value:.5f}" for value in rng.normal(size=EDGES)) for _ in range(10)]
    with path.open("w") as handle:
        handle.write("\t".join(["id", *(f"edge{k}" for k in range(EDGES))]) + "\n")
        handle.writelines(f"{row}\t{lines[row % 10]}\n" for row in range(EDGE_ROWS))


def run_task(task: str, path: str) -> None:
    from memm._tables import normalise_ids, read_people_numbers
    from memm.cohort._cohort import build_cohort
    from memm.cohort._request import cohort_request

    start = time.process_time()
    if task == "cohort":
        imaged = normalise_ids(range(1_000_000, 1_050_000))
        frame, _ = build_cohort(cohort_request({"table": path}, ANALYSIS, "twas"), imaged)
        frame.to_parquet(Path(path).with_suffix(".parquet"))
    elif task == "pandas-export":
        pd.read_csv(path, usecols=list(needed_columns(1)))
    elif task == "edges":
        read_people_numbers(path)
    else:
        pd.read_csv(path, sep="\t", index_col=0).to_numpy()
    report(start)


def report(start: float, *found: float) -> None:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak / 976.6
    print(time.process_time() - start, megabytes, *found)


def measure(task: str, path: Path, script: str = __file__) -> list[float]:
    """Give CPU seconds, peak MB and whatever else is reported, from a process of the task's own."""
    command = [sys.executable, script, "--task", task, str(path)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return list(map(float, subprocess.check_output(command, env=environment).split()))


def compare(title: str, path: Path, task: str, baseline: str) -> float:
    seconds, megabytes = measure(task, path)
    base_seconds, base_megabytes = measure(baseline, path)
    print(f"{title} ({path.stat().st_size / 1e9:.1f} GB)")
    print(f"  memm:   {seconds:.1f} s, {megabytes:.0f} MB ({seconds / base_seconds:.2f}× the time)")
    print(f"  pandas: {base_seconds:.1f} s, {base_megabytes:.0f} MB (reading alone)")
    return megabytes


def parse_options(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rows", type=int, default=500_000)
    parser.add_argument("--folder", type=Path, help="where the temporary files go")
    parser.add_argument("--task", nargs=2, help=argparse.SUPPRESS)
    return parser.parse_args()


def main() -> None:
    options = parse_options(__doc__)
    if options.task:
        run_task(*options.task)
        return
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        export, edges = Path(folder, "export.csv"), Path(folder, "edges.tsv")
        write_export(export, options.rows)
        title = f"TWAS cohort from {options.rows:,} rows × {COLUMNS:,} columns"
        megabytes = compare(title, export, "cohort", "pandas-export")
        verdict = "met" if megabytes <= MEMORY_TARGET_MB else "MISSED"
        print(f"  target: at most {MEMORY_TARGET_MB:,} MB at 500,000 rows: {verdict}")
        write_edges(edges)
        compare(f"{EDGE_ROWS:,} people × {EDGES:,} edges", edges, "edges", "pandas-edges")


if __name__ == "__main__":
    main()
