"""What q-values, networks, loci and the direction add to the CPU time of `memm.infer`.

python benchmarks/discoveries_speed.py [--baseline COMMIT]
"""

import argparse
import inspect
import json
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


def seconds_of_each() -> dict[str, float]:
    import memm
    from memm.simulation._biobank import BiobankDesign

    seconds = {}
    has_additions = "mediator_groups" in inspect.signature(memm.infer).parameters
    for name, (size, turns) in SIZES.items():
        data = BiobankDesign(**size, total=0.2, explained=0.1).draw(np.random.default_rng(0))
        options = {"mediator_groups": np.arange(data.M.shape[1]) % NETWORK_PAIRS}
        if np.isnan(data.y).any():
            options["negative_controls"] = np.isnan(data.y) & (np.arange(len(data.y)) % 2 == 0)
        times = []
        for _ in range(turns):
            start = time.process_time()
            memm.infer(data.X, data.M, data.y, everyone=True, **(options if has_additions else {}))
            times.append(time.process_time() - start)
        seconds[name] = min(times)
    return seconds


def measured_in(source: Path | str) -> dict[str, float]:
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment = os.environ | one_thread | {"PYTHONPATH": str(source)}
    command = [sys.executable, __file__, "--measure"]
    return json.loads(subprocess.check_output(command, env=environment))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default=BASELINE)
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(json.dumps(seconds_of_each()))
        sys.exit()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", arguments.baseline], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        without = measured_in(folder)
    for name, seconds in measured_in(ROOT).items():
        print(f"{name}: {seconds:.1f} s, {seconds / without[name]:.2f} times [at most 1.5]")
