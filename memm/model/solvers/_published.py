"""The method as published: ADMM, tuned by cross-validation, with restarts and a saddle check."""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._moments import Fold, Folds, Moments, held_out_errors, score_correlations
from memm.model.solvers._admm import HISTORY_COLUMNS, Problems, Runs, solve
from memm.model.solvers._eigenbasis import eigenbases
from memm.model.solvers._objective import Objective, oriented, phi
from memm.model.solvers._saddle import lowest_curvature
from memm.model.solvers._solution import Solution, Solver, require_penalty, written_penalties

Penalties = tuple[float, float, float]

_LASSO_GRID = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5)
GRID = {
    "lambda_a": _LASSO_GRID,
    "lambda_b": _LASSO_GRID,
    "lambda_n": (0.02, 0.05, 0.08, 0.1, 0.15),
}
RESTARTS = 10

_TUNING_TOLERANCE = 1e-4
_FINAL_TOLERANCE = 1e-6
_SADDLE_CURVATURE = -1e-4  # a flat direction, as among dependent columns, is no saddle


@dataclass(frozen=True)
class Published(Solver):
    """The options are those of `fit_published`."""

    name: ClassVar[str] = "published"
    penalties: Penalties | None = None
    penalty_scale: float = 1.0

    def __post_init__(self) -> None:
        if self.penalties is not None and np.shape(self.penalties) != (3,):
            raise MemmError("`penalties` must be three numbers: λa, λb and λn.")
        for value in (self.penalty_scale, *(() if self.penalties is None else self.penalties)):
            require_penalty(value)

    def solve(self, folds: Folds, rng: np.random.Generator) -> Solution:
        return fit_published(folds, rng, penalties=self.penalties, penalty_scale=self.penalty_scale)

    def describe(self, solution: Solution) -> str:
        values, scale = written_penalties(solution.penalties), self.penalty_scale
        scaled = f", λa and λb then being multiplied by {scale:g}" if scale != 1 else ""
        tuned = f"chosen by five-fold cross-validation{scaled} (in the whole sample, {values})"
        source = tuned if self.penalties is None else f"fixed at {values}"
        return f"the published ADMM algorithm, with restarts and lasso penalties {source}"


def fit_published(
    folds: Folds,
    rng: np.random.Generator,
    *,
    penalties: Penalties | None = None,
    penalty_scale: float = 1.0,
) -> Solution:
    """Fit at `penalties` = (λa, λb, λn), or at those that cross-validation chooses.

    `penalty_scale` is the paper's C_λ: it multiplies λa and λb, whether given or chosen.
    """
    table: list[dict[str, float]] = []
    at_grid_edge: tuple[str, ...] = ()
    if penalties is None:
        errors = _coarse_to_fine(Validator(folds.folds))
        table = [_table_row(point, errors[point]) for point in sorted(errors)]
        penalties = _best(errors)
        at_grid_edge = tuple(
            name
            for (name, values), value in zip(GRID.items(), penalties, strict=True)
            if value in (values[0], values[-1])
        )
    final = (penalty_scale * penalties[0], penalty_scale * penalties[1], penalties[2])
    moments = folds.everyone
    problems = _with_random_starts(problems_at(moments, [final] * RESTARTS), rng)
    runs = solve(eigenbases(moments), problems, _FINAL_TOLERANCE)
    best, converged = choose_run(moments, problems, runs)
    a, b = oriented(moments, runs.a[best], runs.b[best])
    iterations = int(runs.iterations[best])
    history = [
        {"iteration": index + 1, **dict(zip(HISTORY_COLUMNS, row, strict=True))}
        for index, row in enumerate(runs.history[best, :iterations].tolist())
    ]
    settings = {**dict(zip(GRID, final, strict=True)), "penalty_scale": penalty_scale}
    return Solution(a, b, converged, iterations, settings, table, at_grid_edge, history)


def problems_at(moments: Moments, points: list[Penalties]) -> Problems:
    """A problem per point, each from the paper's start: a ∝ Xᵀy, and b ∝ Mᵀy given that score."""
    a = _or_first_column(moments.xy)
    a = a / np.sqrt(a @ moments.xx @ a)
    b = _or_first_column(moments.my - (a @ moments.xy) * (a @ moments.xm))
    lambdas = np.array(points, dtype=float)
    # Constant and copied columns are correlated with nothing, and are barred.
    barred_x = (moments.xy == 0) & ~moments.xm.any(axis=1)
    barred_m = (moments.my == 0) & ~moments.xm.any(axis=0)
    return Problems(
        np.tile(a, (len(points), 1)),
        np.tile(b, (len(points), 1)),
        np.where(barred_x, np.inf, lambdas[:, [0]] / np.sqrt(moments.n)),
        np.where(barred_m, np.inf, lambdas[:, [1]] / np.sqrt(moments.n)),
        lambdas[:, 2],
        mediator_weight=1 / moments.n,
    )


def _or_first_column(weights: Floats) -> Floats:
    return weights if weights.any() else np.eye(1, len(weights))[0]


def _with_random_starts(problems: Problems, rng: np.random.Generator) -> Problems:
    """Keep the first start, and draw the others."""

    def drawn(starts: Floats, costs: Floats) -> Floats:
        return np.vstack([starts[0], rng.standard_normal(costs[1:].shape) * np.isfinite(costs[1:])])

    return problems._replace(
        a=drawn(problems.a, problems.exposure_costs), b=drawn(problems.b, problems.mediator_costs)
    )


def choose_run(moments: Moments, problems: Problems, runs: Runs) -> tuple[int, bool]:
    """Return the lowest run that converged to a local minimum, and True; else the lowest of all.

    Runs are ranked with w_Y = 1: under 1/(1 − α²), the one with the least mediation would win.
    """

    def objective(run: int, outcome_weight: float) -> Objective:
        costs = problems.exposure_costs[run], problems.mediator_costs[run]
        return Objective(problems.mediator_weight, outcome_weight, problems.rewards[run], *costs)

    values = {
        run: phi(moments, objective(run, 1.0), a, b)
        for run, (a, b) in enumerate(zip(runs.a, runs.b, strict=True))
        if a.any() and b.any()
    }
    ranked = sorted((run for run in values if np.isfinite(values[run])), key=values.__getitem__)
    if not ranked:
        raise MemmError(
            "The published method found no scores to report: either no exposure is correlated "
            "with the outcome, or the mediators repeat the exposures. Check that the outcome "
            "varies and that no column is both an exposure and a mediator."
        )
    for run in ranked:
        if runs.converged[run]:
            a, b = runs.a[run], runs.b[run]
            w_y = problems.outcome_weight or 1 / (1 - score_correlations(moments, a, b)[2] ** 2)
            share = runs.reward_share[run]
            if lowest_curvature(moments, objective(run, w_y), a, b, share) > _SADDLE_CURVATURE:
                return run, True
    return ranked[0], False


class Validator:
    """Scores penalties by the held-out error of y ~ x* + m*, decomposing each fold once."""

    def __init__(self, folds: list[Fold]) -> None:
        self._folds = [(fold, eigenbases(fold.train, np.float32)) for fold in folds]

    def errors(self, points: list[Penalties]) -> dict[Penalties, Floats]:
        """The error at each point in each fold. A failed fit predicts the training mean."""
        errors = np.empty((len(points), len(self._folds)))
        for column, (fold, bases) in enumerate(self._folds):
            runs = solve(bases, problems_at(fold.train, points), _TUNING_TOLERANCE)
            errors[:, column] = [
                held_out_errors(fold, a, b)[1] for a, b in zip(runs.a, runs.b, strict=True)
            ]
        return dict(zip(points, errors, strict=True))


def _coarse_to_fine(validator: Validator) -> dict[Penalties, Floats]:
    """Try every second value of each penalty, then all the neighbours of the best point."""
    errors = validator.errors(_points(*(values[1::2] for values in GRID.values())))
    around = [
        values[max(0, values.index(value) - 1) : values.index(value) + 2]
        for values, value in zip(GRID.values(), _best(errors), strict=True)
    ]
    return errors | validator.errors([point for point in _points(*around) if point not in errors])


def _points(*axes: tuple[float, ...]) -> list[Penalties]:
    return [(lambda_a, lambda_b, lambda_n) for lambda_a, lambda_b, lambda_n in product(*axes)]


def _best(errors: dict[Penalties, Floats]) -> Penalties:
    return min(errors, key=lambda point: errors[point].mean())


def _table_row(point: Penalties, errors: Floats) -> dict[str, float]:
    return {
        **dict(zip(GRID, point, strict=True)),
        "cv_error": float(errors.mean()),
        "cv_se": float(errors.std(ddof=1) / np.sqrt(len(errors))),
    }
