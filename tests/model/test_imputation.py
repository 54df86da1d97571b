"""Gaps are filled from a person's other values, within limits, and never from the outcome."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from memm import MemmError, infer
from memm.model import sample_of
from memm.simulation._biobank import BiobankDesign

DESIGN = BiobankDesign(600, m=4, q=20, active=4, total=0.5, proportion=0.5, explained=0.25)


@pytest.fixture
def data():
    return DESIGN.draw(np.random.default_rng(3))


def with_gaps(values, share=0.02):
    return np.where(np.random.default_rng(4).random(values.shape) < share, np.nan, values)


def test_a_gap_gets_the_regressions_prediction():
    data = BiobankDesign(20_000, m=3, q=6, active=2, total=0.5).draw(np.random.default_rng(5))
    M = data.M.astype(float)
    M[:200, 0] = np.nan
    others = sm.add_constant(np.column_stack([data.X, M[:, 1:]]))
    expected = sm.OLS(M[200:, 0], others[200:]).fit().predict(others[:200])
    filled = sample_of(data.X, M, data.y, impute=True).M
    assert_allclose(filled[:200, 0], expected, atol=0.01)
    assert_allclose(filled[200:], M[200:], rtol=1e-6)


def test_the_outcome_plays_no_part(data):
    M, covariates = with_gaps(data.M), with_gaps(data.M[:, :2] + data.X[:, :2] ** 2)
    first, second = (
        sample_of(data.X, M, y, covariates, impute=True) for y in (data.y, data.y[::-1])
    )
    assert_array_equal(first.M, second.M)
    assert_array_equal(first.covariates, second.covariates)
    assert np.isnan(M).any()


def test_everyone_is_kept_and_counted_and_the_answer_stays(data):
    M = with_gaps(data.M)
    result, whole = (
        infer(data.X, M, data.y, impute=True, splits=1),
        infer(data.X, data.M, data.y, splits=1),
    )
    assert result.n == 600
    assert result.diagnostics["imputed_mediators"].startswith(
        f"{np.isnan(M).any(axis=1).sum()} people"
    )
    assert result.mediation_proportion == pytest.approx(whole.mediation_proportion, abs=0.03)


def test_the_limits_hold_and_the_option_is_named(data):
    with pytest.raises(MemmError, match="impute"):
        infer(data.X, with_gaps(data.M), data.y)
    for rows, columns, message in ((slice(90), 0, "of people"), (0, slice(9), "of the mediators")):
        M = data.M.copy()
        M[rows, columns] = np.nan
        with pytest.raises(MemmError, match=message):
            infer(data.X, M, data.y, impute=True)
