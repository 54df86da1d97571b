# Where jobs find their software, and how much memory and time they ask for.

import math
import os
import sys
from pathlib import Path

ROOT = Path(str(workflow.current_basedir)).parents[1]

# A checkout runs its own code, whether or not it is installed, in conda environments too.
if (ROOT / "memm").is_dir():
    sys.path.insert(0, str(ROOT))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
    )

from memm._files import shipped
from memm._workflow import quote_python

ENVIRONMENT = str(shipped("envs/environment.yaml"))

quote_python()


def input_mb(input):
    """The size of the inputs that exist so far."""
    return (
        sum(Path(path).stat().st_size for path in input if Path(path).is_file()) / 1e6
    )


def memory(base_mb, per_input_mb=0.0):
    """Megabytes for a job: scaled from its input, and doubled on each retry."""

    def megabytes(wildcards, input, attempt):
        scaled = per_input_mb and per_input_mb * input_mb(input)
        return math.ceil((base_mb + scaled) * 2 ** (attempt - 1))

    return megabytes


def minutes(base, per_input_gb=0.0):
    """Minutes for a job: scaled from its input, and doubled on each retry."""

    def runtime(wildcards, input, attempt):
        scaled = per_input_gb and per_input_gb * input_mb(input) / 1000
        return math.ceil((base + scaled) * 2 ** (attempt - 1))

    return runtime


def local_threads(count):
    """`count` threads on one machine, and one on a cluster, where any node can grant that."""

    def threads(wildcards):
        return 1 if workflow.non_local_exec or workflow.remote_exec else count

    return threads
