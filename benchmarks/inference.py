"""Error rates, coverage and power of the inference, a line for each cell.

python benchmarks/inference.py [--only REGEX] [--replicates N] [--splits N] [--edges PARQUET]

Cells over real edges need --edges: a table with a row for each person and a column for each edge.
"""

import argparse
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd

from memm.model import DEFAULT_SPLITS, Floats, Learner, Sample, sample_of, solver_named
from memm.model._reproducible import one_blas_thread
from memm.model.inference._breakdown import break_down
from memm.model.inference._paths import PathData, through_all
from memm.model.inference._shares import Shares, estimate_shares
from memm.simulation._biobank import BiobankDesign
from memm.simulation._designs import Design, StudyDesign, as_binary

NULLS = {
    "no gene path": {"gene_path": False},
    "no outcome path": {"outcome_path": False},
    "neither path": {"gene_path": False, "outcome_path": False},
    "apart": {"apart": True},
}
# Strong paths, since it is the path that remains that tempts a test to reject.
SMALL = BiobankDesign(400, m=10, q=40, active=5, total=0.4, proportion=0.5, explained=0.2)
SHAPES = {
    "sparse": {},
    "few": {"active": 5},
    "diffuse": {"shape": "diffuse"},
    "network": {"shape": "network"},
}
# The dense design's best gene score has weight 2 on five exposures and 1 on the other fifteen,
# and each carries 1 through the mediators: (5·2 + 15) / (5·4 + 15).
DENSE_PROPORTION = 25 / 35


@dataclass(frozen=True)
class Cell:
    name: str
    design: Design | StudyDesign | BiobankDesign
    target: str
    replicates: int = 400
    binary: bool = False
    truth: float | None = None
    # A null's level is checked with one round of splits, since more only average its errors.
    splits: int = DEFAULT_SPLITS


def null_cells(edges: Floats | None) -> Iterator[Cell]:
    settings = {
        "normal": SMALL,
        "skewed": replace(SMALL, skewed=True),
        "binary": SMALL,
        "families": replace(SMALL, family=4),
        "150 exposures": replace(SMALL, complete=700, m=150, linkage=0, active_exposures=150),
        "q > n": replace(SMALL, complete=150, q=200),
        "everyone": replace(SMALL, complete=150, scan_only=500, outcome_only=500),
    }
    if edges is not None:
        settings["real edges"] = replace(over(edges), active=32)
    for setting, design in settings.items():
        for null, cut in NULLS.items():
            name, binary = f"null, {setting}, {null}", setting == "binary"
            yield Cell(name, replace(design, **cut), "each <= 0.065", 1000, binary, splits=4)
    if edges is not None:
        aligned = replace(over(edges), active=32, apart=True, same_sign=True)
        yield Cell("null, real edges, one sign apart", aligned, "each <= 0.065", 1000, splits=4)


def mediated_cells(edges: Floats | None) -> Iterator[Cell]:
    covers = "coverage >= 0.92"
    target = f"median within 0.04 of 0.4, {covers}, headline >= 0.9, width <= 0.5"
    yield Cell("biobank, 710 + 40,000 + 30,000", BiobankDesign(710, 40_000, 30_000), target, 100)
    for shape, options in SHAPES.items():
        target = f"median within 0.05 of 0.4, {covers}" + ", headline >= 0.95" * (shape == "sparse")
        yield Cell(f"biobank, 5,000, {shape}", BiobankDesign(5000, **options), target)
    decoyed = replace(SMALL, complete=700, m=20, q=200, active=10, decoys=(20, 10))
    yield Cell("decoys", decoyed, covers)
    yield Cell("dense", Design("dense", n=400), covers, truth=DENSE_PROPORTION)
    for pattern in ("diagonal", "rank_one"):
        for size, rho in ((20, 0.0), (20, 0.3), (50, 0.0), (50, 0.3)):
            design = Design(pattern, 400, size, size, rho, rho)
            yield Cell(f"{pattern}, m = q = {size}, rho = {rho}", design, covers)
    yield Cell("study-size", StudyDesign(), f"{covers}, headline >= 0.8, width <= 0.57")
    if edges is not None:
        yield Cell("real edges, ten planted", over(edges), covers)


def over(edges: Floats) -> BiobankDesign:
    people, q = edges.shape
    return BiobankDesign(
        people, q=q, edges=edges, active=10, total=0.5, proportion=0.5, explained=0.15
    )


def shares_of(sample: Sample, seed: int, splits: int) -> Shares:
    """What `memm.infer` does for its shares, without the fit to everyone and the tables."""
    learner, paths = Learner(sample, solver_named("adaptive"), seed), PathData(sample)
    everything = break_down(paths, None, learner.products.of_mediators()).all
    return estimate_shares(paths, everything, learner, learner.fit_splits(range(splits)))


def run_replicate(cell: Cell, seed: int) -> dict[str, float]:
    data = cell.design.draw(np.random.default_rng([seed, crc32(cell.name.encode())]))
    data = as_binary(data) if cell.binary else data
    groups = getattr(cell.design, "groups", None)
    sample = sample_of(data.X, data.M, data.y, groups=groups, everyone=True)
    with one_blas_thread():
        shares = shares_of(sample, seed, cell.splits)
        estimates = {
            "headline": shares.headline,
            "all": shares.all.estimate,
            "selected": shares.selected.estimate,
        }
        if not sample.all_complete:
            estimates["complete"] = through_all(PathData(sample.complete_only())).estimate
    estimate, low, high = shares.headline.share(0.95).proportion
    return {
        **{name: each.p_value < 0.05 for name, each in estimates.items()},
        "coverage": low <= (cell.truth or data.proportion) <= high,
        "selection trusted": shares.trusts_selection,
        "median": estimate,
        "width": high - low,
    }


def summarise(replicates: list[dict[str, float]]) -> str:
    """Shares of data sets, the first being those that reject at 5%; then medians."""
    table, medians = pd.DataFrame(replicates), ["median", "width"]
    figures = {**table.drop(columns=medians).mean(), **table[medians].median()}
    return ", ".join(f"{name} {value:.3f}" for name, value in figures.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the cells whose name matches")
    parser.add_argument("--replicates", type=int, help="in place of each cell's own number")
    parser.add_argument("--splits", type=int, help="in place of each cell's own number")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--edges", help="a Parquet file of real edges")
    options = parser.parse_args()
    edges = None
    if options.edges:
        edges = pd.read_parquet(options.edges).select_dtypes("number").to_numpy(float)
    with ProcessPoolExecutor(options.cores) as workers:
        for cell in (*mediated_cells(edges), *null_cells(edges)):
            if re.search(options.only, cell.name):
                cell = replace(cell, splits=options.splits or cell.splits)
                count = options.replicates or cell.replicates
                seeds = range(options.first_seed, options.first_seed + count)
                found = list(workers.map(partial(run_replicate, cell), seeds, chunksize=20))
                sizes = f"{count} data sets, {cell.splits} splits"
                print(f"{cell.name} ({sizes}): {summarise(found)} [{cell.target}]", flush=True)


if __name__ == "__main__":
    main()
