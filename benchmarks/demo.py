"""How well the whole workflow recovers the demo's planted path, and what the demo costs.

python benchmarks/demo.py [--seeds 6]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

MIN_F1 = 0.8
MAX_PROPORTION_ERROR = 0.15
MAX_CPU_SECONDS = 2 * 180  # three minutes on two cores


def cpu_seconds(*arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def f1(table: Path, planted: list[str]) -> float:
    selected = set(pd.read_csv(table, sep="\t").query("weight != 0")["name"])
    return 2 * len(selected & set(planted)) / (len(selected) + len(planted))


def measure(seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        seconds = cpu_seconds("-m", "memm", "demo", folder, f"--seed={seed}", "--cores=1")
        truth = json.loads(Path(folder, "truth.json").read_text())
        results = Path(folder, "results/nicotine/adaptive")
        summary = json.loads((results / "summary.json").read_text())
        return {
            "gene F1": f1(results / "exposures.tsv", truth["exposures"]),
            "edge F1": f1(results / "mediators.tsv", truth["mediators"]),
            "planted MP": truth["mediation_proportion"],
            "in-sample MP": summary["in_sample"]["mediation_proportion"],
            "headline MP": summary["held_out"]["mediation_proportion"],
            "CPU s": seconds,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="how many, counting from 0")
    runs = pd.DataFrame(map(measure, range(parser.parse_args().seeds))).rename_axis("seed")
    errors = runs[["in-sample MP", "headline MP"]].sub(runs["planted MP"], axis=0).abs()
    runs["met"] = (runs[["gene F1", "edge F1"]] >= MIN_F1).all(axis=1) & (
        errors <= MAX_PROPORTION_ERROR
    ).all(axis=1)
    print(runs.round(2).to_string())
    print(
        f"\nF1 >= {MIN_F1} and MP within {MAX_PROPORTION_ERROR}: {runs['met'].sum()} of "
        f"{len(runs)} seeds (target: seed 0 and most others)"
    )
    start_up = cpu_seconds("-c", "import pandas")
    seconds = runs["CPU s"].median()
    print(
        f"Median CPU time: {seconds:.0f} s (target: at most {MAX_CPU_SECONDS} s), or "
        f"{seconds / start_up:.0f} times a Python that only imports pandas"
    )


if __name__ == "__main__":
    main()
