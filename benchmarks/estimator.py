"""Speed and memory of the default estimator and its inference, in CPU time on one thread.

python benchmarks/estimator.py {speed,accuracy,tall}
python benchmarks/estimator.py wide [PEOPLE [EDGES]]    # at most 4 GB as it is, and 20 GB at 40000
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
from memm.simulation._biobank import BiobankDesign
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


def tall() -> None:
    data = BiobankDesign(20_000, q=2000, total=0.3).draw(np.random.default_rng(0))
    M = data.M.astype(float)
    memm.infer(data.X[:2500], M[:2500, :30], data.y[:2500])  # compile
    memm.infer(data.X[:100], M[:100, :300], data.y[:100], splits=1)
    times = [
        (cpu_seconds(np.matmul, M.T, M), cpu_seconds(memm.infer, data.X, M, data.y))
        for _ in range(3)
    ]
    product, inference = np.median(times, axis=0)
    print(
        f"20,000 x 21 x 2,000: {inference:.1f} s, {inference / product:.1f} times M'M [at most 8]"
    )


def wide(people: int = 5000, edges: int = 30_135) -> None:
    """The study-size design among idle edges, in float32 as the workflow stores them."""
    core = StudyDesign(people).draw(np.random.default_rng(0))
    M, rng = np.empty((people, edges), np.float32), np.random.default_rng(1)
    rng.standard_normal(dtype=np.float32, out=M)
    M[:, : core.M.shape[1]] = core.M
    start = time.process_time()
    result = memm.infer(core.X, M, core.y)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"{people:,} x 21 x {edges:,}: {time.process_time() - start:.0f} s, {peak_gb:.2f} GB")
    truth = np.pad(core.b != 0, (0, edges - len(core.b)))
    print(f"mediator F1 {f1_score(truth, result.mediators['weight'] != 0):.2f}; the truth is 0.4")
    print(result.summary())


if __name__ == "__main__":
    parts = {"speed": speed, "accuracy": accuracy, "tall": tall, "wide": wide}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("sizes", type=int, nargs="*")
    options = parser.parse_args()
    with threadpool_limits(1):
        parts[options.part](*options.sizes)
