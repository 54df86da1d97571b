"""The estimators behind the shares, against statsmodels and direct calculation."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from memm import infer
from memm.model import Learner, _products, _residuals, sample_of, solver_named
from memm.model._blocks import split_blocks
from memm.model._moments import moments_from
from memm.model._residuals import Residuals, covariate_basis, residuals
from memm.model.inference import _components
from memm.model.inference._corrections import false_discovery_rates
from memm.model.inference._estimate import Estimate
from memm.model.inference._paths import PathData, through_all
from memm.model.inference._regression import DebiasedRidge
from memm.model.inference._selected import held_out_people, selection_overlap
from memm.simulation._biobank import BiobankDesign
from memm.simulation._designs import Design, StudyDesign

SMALL = BiobankDesign(400, m=10, q=40, active=5, total=0.4, proportion=0.5, explained=0.2)
ADAPTIVE = solver_named("adaptive")


def regress(response, *columns, **covariance):
    return sm.OLS(response, sm.add_constant(np.column_stack(columns), prepend=False)).fit(
        **(covariance or {"cov_type": "HC2"})
    )


def drawn(design, seed):
    data = design.draw(np.random.default_rng(seed))
    return sample_of(data.X, data.M, data.y, groups=getattr(design, "groups", None), everyone=True)


@pytest.mark.parametrize("clustered", [False, True])
def test_one_exposure_gives_the_difference_of_two_regressions(clustered):
    rng = np.random.default_rng(20)
    x, age = rng.standard_normal((2, 3000))
    M = rng.standard_normal((3000, 6)) + 0.3 * x[:, None] + age[:, None]
    y = -0.4 * x - M[:, :3].sum(axis=1) / 3 + age + rng.exponential(size=3000) * (1 + abs(x))
    groups = np.arange(3000) // 5 if clustered else None
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": groups}} if clustered else {}
    result = infer(x, M, y, covariates=age, groups=groups, splits=1)
    sd = regress(x, age).resid.std()
    for effect, model in (
        (result.total, regress(y, x, age, **errors)),
        (result.direct, regress(y, x, M, age, **errors)),
    ):
        assert effect.estimate == pytest.approx(sd * model.params[0]) and effect.estimate < 0
        assert np.ptp(effect[1:]) / 3.92 == pytest.approx(sd * model.bse[0], rel=0.03)
    assert result.exposures.weight[0] == pytest.approx(1) == result.exposures.score_weight[0]
    gene = regress(M[:, 0] / regress(M[:, 0], age).resid.std(), x / sd, age, **errors)
    outcome = regress(y, M[:, 0] / regress(M[:, 0], age).resid.std(), M[:, 1:], x, age, **errors)
    for path, model in (("gene_path", gene), ("outcome_path", outcome)):
        assert result.mediators[path][0] == pytest.approx(model.params[0])
        statistic = stats.t.isf(result.mediators[f"{path}_p"][0] / 2, 599 if clustered else 2991)
        assert statistic == pytest.approx(abs(model.tvalues[0]), rel=0.02)


def test_each_moment_comes_from_everyone_who_has_it():
    design = replace(SMALL, complete=150, scan_only=700, outcome_only=500, m=1)
    sample = drawn(design, 21)
    x, measured, complete = sample.X[:, 0].astype(float), sample.with_outcome, sample.complete
    has_outcome, has_scan = (1.0 * np.isin(np.arange(1350), p) for p in (measured, sample.scanned))
    edges = regress(sample.M.astype(float), x[:850], has_outcome[:850], cov_type="nonrobust")
    outcome = regress(sample.y[complete], x[complete]).resid
    covariance = edges.resid[complete].T @ outcome / (150 - 2)
    beta = np.linalg.solve(edges.resid.T @ edges.resid / (850 - 3), covariance)
    sd = regress(x[measured], has_scan[measured]).resid.std()
    total = regress(sample.y[measured], x[measured], has_scan[measured]).params[0]
    found = through_all(PathData(sample)).estimate
    assert (found.indirect, found.total) == pytest.approx((sd * edges.params[0] @ beta, sd * total))


def test_the_scores_overfitting_is_removed_with_many_exposures():
    """No exposure does anything, yet in sample the score would follow y, and so the mediators."""
    design = replace(SMALL, m=100, linkage=0, total=1e-9, gene_path=False, explained=0.5)
    found = [through_all(PathData(drawn(design, seed))).estimate for seed in range(60)]
    for name in ("total", "indirect"):
        z = [getattr(e, name) / np.sqrt(getattr(e, f"{name}_variance")) for e in found]
        assert abs(np.mean(z)) < 0.35 and 0.7 < np.std(z) < 1.2


def test_it_is_removed_in_families_with_nearly_as_many_exposures_as_people():
    design = replace(SMALL, complete=240, m=200, q=8, active=3, family=3, gene_path=False)
    design = replace(design, linkage=0.3, active_exposures=200, total=0.6, explained=0.3)
    found = [through_all(PathData(drawn(design, seed))).estimate for seed in range(40)]
    assert abs(np.mean([e.indirect / np.sqrt(e.indirect_variance) for e in found])) < 0.35


def test_the_ridge_equals_its_formula(monkeypatch):
    monkeypatch.setattr(_components, "MAX_COMPONENTS", 1)
    rng = np.random.default_rng(22)
    M = rng.standard_normal((60, 90)) + rng.standard_normal((60, 1)) * rng.choice([-1, 1], 90)
    basis = covariate_basis(rng.standard_normal((60, 2)))
    R, y = Residuals(M, np.arange(60), basis), residuals(rng.standard_normal(60), basis)
    left, singular, right = (part for part in np.linalg.svd(R.take(slice(None)), False))
    values = singular**2
    penalty = values[1:].sum() / 89 * (90 / 57 - 0.5)
    shrunk = np.append(1, values[1:] / (values[1:] + penalty))
    gain = np.append(
        1 / singular[0], singular[1:] / (values[1:] + penalty) / (shrunk[1:].sum() / 89)
    )
    ridge = DebiasedRidge(R, basis)
    beta, residual = ridge.fit(y)
    np.testing.assert_allclose(beta, right.T @ (gain * (left.T @ y)), atol=1e-6)
    rest = np.eye(60) - basis @ basis.T - (left * shrunk) @ left.T
    np.testing.assert_allclose(residual, rest @ y, atol=1e-6)
    blocks = ridge.blocks(np.array([[3, 7]]))
    for block, whole in zip(blocks[:2], (rest, rest @ rest), strict=True):
        np.testing.assert_allclose(block[0], whole[np.ix_([3, 7], [3, 7])], atol=1e-6)


def test_the_proportions_interval_is_fiellers():
    estimate = Estimate(0.6, 0.3, 0.02, 0.01, 0.004, 50, 1.0, True)
    t2 = stats.t.ppf(0.95, 50) ** 2
    low, high = np.sort(np.roots([0.36 - t2 * 0.02, -2 * (0.18 - t2 * 0.004), 0.09 - t2 * 0.01]))
    assert estimate.share(0.9).proportion == pytest.approx((0.5, low, high))
    allowing = replace(estimate, captured=0.8).share(0.9).proportion
    assert allowing == pytest.approx((0.5, low, high / 0.8))


def test_adjusted_p_values_equal_scipys():
    p_values = np.random.default_rng(23).uniform(size=50) ** 3
    np.testing.assert_allclose(
        false_discovery_rates(p_values), stats.false_discovery_control(p_values)
    )


def test_overlap_is_the_share_of_weight_that_another_split_selects_too():
    weights = np.array([[1.0, -3, 0], [0, 1, 1]])
    assert selection_overlap(weights) == pytest.approx((3 / 4 + 1 / 2) / 2)
    assert np.isnan(selection_overlap(weights[:1]))


@pytest.mark.parametrize("design", [Design(n=300), StudyDesign(n=300, q=1200)])
def test_selection_never_sees_the_held_out_people(design):
    sample = drawn(design, 24)
    learner = Learner(sample, ADAPTIVE, 0)
    rows, changed = held_out_people(PathData(sample), learner.block_of_person, 0, 1).people, {}
    for name in ("X", "M", "y"):
        changed[name] = getattr(sample, name).copy()
        changed[name][rows] = np.random.default_rng(0).standard_normal(changed[name][rows].shape)
    (before,), (after,) = (
        each.fit_splits([1]) for each in (learner, Learner(replace(sample, **changed), ADAPTIVE, 0))
    )
    np.testing.assert_allclose(after.exposure_weights, before.exposure_weights, atol=1e-6)
    np.testing.assert_allclose(after.mediator_weights, before.mediator_weights, atol=1e-6)


def test_a_round_holds_everyone_out_once_shares_out_the_complete_and_splits_no_family():
    sample = drawn(replace(SMALL, complete=240, scan_only=600, outcome_only=300, family=3), 25)
    blocks = Learner(sample, ADAPTIVE, 7).block_of_person
    parts = np.array(
        [held_out_people(PathData(sample), blocks, 7, split).people for split in range(4)]
    )
    assert (parts.sum(axis=0) == 1).all() and (parts[:, sample.complete].sum(axis=1) == 60).all()
    assert (np.ptp(blocks.reshape(-1, 3), axis=1) == 0).all()
    folds, held_out = split_blocks(7, 0)
    assert sorted([*folds.ravel(), *held_out]) == list(range(20))


def test_the_sparse_fit_sees_everyones_moments():
    """With few complete people, the correlations with the exposures still come from thousands."""
    design = replace(SMALL, complete=200, scan_only=8000, outcome_only=8000, m=2, q=6, active=2)
    data = design.draw(np.random.default_rng(26))
    sample = sample_of(data.X, data.M, data.y, everyone=True)
    products = Learner(sample, ADAPTIVE, 0).products
    moments = moments_from(products.matrix(np.arange(20), np.arange(8)), 2)
    scanned, measured = sample.scanned, sample.with_outcome
    xm = np.corrcoef(data.X[scanned].T, data.M[scanned].T)[:2, 2:]
    xy = np.corrcoef(data.X[measured].T, data.y[measured])[:2, 2]
    my = np.corrcoef(data.M[:200].T, data.y[:200])[:6, 6]
    np.testing.assert_allclose(moments.xm, xm, atol=0.002)
    np.testing.assert_allclose(moments.xy, xy, atol=0.03)
    np.testing.assert_allclose(moments.my, my, atol=0.08)


@pytest.mark.parametrize("q", [30, 450])
def test_storing_or_streaming_changes_nothing(monkeypatch, q):
    data = replace(SMALL, complete=200, scan_only=100, q=q).draw(np.random.default_rng(27))
    arguments = data.X, data.M, data.y
    plain = infer(*arguments, everyone=True, splits=2)
    monkeypatch.setattr(_products, "_MIN_PEOPLE_TO_STORE", 0)
    monkeypatch.setattr(_residuals, "_KEPT_VALUES", 0)
    monkeypatch.setattr(_residuals.chunks, "__defaults__", (64, 1000))
    other = infer(*arguments, everyone=True, splits=2)
    for name in ("through_all", "through_selected"):
        np.testing.assert_allclose(
            getattr(other, name).indirect, getattr(plain, name).indirect, 1e-4
        )
