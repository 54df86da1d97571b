"""Running named cells of a simulation, a line for each."""

import argparse
import re
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from memm.model import Floats


class Cell(NamedTuple):
    """`replicate` gives one data set's figures, whose means are reported."""

    name: str
    replicate: Callable[[np.random.Generator], dict[str, float]]
    replicates: int
    target: str = ""


def _run(cell: Cell, seed: int) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return cell.replicate(np.random.default_rng([seed, crc32(cell.name.encode())]))


def main(cells: Callable[[Floats | None], Iterable[Cell]], description: str | None) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", default="", help="run the cells whose name matches")
    parser.add_argument("--replicates", type=int, help="in place of each cell's own number")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--edges", help="a Parquet file of real edges, a row for each person")
    options = parser.parse_args()
    edges = None
    if options.edges:
        edges = pd.read_parquet(options.edges).select_dtypes("number").to_numpy(float)
    with ProcessPoolExecutor(options.cores) as workers:
        for cell in cells(edges):
            if re.search(options.only, cell.name):
                count = options.replicates or cell.replicates
                seeds = range(options.first_seed, options.first_seed + count)
                table = pd.DataFrame(workers.map(partial(_run, cell), seeds, chunksize=10))
                means = table.astype(float).mean()
                figures = ", ".join(f"{name} {value:.3f}" for name, value in means.items())
                print(f"{cell.name} ({count} data sets): {figures} [{cell.target}]", flush=True)
