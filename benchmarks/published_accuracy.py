"""How closely ADMM agrees with the coordinate solver, and how often it converges on hard data.

Run `python benchmarks/published_accuracy.py`. It exits with 1 if the target is missed.
"""

import sys
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from memm.model._arrays import Floats
from memm.model._moments import FOLD_COUNT, folds_of, moments_of
from memm.model.solvers._admm import solve
from memm.model.solvers._coordinate import descend
from memm.model.solvers._eigenbasis import eigenbases
from memm.model.solvers._objective import Objective, phi
from memm.model.solvers._published import GRID, fit_published, problems_at
from memm.simulation._designs import PATTERNS, Design, StudyDesign, table_cells

TARGET_GAP = 1e-5
HARD_DATA_SETS = 10
HARD_DESIGNS = {
    "710 people, 635 mediators": StudyDesign(),
    "355 people, 635 mediators": StudyDesign(n=355),
    "20,000 people, 40 mediators, τ = 0.03": StudyDesign(n=20_000, q=40, genetic_effect=0.05),
}


def gaps(design: Design, rng: np.random.Generator) -> Floats:
    """ADMM's Φ less the coordinate solver's, with w_Y = 1, in a row for each grid point.

    The latter starts from ADMM's start, and then from ADMM's answer: Φ is not convex, and the
    second gap tells another local minimum from a failure to reach one.
    """
    data = design.draw(rng)
    moments = moments_of(data.X, data.M, data.y)
    problems = problems_at(moments, list(product(*GRID.values())))._replace(outcome_weight=1.0)
    runs = solve(eigenbases(moments), problems, 1e-6)
    differences = []
    for row, (a, b) in enumerate(zip(problems.a, problems.b, strict=True)):
        costs = problems.exposure_costs[row], problems.mediator_costs[row]
        objective = Objective(problems.mediator_weight, 1.0, problems.rewards[row], *costs)
        answer = runs.a[row], runs.b[row]
        by_admm = phi(moments, objective, *answer)
        for weights in ((a, b), answer):
            descend(moments, objective, *weights, 1e-12, 5000)
            differences.append(by_admm - phi(moments, objective, *weights))
    return np.reshape(differences, (-1, 2))


def converges(design: StudyDesign, rng: np.random.Generator) -> bool:
    data = design.draw(rng)
    folds = folds_of(data.X, data.M, data.y, np.arange(design.n) % FOLD_COUNT)
    return fit_published(folds, rng).converged


def main() -> int:
    rng = np.random.default_rng(0)
    largest = {}
    for pattern in PATTERNS:
        gap, gain = np.concatenate([gaps(design, rng) for design in table_cells(pattern)]).T
        largest[pattern], apart = abs(gap).max(), abs(gap) > TARGET_GAP
        print(
            f"{pattern}: {np.sum(~apart)} of {len(gap)} problems agree in Φ within the target of "
            f"{TARGET_GAP}; largest gap {largest[pattern]:.1e}. Of the rest, ADMM is at a local "
            f"minimum in {np.sum(gain[apart] <= TARGET_GAP)} and lower in {np.sum(gap[apart] < 0)}"
        )
    for name, design in HARD_DESIGNS.items():
        count = sum(converges(design, rng) for _ in range(HARD_DATA_SETS))
        print(f"{name}: {count} of {HARD_DATA_SETS} final fits converge")
    return int(largest["diagonal"] > TARGET_GAP)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
