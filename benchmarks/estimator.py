"""Speed and memory of the default estimator and its inference, in CPU time on one thread.

python benchmarks/estimator.py {speed,accuracy,wide}
"""

import argparse
import resource
import time
import warnings
from collections.abc import Callable

import numpy as np
from sklearn.linear_model import LassoCV
from sklearn.metrics import f1_score
from threadpoolctl import threadpool_limits

import memm
from memm.model._moments import folds_of
from memm.model.solvers._adaptive import fit_adaptive
from memm.simulation._designs import Design, StudyDesign


def cpu_seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def speed() -> None:
    small = Design().draw(np.random.default_rng(0))
    memm.infer(small.X, small.M, small.y)  # compile
    times = []
    for seed in range(3):
        data = StudyDesign().draw(np.random.default_rng(seed))
        with warnings.catch_warnings(action="ignore"):
            lasso = cpu_seconds(LassoCV(cv=5).fit, np.hstack([data.X, data.M]), data.y)
        ours = [cpu_seconds(f, data.X, data.M, data.y) for f in (memm.MEMM().fit, memm.infer)]
        times.append([lasso, *ours])
    lasso, fit, inference = np.median(times, axis=0)
    print(f"LassoCV(cv=5) at 710 x 21 x 635: {lasso:.2f} s")
    print(f"tuned fit: {fit:.3f} s, {fit / lasso:.3f} of LassoCV [at most 0.1]")
    print(f"default inference: {inference:.2f} s, {inference / lasso:.2f} of LassoCV [at most 1]")
    for n in (710, 7100, 71_000):
        data = StudyDesign(n).draw(np.random.default_rng(0))
        folds = folds_of(data.X, data.M, data.y, np.arange(n) % 5)
        tuning = min(cpu_seconds(fit_adaptive, folds) for _ in range(3))
        print(f"tuning from the moments at n = {n}: {tuning:.3f} s [must not grow with n]")


def accuracy() -> None:
    rows = []
    for seed in range(200):
        data = StudyDesign().draw(np.random.default_rng(seed))
        fit = memm.MEMM(random_state=seed).fit(data.X, data.M, data.y)
        rows.append(
            [
                f1_score(data.b != 0, fit.mediator_weights_ != 0),
                f1_score(data.a != 0, fit.exposure_weights_ != 0),
                fit.mediation_proportion_,
            ]
        )
    mediators, exposures, proportion = np.mean(rows, axis=0)
    print(f"study-size design, 200 replicates: mediator F1 {mediators:.3f} [at least 0.85]")
    print(f"exposure F1 {exposures:.3f}, in-sample proportion {proportion:.3f} for a true 0.4")


def wide() -> None:
    data = StudyDesign(n=5000, q=30_135).draw(np.random.default_rng(0))
    start = time.process_time()
    result = memm.infer(data.X, data.M, data.y)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"5,000 x 21 x 30,135: {time.process_time() - start:.0f} s, {peak_gb:.2f} GB [at most 4]")
    print(f"mediator F1 {f1_score(data.b != 0, result.mediators['weight'] != 0):.2f}")
    print(f"held-out proportion {result.mediation_proportion:.2f} for a true 0.4")


if __name__ == "__main__":
    parts = {"speed": speed, "accuracy": accuracy, "wide": wide}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    with threadpool_limits(1):
        parts[parser.parse_args().part]()
