"""CPU time of the published method at the size of the nicotine analysis, beside LassoCV.

Run `python benchmarks/published.py`. It exits with 1 if the target is missed.
"""

import sys
import time
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV
from threadpoolctl import threadpool_limits

from memm.model._moments import FOLD_COUNT, folds_of
from memm.model.solvers._published import GRID, Validator, fit_published
from memm.simulation._designs import Design, Simulated, StudyDesign

TARGET_RATIO = 1.0


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def fit(data: Simulated, *, full_grid: bool) -> None:
    """Everything from the rows on: correlations, tuning, restarts and the saddle check."""
    folds = folds_of(data.X, data.M, data.y, np.arange(len(data.y)) % FOLD_COUNT)
    best = None
    if full_grid:
        errors = Validator(folds.folds).errors(list(product(*GRID.values())))
        best = min(errors, key=lambda point: errors[point].mean())
    fit_published(folds, np.random.default_rng(0), penalties=best)


def main() -> int:
    warnings.simplefilter("ignore", ConvergenceWarning)  # LassoCV's, at its least penalties
    fit(Design().draw(np.random.default_rng(0)), full_grid=False)  # compile first
    data = StudyDesign().draw(np.random.default_rng(0))
    columns = np.column_stack([data.X, data.M])
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    with threadpool_limits(1):
        baseline = cpu_seconds(lambda: LassoCV(cv=5).fit(columns, data.y))
        full = cpu_seconds(lambda: fit(data, full_grid=True))
        usual = cpu_seconds(lambda: fit(data, full_grid=False))
    print("710 people, 21 exposures, 635 mediators; five folds; CPU time on one thread")
    print(f"LassoCV(cv=5)       {baseline:5.1f} s")
    print(f"All 180 points      {full:5.1f} s  ratio {full / baseline:.2f}, target {TARGET_RATIO}")
    print(f"Coarse to fine      {usual:5.1f} s  ratio {usual / baseline:.2f}")
    return int(full / baseline > TARGET_RATIO)


if __name__ == "__main__":
    sys.exit(main())
