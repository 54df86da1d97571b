import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.base import clone
from sklearn.metrics import f1_score
from threadpoolctl import threadpool_limits

from memm import MEMM, MemmError, residualise
from memm.simulation._designs import Design, StudyDesign, table_cells


@pytest.fixture(scope="module")
def data():
    return Design(n=300).draw(np.random.default_rng(10))


@pytest.fixture
def tables(data):
    ids = [f"{person:03d}" for person in range(300)]
    return (
        pd.DataFrame(data.X, ids).add_prefix("gene"),
        pd.DataFrame(data.M, ids).add_prefix("edge"),
        pd.Series(data.y, ids),
    )


def test_a_proportion_outside_0_to_1_is_kept_and_announced():
    x, noise, error = np.random.default_rng(0).normal(size=(3, 5000))
    mediator = x + noise
    with pytest.warns(UserWarning, match="outside 0 to 1"):
        fit = MEMM().fit(x, mediator, mediator - 0.5 * x + error)
    assert fit.mediation_proportion_ == pytest.approx(2, abs=0.2)


def assert_same_fit(left, right):
    np.testing.assert_allclose(left.exposure_weights_, right.exposure_weights_, atol=1e-6)
    np.testing.assert_allclose(left.mediator_weights_, right.mediator_weights_, atol=1e-6)
    assert left.mediation_proportion_ == pytest.approx(right.mediation_proportion_, abs=1e-6)


@pytest.mark.filterwarnings("ignore:The in-sample proportion")
def test_planted_weights_and_proportion_are_recovered_across_the_papers_cells():
    rng, scores = np.random.default_rng(11), []
    for design in table_cells() * 3:
        data = design.draw(rng)
        fit = MEMM().fit(data.X, data.M, data.y)
        scores.append(
            [
                fit.mediation_proportion_ - data.proportion,
                f1_score(data.a != 0, fit.exposure_weights_ != 0),
                f1_score(data.b != 0, fit.mediator_weights_ != 0),
            ]
        )
    bias, exposure_f1, mediator_f1 = np.mean(scores, axis=0)
    assert abs(bias) < 0.03 and exposure_f1 > 0.9 and mediator_f1 > 0.96


def test_more_mediators_than_people():
    data = StudyDesign(n=500).draw(np.random.default_rng(12))
    fit = MEMM().fit(data.X, data.M, data.y)
    assert fit.converged_ and f1_score(data.b != 0, fit.mediator_weights_ != 0) > 0.75


def test_the_blas_thread_count_changes_no_digit():
    data = StudyDesign().draw(np.random.default_rng(13))
    weights = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            weights.append(MEMM().fit(data.X, data.M, data.y).mediator_weights_)
    np.testing.assert_array_equal(*weights)


def test_rows_are_matched_by_id_and_units_do_not_matter(tables):
    X, M, y = tables
    rng = np.random.default_rng(0)
    X2, M2 = X * rng.uniform(1e-6, 1e6, 20), M * rng.uniform(0.1, 9, 20) + 1e4
    shuffled = (table.sample(frac=1, random_state=seed) for seed, table in enumerate([X2, M2, y]))
    assert_same_fit(MEMM().fit(*shuffled), MEMM().fit(X, M, y))


def test_covariates_equal_residualising_beforehand(data):
    rng = np.random.default_rng(1)
    covariates = pd.DataFrame({"age": rng.normal(60, 8, 300), "site": rng.choice([*"abc"], 300)})
    design = sm.add_constant(pd.get_dummies(covariates, drop_first=True, dtype=float)).to_numpy()
    X, M, y = (v + design @ rng.normal(size=(4, *v.shape[1:])) for v in (data.X, data.M, data.y))
    residuals = [v - design @ np.linalg.lstsq(design, v)[0] for v in (X, M, y)]
    adjusted, plain = MEMM().fit(X, M, y, covariates=covariates), MEMM().fit(*residuals)
    assert_same_fit(adjusted, plain)
    scores = adjusted.transform(X[:1], M[:1], covariates=covariates[:1])
    np.testing.assert_allclose(scores, plain.transform(residuals[0][:1], residuals[1][:1]), 1e-5)
    with pytest.raises(MemmError, match="covariates"):
        adjusted.transform(X, M)


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_copies_share_their_weight_and_constants_get_none(data, method):
    plain = MEMM(method).fit(data.X, data.M, data.y)
    X = np.column_stack([data.X, -2 * data.X[:, 0], np.full(300, 0.1)])
    M = np.column_stack([data.M, data.M[:, 1], np.zeros(300)])
    fit = MEMM(method).fit(X, M, data.y)
    a, b = fit.exposure_weights_, fit.mediator_weights_
    assert a[0] == -a[20] > 0 and b[1] == b[20] > 0 and a[21] == b[21] == 0
    assert fit.mediation_proportion_ == pytest.approx(plain.mediation_proportion_, abs=0.03)
    np.testing.assert_allclose(np.std(fit.transform(X, M), axis=1), 1)


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_one_exposure_and_one_mediator_give_the_classic_product(data, method):
    x, m = data.X @ data.a, data.M @ data.b
    alpha, tau = (np.polyfit(x, response, 1)[0] for response in (m, data.y))
    eta = sm.OLS(data.y, sm.add_constant(np.column_stack([m, x]))).fit().params[1]
    fit = MEMM(method).fit(x, m, data.y)
    assert fit.mediation_proportion_ == pytest.approx(alpha * eta / tau)
    assert fit.converged_


def test_transform_goes_by_column_name_and_survives_pickling(tables):
    X, M, y = tables
    fit = pickle.loads(pickle.dumps(clone(MEMM()).fit(X, M, y)))
    np.testing.assert_allclose(fit.transform(X.iloc[:, ::-1], M), fit.transform(X, M))
    with pytest.raises(MemmError, match="columns"):
        fit.transform(X.rename(columns={"gene0": "other"}), M)


def test_a_two_level_outcome_is_announced(data):
    with pytest.warns(UserWarning, match="two levels"):
        MEMM().fit(data.X, data.M, np.where(data.y > 0, "case", "control"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X, M, y: (X.mask(X > 3), M, y), "X has .* missing"),
        (lambda X, M, y: (X, M.assign(edge3=np.inf), y), "'edge3'"),
        (lambda X, M, y: (X, M, y.mask(y > 3)), "y has .* missing"),
        (lambda X, M, y: (X.assign(gene1="high"), M, y), "holds labels"),
        (
            lambda X, M, y: (X.assign(gene1=X["gene1"].astype(object).mask(y > 3, "?")), M, y),
            "numbers only",
        ),
        (lambda X, M, y: (X.rename(index={"001": "000"}), M, y), "'000' more than once"),
        (lambda X, M, y: (X, M.rename(index={"001": "1"}), y), "such as '1'"),
        (lambda X, M, y: (X, M[::-1], y.to_numpy()), "different orders"),
        (lambda X, M, y: (X, M[:-1], y), "rows differ"),
        (lambda X, M, y: (X[:9], M[:9], y[:9]), "9 people"),
        (lambda X, M, y: (X, M, y * 0), "for everyone"),
        (lambda X, M, y: (X * 0, M, y), "Every exposure is constant"),
        (lambda X, M, y: (X, M.assign(twin=2 * y), y), "'twin' is a copy of the outcome"),
        (lambda X, M, y: (X, M.assign(twin=X.gene2), y), "'gene2' is a copy of the mediator"),
        (lambda X, M, y: (X.rename(columns={"gene1": "gene0"}), M, y), "two columns named"),
    ],
)
def test_bad_data_gets_a_clear_error(tables, spoil, message):
    with pytest.raises(MemmError, match=message):
        MEMM().fit(*spoil(*tables))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "lasso"},
        {"lambda_n": -1},
        {"penalties": (0.1, 0.1, 0.1)},
        {"method": "published", "penalties": (0.1, 0.1)},
        {"random_state": -1},
    ],
)
def test_bad_options_get_a_clear_error(tables, options):
    with pytest.raises(MemmError):
        MEMM(**options).fit(*tables)


def test_columns_named_like_an_arrays_are_still_matched_by_name(data):
    X, M = pd.DataFrame(data.X).add_prefix("x"), pd.DataFrame(data.M).add_prefix("m")
    for fit in (MEMM().fit(X, M, data.y), MEMM().fit(data.X, data.M, data.y)):
        shuffled = X.sort_index(axis=1), M.sort_index(axis=1)
        np.testing.assert_allclose(fit.transform(*shuffled), fit.transform(data.X, data.M))
    assert not hasattr(fit, "feature_names_in_") and fit.n_features_in_ == 20
    named = MEMM().fit(X, M, data.y)
    assert list(named.feature_names_in_) == list(X)
    with pytest.raises(MemmError, match="columns"):
        named.transform(X, M.add_suffix("_other"))


@pytest.mark.parametrize("method", ["adaptive", "published"])
def test_one_exposure_keeps_its_sign(data, method):
    fit = MEMM(method).fit(-data.X @ data.a, data.M, data.y)
    assert fit.exposure_weights_ == pytest.approx([1])
    assert fit.path_coefficients_["tau"] < 0 < fit.path_coefficients_["alpha"]


def test_the_score_is_the_r2_of_the_two_scores(data):
    fit = MEMM(random_state=np.random.RandomState(0)).fit(data.X, data.M, 3 * data.y + 1)
    scores = sm.add_constant(np.column_stack(fit.transform(data.X, data.M)))
    assert fit.score(data.X, data.M, 3 * data.y + 1) == pytest.approx(
        sm.OLS(data.y, scores).fit().rsquared
    )
    assert fit.score(data.X, data.M, data.y[::-1]) < 0
    assert "m0" in fit.summary() and "m19" not in fit.summary()


def test_a_masked_value_is_not_used(data):
    with pytest.raises(MemmError, match="masked"):
        MEMM().fit(np.ma.masked_greater(data.X, 3), data.M, data.y)


def test_residualising_matches_by_id_and_keeps_the_order(tables):
    X, M, _ = tables
    found = residualise(M[::-1], X)
    expected = sm.OLS(M["edge0"], sm.add_constant(X)).fit().resid
    pd.testing.assert_series_equal(found["edge0"], expected[::-1], check_names=False)


def test_an_unordered_category_is_never_an_amount(data):
    labels = pd.Series(np.arange(300) % 3, dtype="category")
    for arguments in ((data.X, labels, data.y), (data.X, data.M, labels)):
        with pytest.raises(MemmError, match="unordered category"):
            MEMM().fit(*arguments)
