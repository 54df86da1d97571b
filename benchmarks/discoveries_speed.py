"""What q-values, networks, loci and the direction add to the CPU time of `memm.infer`.

python benchmarks/discoveries_speed.py [--baseline COMMIT]
"""

import argparse
import inspect
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
# The last commit without them.
BASELINE = "b0261cd"
SIZES = {
    "710 people, 635 edges": ({"complete": 710}, 5),
    "5,000 people, 635 edges": ({"complete": 5000}, 3),
    "everyone, 635 edges": ({"complete": 710, "scan_only": 40_000, "outcome_only": 30_000}, 2),
    "1,000 people, 5,000 edges": ({"complete": 1000, "q": 5000}, 2),
}
NETWORK_PAIRS = 28


def seconds_of(name: str) -> float:
    import memm
    from memm.simulation._biobank import BiobankDesign

    size, turns = SIZES[name]
    data = BiobankDesign(**size, total=0.2, explained=0.1).draw(np.random.default_rng(0))
    options = {"mediator_groups": np.arange(data.M.shape[1]) % NETWORK_PAIRS}
    if np.isnan(data.y).any():
        options["negative_controls"] = np.isnan(data.y) & (np.arange(len(data.y)) % 2 == 0)
    has_additions = "mediator_groups" in inspect.signature(memm.infer).parameters
    times = []
    for _ in range(turns):
        start = time.process_time()
        memm.infer(data.X, data.M, data.y, everyone=True, **(options if has_additions else {}))
        times.append(time.process_time() - start)
    return min(times)


def started_in(source: Path | str, name: str) -> subprocess.Popen:
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment = os.environ | one_thread | {"PYTHONPATH": str(source)}
    command = [sys.executable, __file__, "--measure", name]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default=BASELINE)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(seconds_of(arguments.measure))
        sys.exit()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", arguments.baseline], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for name in SIZES:
            # Both at once, so that they meet the same load.
            pair = [started_in(source, name) for source in (ROOT, folder)]
            seconds, without = (float(each.communicate()[0]) for each in pair)
            print(f"{name}: {seconds:.1f} s, {seconds / without:.2f} times [at most 1.5]")
