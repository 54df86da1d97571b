import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import approx_fprime

from memm import MEMM
from memm.model._moments import folds_of, held_out_errors, moments_of, score_correlations
from memm.model.solvers._coordinate import descend
from memm.model.solvers._objective import Objective, paths, phi, smooth_gradient, squared_error
from memm.model.solvers._refit import refit
from memm.simulation._designs import Design, StudyDesign


def standardised(values):
    return (values - values.mean(axis=0)) / values.std(axis=0)


def unit(weights, gram):
    return weights / np.sqrt(weights @ gram @ weights)


@pytest.fixture(scope="module")
def data():
    return Design(rho_x=0.3, rho_m=0.3).draw(np.random.default_rng(1))


def test_moments_are_correlations(data):
    moments = moments_of(3 * data.X + 1, data.M, data.y)
    expected = np.corrcoef(np.column_stack([data.X, data.M, data.y]).T)
    np.testing.assert_allclose(np.block([moments.xx, moments.xm]), expected[:20, :40], atol=1e-12)
    np.testing.assert_allclose(moments.mm, expected[20:40, 20:40], atol=1e-12)
    np.testing.assert_allclose([*moments.xy, *moments.my], expected[40, :40], atol=1e-12)


def test_held_out_errors_equal_those_computed_from_rows(data):
    fold_of_row = np.arange(200) % 5
    fold = folds_of(data.X, data.M, data.y, fold_of_row).folds[2]
    train = fold_of_row != 2
    a, b = unit(data.a, fold.train.xx), unit(data.b, fold.train.mm)
    X, M, y = ((v - v[train].mean(0)) / v[train].std(0) for v in (data.X, data.M, data.y))
    x, m = X @ a, M @ b

    def error(response, *columns):
        design = np.column_stack(columns)
        fitted = sm.OLS(response[train], design[train]).fit()
        return np.mean((response[~train] - fitted.predict(design[~train])) ** 2)

    expected = error(y, x), error(y, x, m), error(m, x)
    np.testing.assert_allclose(held_out_errors(fold, a, b), expected, rtol=1e-9)


@pytest.mark.parametrize("point", [(0.5, 0.4, 0.6), (0.1, -0.3, 0.2), (-0.4, 0.2, -0.7)])
def test_gradient_agrees_with_finite_differences(point):
    def value(at):
        return squared_error(*at, 0.2, 1.3) - 0.1 * paths(*at).proportion

    expected = approx_fprime(np.array(point), value, 1e-8)
    np.testing.assert_allclose(smooth_gradient(*point, 0.2, 1.3, 0.1), expected, atol=1e-5)


def test_path_coefficients_agree_with_least_squares(data):
    fit = MEMM().fit(data.X, data.M, data.y)
    x, m = fit.transform(data.X, data.M)
    y = standardised(data.y)
    gamma, eta = sm.OLS(y, np.column_stack([x, m])).fit().params
    tau, alpha = sm.OLS(y, x).fit().params[0], sm.OLS(m, x).fit().params[0]
    expected = {"tau": tau, "alpha": alpha, "eta": eta, "gamma": gamma}
    assert fit.path_coefficients_ == pytest.approx(expected)
    assert fit.mediation_proportion_ == pytest.approx(alpha * eta / tau)
    assert tau > 0 and alpha > 0


@pytest.mark.parametrize("proportion", [0.5, 1.0])
def test_no_nearby_point_beats_the_solver(proportion):
    rng = np.random.default_rng(2)
    data = Design(proportion=proportion).draw(rng)
    moments = moments_of(data.X, data.M, data.y)
    objective = Objective(0.2, 1.0, 0.1, np.full(20, 0.02), np.full(20, 0.02))
    a, b = moments.xy.copy(), moments.my.copy()
    assert descend(moments, objective, a, b, 1e-13, 10_000)[1]
    assert 0 < np.count_nonzero(b) < 20
    best = phi(moments, objective, a, b)
    for _ in range(500):
        step = 1e-3 * rng.standard_normal((2, 20)) * (rng.random((2, 20)) < 0.1)
        nearby = unit(a + step[0], moments.xx), unit(b + step[1], moments.mm)
        assert phi(moments, objective, *nearby) > best - 1e-7


def test_refit_equals_the_unpenalised_fit_to_the_selected_columns(data):
    kept = np.arange(0, 12, 2)
    moments = moments_of(data.X, data.M, data.y)
    a, b, converged = refit(moments, 0.2, data.a, data.b, kept, kept, 1e-14, 10_000)
    small = moments_of(data.X[:, kept], data.M[:, kept], data.y)
    expected_a, expected_b = data.a[kept], data.b[kept]
    free = Objective(0.2, 1.0, 0.0, np.zeros(6), np.zeros(6))
    descend(small, free, expected_a, expected_b, 1e-14, 10_000)
    assert converged and np.count_nonzero(a) == np.count_nonzero(b) == 6
    np.testing.assert_allclose([a[kept], b[kept]], [expected_a, expected_b], atol=1e-5)


def test_equation_4_taken_literally_prefers_no_mediation():
    data = Design("rank_one", n=200_000, rho_x=0.3, rho_m=0.3, proportion=1.0).draw(
        np.random.default_rng(3)
    )
    moments = moments_of(data.X, data.M, data.y)
    a = unit(data.a, moments.xx)

    def literal(b):
        t, s, alpha = score_correlations(moments, a, unit(b, moments.mm))
        proportion = paths(t, s, alpha).proportion
        error = squared_error(t, s, alpha, 1 / moments.n, 1 / (1 - alpha**2))
        return error - 0.1 * min(proportion, 1), proportion

    at_truth, true_proportion = literal(data.b)
    elsewhere, proportion = literal(np.eye(20)[-1])
    # In the population, var(m*) = 19.94 of which 2.75 is noise, and var(y) = 5.98.
    total_error, outcome_error = (1 + 2.75 / 4) / 5.98, (1 / 5.98) / (2.75 / 19.94)
    assert at_truth == pytest.approx((total_error + outcome_error) / 2 - 0.1, abs=0.02)
    assert true_proportion == pytest.approx(1, abs=0.02)
    assert elsewhere < at_truth / 2 and abs(proportion) < 0.05


@pytest.mark.filterwarnings("ignore:The fit did not converge")
def test_in_sample_proportion_is_near_one_without_any_mediation():
    data = StudyDesign(outcome_path=False).draw(np.random.default_rng(4))
    fit = MEMM("published", penalties=(0.30, 0.10, 0.08)).fit(data.X, data.M, data.y)
    assert fit.mediation_proportion_ > 0.9
    assert np.count_nonzero(fit.mediator_weights_) > 300


def test_in_the_dense_design_inactive_exposures_drive_the_mediators_too():
    data = Design("dense", n=5000).draw(np.random.default_rng(5))
    fit = MEMM().fit(data.X, data.M, data.y)
    assert fit.exposure_weights_[data.a == 0].all()


def test_the_papers_accuracies_imply_a_quarter_of_the_mediators_active(shared_data):
    source = shared_data.parent / "paper/tables_1_2.tsv"
    if not source.exists():
        pytest.skip("the paper's tables are not beside the reference data")
    rows = pd.read_csv(source, sep="\t").query("method == 'MEMM' and q == 50 and precision < 0.8")
    errors_per_active = 1 - rows.recall + rows.recall * (1 / rows.precision - 1)
    np.testing.assert_allclose(50 * (1 - rows.accuracy) / errors_per_active, 12.5, atol=1)
