"""CPU time and memory of deriving a diagnosis from field 41270, beside pyarrow reading it.

    python benchmarks/cohort_diagnoses.py [--rows N] [--folder DIR]

The export is synthetic: 260 array columns, with about 14 codes a person and a long tail.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from cohort_tables import measure, parse_options, report

ARRAYS = [f"41270-0.{array}" for array in range(260)]
TIME_TARGET, MEMORY_TARGET_MB = 2, 2_000
DEMENTIA = ("F00", "F01", "F02", "F03", "G30")


def write_export(path: Path, rows: int, quote: str) -> int:
    """Give the number of cases. ukbconv quotes every cell, and most other tools none."""
    rng = np.random.default_rng(0)
    codes = [f"{letter}{number:03d}" for letter in "CDEFGIJKMNRZ" for number in range(1000)]
    counts = np.minimum(rng.negative_binomial(0.7, 0.048, rows), len(ARRAYS))
    cases = 0
    with path.open("w") as handle:
        handle.write(",".join(f"{quote}{name}{quote}" for name in ["eid", *ARRAYS]) + "\n")
        for person, count in enumerate(counts, start=1_000_000):
            own = [codes[place] for place in rng.integers(len(codes), size=count)]
            cases += any(code.startswith(DEMENTIA) for code in own)
            cells = [str(person), *own, *[""] * (len(ARRAYS) - count)]
            handle.write(quote + f"{quote},{quote}".join(cells) + quote + "\n")
    return cases


def run_task(task: str, path: str) -> None:
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    from memm.cohort._cohort import build_cohort
    from memm.cohort._request import cohort_request

    start, cases = time.process_time(), 0
    if task == "memm":
        cohort, _ = build_cohort(cohort_request({"table": path}, {"outcome": "dementia"}, "twas"))
        cases = cohort["outcome"].sum()
    elif path.endswith(".parquet"):
        pyarrow.parquet.read_table(path, use_threads=False)
    else:
        as_text = pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(ARRAYS, pa.string()), strings_can_be_null=True
        )
        table = pyarrow.csv.read_csv(
            path, pyarrow.csv.ReadOptions(use_threads=False), None, as_text
        )
    report(start, cases)
    if task == "convert":
        pyarrow.parquet.write_table(table, Path(path).with_suffix(".parquet"))


def compare(title: str, path: Path, planted: int, baseline: str = "pyarrow") -> None:
    base_seconds, base_megabytes, _ = measure(baseline, path, __file__)
    seconds, megabytes, cases = measure("memm", path, __file__)
    assert cases == planted
    met = seconds <= TIME_TARGET * base_seconds and megabytes <= MEMORY_TARGET_MB
    print(f"{title} ({path.stat().st_size / 1e6:.0f} MB, {planted:,} cases)")
    print(
        f"  memm:    {seconds:.1f} s, {megabytes:.0f} MB ({seconds / base_seconds:.2f}× the time)"
    )
    print(f"  pyarrow: {base_seconds:.1f} s, {base_megabytes:.0f} MB (reading alone)")
    print(f"  target: {TIME_TARGET}× and {MEMORY_TARGET_MB:,} MB: {'met' if met else 'MISSED'}")


def main() -> None:
    options = parse_options(__doc__)
    if options.task:
        run_task(*options.task)
        return
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        path = Path(folder, "export.csv")
        compare("ukbconv CSV, every cell quoted", path, write_export(path, options.rows, '"'))
        planted = write_export(path, options.rows, "")
        compare("CSV with no quotes", path, planted, baseline="convert")
        compare("Parquet", path.with_suffix(".parquet"), planted)


if __name__ == "__main__":
    main()
