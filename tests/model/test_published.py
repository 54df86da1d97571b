"""The published method against the coordinate solver, SciPy and the optimality conditions."""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag, null_space
from scipy.optimize import brentq, minimize

from memm._errors import MemmError
from memm.model._moments import Moments, folds_of, moments_of, score_correlations
from memm.model.solvers import _published
from memm.model.solvers._admm import MAX_ITERATIONS, solve
from memm.model.solvers._admm_steps import STATE, threshold_step
from memm.model.solvers._coordinate import descend
from memm.model.solvers._eigenbasis import constrained_step, eigenbases
from memm.model.solvers._objective import Objective, oriented, paths, phi
from memm.model.solvers._published import GRID, Validator, choose_run, fit_published, problems_at
from memm.model.solvers._saddle import lowest_curvature
from memm.simulation._designs import Design, StudyDesign, table_cells


def folds_for(X, M, y):
    return folds_of(X, M, y, np.arange(len(y)) % 5)


def fitted(X, M, y, **options):
    return fit_published(folds_for(X, M, y), np.random.default_rng(0), **options)


def drawn(design, seed=0):
    data = design.draw(np.random.default_rng(seed))
    return data.X, data.M, data.y


def objective_of(problems, w_y):
    costs = problems.exposure_costs[0], problems.mediator_costs[0]
    return Objective(problems.mediator_weight, w_y, problems.rewards[0], *costs)


def from_rows(X, M, y, a, b):
    """Equation 4's three errors, MP and α, from regressions on the rows themselves."""
    X, M, y = ((v - v.mean(axis=0)) / v.std(axis=0) for v in (X, M, y))
    x, m = X @ a, M @ b
    (tau,), total = np.linalg.lstsq(x[:, None], y)[:2]
    (alpha,), mediator = np.linalg.lstsq(x[:, None], m)[:2]
    (_, eta), outcome = np.linalg.lstsq(np.column_stack([x, m]), y)[:2]
    return np.concatenate([total, mediator, outcome]) / (2 * len(y)), alpha * eta / tau, alpha


@pytest.mark.parametrize(
    "design", table_cells() + table_cells("rank_one")[::3] + table_cells("dense")[:3]
)
@pytest.mark.parametrize("penalties", [(0.05, 0.05, 0.02), (0.3, 0.1, 0.08), (0.5, 0.5, 0.15)])
def test_admm_and_the_coordinate_solver_agree(design, penalties):
    moments = moments_of(*drawn(design))
    problems = problems_at(moments, [penalties])._replace(outcome_weight=1.0)
    runs = solve(eigenbases(moments), problems, 1e-6)
    objective, a, b = objective_of(problems, 1.0), problems.a[0].copy(), problems.b[0].copy()
    descend(moments, objective, a, b, 1e-12, 5000)
    assert runs.converged[0]
    expected = phi(moments, objective, a, b)
    assert phi(moments, objective, runs.a[0], runs.b[0]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("proportion", [0.5, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_admm_agrees_with_scipy(proportion, seed):
    X, M, y = drawn(Design(n=80, m=6, q=6, rho_x=0.3, proportion=proportion), seed)
    moments = moments_of(X, M, y)
    problems = problems_at(moments, [(0.3, 0.3, 0.1)])._replace(outcome_weight=1.0)
    runs = solve(eigenbases(moments), problems, 1e-6)

    def weights(z):  # z holds the positive parts, the negative parts and the capped proportion
        return np.split(z[:12] - z[12:24], 2)

    def value(z):
        errors = from_rows(X, M, y, *weights(z))[0]
        return errors @ [1, 1 / 80, 1] - 0.1 * z[24] + 0.3 * z[:24].sum() / np.sqrt(80)

    def variances(z):
        a, b = weights(z)
        return [a @ moments.xx @ a - 1, b @ moments.mm @ b - 1]

    start = np.append(problems.a[0], problems.b[0])
    reference = minimize(
        value,
        np.concatenate([start.clip(0), (-start).clip(0), [0]]),
        bounds=[(0, None)] * 24 + [(None, 1)],
        constraints=[
            {"type": "eq", "fun": variances},
            {"type": "ineq", "fun": lambda z: from_rows(X, M, y, *weights(z))[1] - z[24]},
        ],
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    ours = phi(moments, objective_of(problems, 1.0), runs.a[0], runs.b[0])
    assert ours == pytest.approx(reference.fun, abs=1e-6)
    np.testing.assert_allclose(np.append(runs.a, runs.b), np.ravel(weights(reference.x)), atol=2e-3)


@pytest.mark.parametrize(
    ("design", "side_of_cap"),
    [
        (Design(rho_m=0.3), -1),
        (Design(proportion=1.0, rho_x=0.3, rho_m=0.3), 1),
        (StudyDesign(n=100, q=150), 0),
    ],
)
def test_the_result_meets_the_optimality_conditions(design, side_of_cap):
    """With w_Y = 1/(1 − α²) held at its final value, and gradients taken numerically."""
    X, M, y = drawn(design)
    solution = fitted(X, M, y, penalties=(0.5, 0.5, 0.15))
    w, m = np.append(solution.a, solution.b), X.shape[1]
    _, proportion, alpha = from_rows(X, M, y, solution.a, solution.b)
    assert solution.converged
    assert np.sign(round(proportion - 1, 3)) == side_of_cap
    grams = np.corrcoef(X.T), np.corrcoef(M.T)

    def terms(w):
        a, b = w[:m], w[m:]
        errors, proportion, _ = from_rows(X, M, y, a, b)
        loss = errors @ [1, 1 / len(y), 1 / (1 - alpha**2)]
        return np.array([loss, -0.15 * proportion, a @ grams[0] @ a, b @ grams[1] @ b])

    gradients = np.array([terms(w + h) - terms(w - h) for h in 1e-6 * np.eye(len(w))]) / 2e-6
    cost, active = 0.5 / np.sqrt(len(y)), w != 0
    known = gradients[:, 0] + cost * np.sign(w)
    multipliers = np.linalg.lstsq(gradients[active, 1:], -known[active])[0]
    slack = known + gradients[:, 1:] @ multipliers
    assert np.abs(slack[active]).max() < 2e-4
    assert np.abs(slack[~active]).max() < cost + 2e-4
    if side_of_cap == 0:
        assert 0 < multipliers[0] < 1
    else:
        assert multipliers[0] == pytest.approx(float(side_of_cap < 0), abs=1e-3)


def test_the_constrained_step_finds_the_root_on_either_side_of_zero():
    values, step = np.array([0.1, 1.0, 5.0]), np.empty(3)
    for target in np.array([[3.0, -2.0, 1.0], [0.1, 0.1, 0.01]]):
        constrained_step(values, target, 1.0, 0.5, step)
        mu = brentq(lambda mu, t=target: values @ (t / (1 + mu * values)) ** 2 - 1, -0.19999, 100)
        np.testing.assert_allclose(step, target / (1 + mu * values), rtol=1e-8)


def test_problems_do_not_affect_each_other():
    moments = moments_of(*drawn(Design()))
    points = [(0.02, 0.5, 0.15), (0.3, 0.1, 0.02), (2.0, 2.0, 0.1)]
    together = solve(eigenbases(moments), problems_at(moments, points), 1e-6)
    for row, point in enumerate(points):
        alone = solve(eigenbases(moments), problems_at(moments, [point]), 1e-6)
        np.testing.assert_allclose(together.b[row], alone.b[0], atol=1e-9)


def test_a_fit_has_exact_zeros_unit_scores_and_its_history():
    X, M, y = drawn(Design(rho_x=0.3, rho_m=0.3))
    solution = fitted(X, M, y, penalties=(0.15, 0.15, 0.1), penalty_scale=5)
    assert solution.penalties == {
        "lambda_a": 0.75, "lambda_b": 0.75, "lambda_n": 0.1, "penalty_scale": 5,
    }  # fmt: skip
    for w, columns in ((solution.a, X), (solution.b, M)):
        assert (w[:5] > 0).all()
        assert np.sum(w[5:] == 0) >= 12
        assert np.std(columns / columns.std(axis=0) @ w) == pytest.approx(1)
    assert solution.cross_validation == []
    assert [row["iteration"] for row in solution.history] == [*range(1, solution.iterations + 1)]
    assert solution.history[0]["primal_residual"] > 1e-3
    assert max(solution.history[-1][key] for key in ("primal_residual", "dual_residual")) < 1e-4


def test_the_lagrangian_holds_the_dual_and_quadratic_terms():
    move, copy, dual = np.random.default_rng(0).normal(size=(3, 8))
    state, rho = np.zeros(1, STATE), 2.0
    state["rho"] = rho
    weights = copy - dual / rho + move
    threshold_step(state[0], 0, move, copy, dual, np.full(8, 0.5))
    gap = weights - copy
    assert state["augmentation"][0] == pytest.approx(dual @ gap + rho / 2 * gap @ gap)


def test_a_fit_that_runs_out_of_iterations_says_so():
    """With more mediators than people and a weak lasso, y is fitted exactly and α drifts."""
    solution = fitted(*drawn(StudyDesign(n=80, q=200)), penalties=(0.02, 0.02, 0.02))
    assert (solution.converged, solution.iterations) == (False, MAX_ITERATIONS)


def test_final_fits_converge_on_the_diagonal_cells():
    fits = [fitted(*drawn(design, seed)) for design in table_cells() for seed in range(3)]
    assert np.mean([fit.converged for fit in fits]) >= 0.95


def test_a_large_sample_recovers_the_truth():
    X, M, y = drawn(Design("rank_one", n=100_000, rho_x=0.3, rho_m=0.3))
    solution = fitted(X, M, y, penalties=(0.5, 0.5, 0.0))
    assert from_rows(X, M, y, solution.a, solution.b)[1] == pytest.approx(0.5, abs=0.03)
    assert np.abs(solution.b[:5]).min() > 5 * np.abs(solution.b[5:]).max()


def test_validation_errors_are_those_of_the_rows_left_out():
    X, M, y = drawn(Design())
    point, test = (0.3, 0.1, 0.05), np.arange(200) % 5 == 2
    train = moments_of(X[~test], M[~test], y[~test])
    runs = solve(eigenbases(train), problems_at(train, [point]), 1e-6)
    X, M, y = ((v - v[~test].mean(axis=0)) / v[~test].std(axis=0) for v in (X, M, y))
    scores = np.column_stack([X @ runs.a[0], M @ runs.b[0]])
    predicted = scores[test] @ np.linalg.lstsq(scores[~test], y[~test])[0]
    errors = Validator(folds_for(X, M, y).folds).errors([point])[point]
    assert errors[2] == pytest.approx(np.mean((y[test] - predicted) ** 2), rel=2e-3)


@pytest.mark.parametrize("best", [(0.02, 0.3, 0.1), (0.1, 0.05, 0.15), (0.2, 0.1, 0.08)])
def test_the_search_finds_the_bottom_of_a_bowl_and_flags_the_grids_edge(monkeypatch, best):
    def bowl(self, points):
        return {p: np.sum(np.log(np.divide(p, best)) ** 2) + np.arange(5.0) for p in points}

    monkeypatch.setattr(Validator, "errors", bowl)
    solution = fitted(*drawn(Design()), penalty_scale=2)
    chosen = [solution.penalties[name] for name in GRID]
    assert chosen == [2 * best[0], 2 * best[1], best[2]]
    assert len(solution.cross_validation) < len(list(product(*GRID.values()))) / 3
    assert solution.at_grid_edge == {0.02: ("lambda_a",), 0.1: ("lambda_n",), 0.2: ()}[best[0]]


def test_the_curvature_is_that_of_phi_along_the_constraint():
    moments = moments_of(*drawn(Design(m=4, q=4, rho_x=0.3, rho_m=0.3)))
    problems = problems_at(moments, [(0.02, 0.02, 0.1)])._replace(outcome_weight=1.5)
    runs, objective = solve(eigenbases(moments), problems, 1e-8), objective_of(problems, 1.5)
    a, b = runs.a[0], runs.b[0]

    assert np.append(a, b).all()
    tangents = block_diag(null_space([moments.xx @ a]), null_space([moments.mm @ b]))

    def along(step):
        u, v = np.split(np.append(a, b) + tangents @ step, 2)
        u, v = u / np.sqrt(u @ moments.xx @ u), v / np.sqrt(v @ moments.mm @ v)
        return phi(moments, objective, u, v)

    steps = 1e-4 * np.eye(6)
    hessian = [
        [along(g + h) - along(g - h) - along(h - g) + along(-g - h) for h in steps] for g in steps
    ]
    least = np.linalg.eigvalsh(hessian)[0] / 4e-8
    assert lowest_curvature(moments, objective, a, b, 1.0) == pytest.approx(least, rel=1e-3)


def test_a_saddle_is_discarded():
    """Two mediators are interchangeable. A heavy lasso wants one; a start on both stays there."""
    moments = Moments(
        np.eye(1), np.eye(2), np.full((1, 2), 0.3), np.array([0.5]), np.full(2, 0.3), 100, 100
    )
    problems = problems_at(moments, [(0.1, 3.0, 0.02)] * 2)
    problems.b[1] = [1.0, 0.2]
    runs = solve(eigenbases(moments), problems, 1e-6)
    assert runs.converged.all()
    assert np.count_nonzero(runs.b, axis=1).tolist() == [2, 1]
    assert choose_run(moments, problems, runs) == (1, True)
    only_the_saddle = runs._replace(a=runs.a[:1], b=runs.b[:1])
    assert choose_run(moments, problems, only_the_saddle) == (0, False)


def test_restarts_are_ranked_without_the_factor_that_rewards_no_mediation():
    data = Design("rank_one", n=20_000, rho_x=0.3, proportion=1.0).draw(np.random.default_rng(0))
    moments = moments_of(data.X, data.M, data.y)
    problems = problems_at(moments, [(0.0, 0.0, 0.1)] * 2)
    runs = solve(eigenbases(moments), problems, 1e-6)
    runs.b[0] = np.eye(20)[-1]  # a mediator that has nothing to do with anything
    runs.converged[:] = False

    def literal(run):
        alpha = score_correlations(moments, runs.a[run], runs.b[run])[2]
        return phi(moments, objective_of(problems, 1 / (1 - alpha**2)), runs.a[run], runs.b[run])

    assert literal(0) < literal(1)
    assert choose_run(moments, problems, runs)[0] == 1


def test_restarts_never_end_above_the_papers_start(monkeypatch):
    X, M, y = drawn(Design(weight=0.1))
    moments, penalties = moments_of(X, M, y), (1.0, 1.0, 0.15)
    objective = objective_of(problems_at(moments, [penalties]), 1.0)
    several = fitted(X, M, y, penalties=penalties)
    monkeypatch.setattr(_published, "RESTARTS", 1)
    one = fitted(X, M, y, penalties=penalties)
    assert phi(moments, objective, several.a, several.b) <= phi(moments, objective, one.a, one.b)


@pytest.mark.parametrize("penalties", [None, (0.0, 0.0, 0.0), (50.0, 50.0, 0.1)])
def test_copied_and_constant_columns_get_no_weight(penalties):
    X, M, y = drawn(Design())
    padded = [np.column_stack([v, -v[:, 0], np.ones(200)]) for v in (X, M)]
    solution = fitted(*padded, y, penalties=penalties)
    assert solution.converged
    assert not solution.a[20:].any()
    assert not solution.b[20:].any()


def test_dependent_columns_and_a_single_exposure_are_fitted():
    X, M, y = drawn(Design())
    M = np.column_stack([M, M[:, :3].sum(axis=1), M[:, 3] - M[:, 9]])
    X = X[:, :5].sum(axis=1, keepdims=True)
    solution = fitted(X, M, y)
    moments = moments_of(X, M, y)
    assert solution.converged
    assert solution.a == pytest.approx([1.0])
    assert np.array_equal(oriented(moments, solution.a, solution.b)[1], solution.b)
    proportion = paths(*score_correlations(moments, solution.a, solution.b)).proportion
    assert proportion == pytest.approx(0.5, abs=0.12)


def test_a_constant_outcome_is_a_plain_error():
    X, M, _ = drawn(Design())
    with pytest.raises(MemmError, match="outcome varies"):
        fitted(X, M, np.ones(200))
