"""Each kind of outcome: its scale against an oracle, a planted truth, and its refusals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from memm import MEMM, MemmError, infer
from memm.model.outcomes._pseudo import default_horizon, pseudo_time_lost
from memm.simulation._biobank import BiobankDesign
from memm.simulation._outcomes import OUTCOME_DESIGNS

DESIGN = BiobankDesign(900, m=4, q=8, active=3, total=0.5, proportion=0.5, explained=0.25)


@pytest.fixture(scope="module")
def data():
    return DESIGN.draw(np.random.default_rng(11))


def time_lost(time, event, horizon):
    """From statsmodels' Kaplan–Meier curve."""
    curve = sm.SurvfuncRight(time, event)
    before = curve.surv_times < horizon
    widths = np.diff([0, *curve.surv_times[before], horizon])
    return horizon - widths @ [1, *curve.surv_prob[before]]


@pytest.mark.parametrize("digits", [0, 1, 8])
@pytest.mark.parametrize("share", [0.3, 0.9, 1.0])
def test_pseudo_observations_equal_refitting_without_each_person(digits, share):
    rng = np.random.default_rng(digits)
    onset, end = (rng.exponential(scale, 60).round(digits) for scale in (4, 6))
    time, event = np.minimum(onset, end), onset <= end
    horizon = np.quantile(time, share)
    others = ~np.eye(60, dtype=bool)
    without = np.array([time_lost(time[rest], event[rest], horizon) for rest in others])
    expected = 60 * time_lost(time, event, horizon) - 59 * without
    assert_allclose(pseudo_time_lost(time, event, horizon), expected, atol=1e-9)


def test_without_censoring_each_person_has_their_own_time_lost():
    time = np.random.default_rng(0).exponential(size=50)
    assert_allclose(pseudo_time_lost(time, time > 0, 1.0), np.maximum(1 - time, 0), atol=1e-10)


def test_a_tenth_are_still_followed_at_the_default_horizon():
    assert default_horizon(np.linspace(0, 12.345, 1001)) == 11.1


def test_a_survival_effect_is_the_difference_in_restricted_mean_time():
    rng = np.random.default_rng(1)
    exposed = np.arange(6000) % 2
    M = rng.normal(size=(6000, 2)) + exposed[:, None]
    onset, end = rng.exponential(5 * np.exp(-0.4 * M[:, 0])), rng.uniform(1, 8, 6000)
    time, event = np.minimum(onset, end), onset <= end
    result = infer(exposed[:, None], M, time, event=event, horizon=4, splits=1)
    lost = [time_lost(time[exposed == arm], event[exposed == arm], 4) for arm in (0, 1)]
    assert result.total.estimate / exposed.std() == pytest.approx(lost[1] - lost[0], rel=0.01)
    assert result.interval[0] < 1 < result.interval[1]
    assert result.outcome_type == "survival" and "of the first 4" in result.effect_unit


@pytest.mark.parametrize("kind", ["survival", "ordinal", "count", "multinomial"])
def test_the_planted_proportion_is_found_and_none_without_a_path(data, kind):
    rng = np.random.default_rng(2)
    result = infer(data.X, data.M, **OUTCOME_DESIGNS[kind](data.y, rng), splits=2)
    assert result.interval[0] < data.proportion < result.interval[1]
    assert result.p_value < 1e-3 and f"{kind}_outcome" in result.diagnostics
    null = replace(DESIGN, outcome_path=False).draw(rng)
    assert infer(null.X, null.M, **OUTCOME_DESIGNS[kind](null.y, rng), splits=2).p_value > 0.05


def test_ordered_labels_are_steps_in_their_own_order(data):
    steps, labels = np.digitize(data.y, [-0.5, 0.5]), ["never", "sometimes", "daily"]
    ordered = pd.Series(pd.Categorical.from_codes(steps, labels, ordered=True))
    result, expected = (infer(data.X, data.M, y, splits=1) for y in (ordered, steps))
    assert result.outcome_type == "ordinal"
    assert result.indirect == pytest.approx(expected.indirect)
    spaced = infer(data.X, data.M, 10.0**steps, outcome_type="ordinal", splits=1)
    assert spaced.indirect == pytest.approx(expected.indirect)


def test_each_category_equals_its_own_binary_analysis(data):
    labels = np.array(["low", "middle", "high"])[np.digitize(data.y, [-0.5, 0.5])]
    result = infer(data.X, data.M, labels, outcome_type="multinomial", splits=1)
    levels = result.levels.set_index("level")
    for level in ("low", "high"):
        alone = infer(data.X, data.M, labels == level, splits=1).through_all
        assert levels.loc[level, "share"] == pytest.approx(alone.proportion.estimate)
        assert levels.loc[level, "p_value"] == pytest.approx(alone.p_value, rel=1e-6, abs=0)
    (leading,) = levels.index[levels["leading"]]
    assert leading != "middle" and leading in result.effect_unit
    assert result.through_all.p_value / levels.loc[leading, "p_value"] == pytest.approx(3)


def test_a_categorical_exposure_equals_its_indicators(data):
    strain = pd.Series(np.digitize(data.X @ data.a, [-0.5, 0.5]) * 10, name="strain")
    given = strain.astype("category").to_frame()
    indicators = pd.get_dummies(strain, drop_first=True, dtype=float)
    result, expected = (infer(X, data.M, data.y, splits=1) for X in (given, indicators))
    assert list(result.exposures["name"]) == ["strain=10", "strain=20"]
    assert result.indirect == pytest.approx(expected.indirect)
    fit = MEMM().fit(given, data.M, data.y)
    one_level = (strain == 20).to_numpy()
    assert_allclose(
        fit.transform(given[one_level], data.M[one_level])[0],
        fit.transform(given, data.M)[0][one_level],
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda y: {"y": pd.Series(np.digitize(y, [0, 1]), dtype="category")}, "unordered"),
        (lambda y: {"y": y, "outcome_type": "count"}, "no count"),
        (lambda y: {"y": y, "outcome_type": "multinomial"}, "3 to 20"),
        (lambda y: {"y": np.resize(list("abc"), len(y)), "outcome_type": "ordinal"}, "no order"),
        (lambda y: {"y": abs(y), "outcome_type": "survival"}, "needs `event`"),
        (lambda y: {"y": abs(y), "horizon": 1}, "takes no `event`"),
        (lambda y: {"y": y, "event": y > 0}, "negative"),
        (lambda y: {"y": abs(y), "event": 1 + (y > 0)}, "only 0 and 1"),
        (lambda y: {"y": abs(y), "event": y > 0, "horizon": 99}, "longest follow-up"),
        (lambda y: {"y": abs(y), "event": np.arange(len(y)) < 9}, "have the event before"),
    ],
)
def test_an_outcome_of_another_kind_is_refused(data, arguments, message):
    with pytest.raises(MemmError, match=message):
        infer(data.X, data.M, **arguments(data.y), splits=1)
