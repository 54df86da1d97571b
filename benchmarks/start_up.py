"""What a small study costs, beside another install of memm on the same data.

python benchmarks/start_up.py DEMO --baseline OTHER/bin/python

DEMO is a folder that the baseline's `memm demo` wrote. Run each install once beforehand, so that
neither pays for compiling. The target is half of the first release's CPU time.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def cpu_seconds(python: str, demo: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(demo / "data", Path(folder, "data"))
        shutil.copy(demo / "config.yaml", folder)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [python, "-m", "memm", "run", "--config", "config.yaml", "--cores", "2"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("demo", type=Path)
    parser.add_argument("--baseline", required=True, help="the other install's Python")
    arguments = parser.parse_args()
    baseline = cpu_seconds(arguments.baseline, arguments.demo)
    ours = cpu_seconds(sys.executable, arguments.demo)
    print(f"CPU time: {ours:.1f} s, against {baseline:.1f} s: a ratio of {ours / baseline:.2f}")


if __name__ == "__main__":
    main()
