"""`memm.infer` against planted truths. benchmarks/inference.py runs the large version."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import memm
from memm import MemmError, infer
from memm.model import Learner, solver_named
from memm.model._sample import sample_of
from memm.model._screening import screen
from memm.model.solvers import _adaptive
from memm.simulation._biobank import BiobankDesign
from memm.simulation._designs import Design, StudyDesign, as_binary

SMALL = BiobankDesign(400, m=10, q=40, active=5, total=0.4, proportion=0.5, explained=0.2)


def infer_on(data, **options):
    return infer(data.X, data.M, data.y, **options)


def covers(effect, truth):
    return effect.ci_low < truth < effect.ci_high


def test_effects_are_in_outcome_units_per_sd_of_the_gene_score():
    data = Design(n=3000).draw(np.random.default_rng(30))
    result = infer_on(replace(data, y=10 * data.y))
    each = 10 * np.sqrt(1.25)
    assert covers(result.total, 2 * each)
    assert covers(result.direct, each) and covers(result.indirect, each)
    assert result.interval[0] < 0.5 < result.interval[1] < result.interval[0] + 0.1
    assert result.direct.estimate + result.indirect.estimate == pytest.approx(result.total.estimate)
    assert result.p_value < 1e-20 and not result.diagnostics
    assert list(result.exposures.selection_frequency == 1) == list(data.a != 0)


@pytest.mark.parametrize(
    "design",
    [
        replace(SMALL, apart=True, complete=2000, q=10),
        replace(SMALL, apart=True, complete=150, q=160, same_sign=True),
        replace(SMALL, outcome_path=False, complete=700, m=150, linkage=0, active_exposures=150),
        replace(SMALL, gene_path=False, skewed=True, family=4),
    ],
    ids=["apart", "apart with q > n", "150 exposures", "no gene path in families"],
)
def test_nulls_are_rarely_rejected(design):
    rng = np.random.default_rng(31)
    results = [infer_on(design.draw(rng), groups=design.groups, splits=1) for _ in range(20)]
    assert sum(result.p_value < 0.05 for result in results) <= 3
    assert sum(result.through_selected.p_value < 0.05 for result in results) <= 3


def test_a_mediator_does_not_borrow_the_effect_of_one_that_it_correlates_with():
    rng = np.random.default_rng(46)
    x, shared = rng.standard_normal((2, 1500))
    M = rng.standard_normal((1500, 300)) + shared[:, None]
    M[:, :5] += 0.6 * x[:, None]
    result = infer(x, M, 0.5 * x + M[:, 100:200].mean(axis=1) + rng.standard_normal(1500), splits=4)
    assert (result.mediators.weight[:5] != 0).any()
    assert covers(result.indirect, 0) and covers(result.through_selected.indirect, 0)


def test_with_too_many_exposures_to_adjust_for_there_is_no_test():
    design = replace(SMALL, complete=120, m=130, linkage=0, active_exposures=130, total=0.7)
    result = infer_on(replace(design, outcome_path=False).draw(np.random.default_rng(47)), splits=2)
    assert result.p_value == result.through_selected.p_value == result.outcome_path_p_value == 1
    assert result.indirect[1:] == result.interval == (-np.inf, np.inf)
    assert "no test" in result.diagnostics["partial_adjustment"]


@pytest.mark.parametrize("exposures", [1, 3])
def test_splits_keep_one_sign_when_the_effects_cancel(exposures):
    rng = np.random.default_rng(48)
    X = rng.standard_normal((1000, 1)) + 0.2 * rng.standard_normal((1000, exposures))
    M = rng.standard_normal((1000, 8))
    M[:, :3] += 0.5 * X[:, :1]
    noise = memm.residualise(0.3 * M[:, :3].sum(axis=1) + rng.standard_normal(1000), X)
    result = infer(X, M, noise + 0.01 * X[:, 0])
    assert result.indirect.ci_low > 0.3 and result.direct.ci_high < -0.3
    assert (result.mediators.gene_path[:3] > 0.35).all() and (result.splits.alpha > 0.5).all()


@pytest.mark.parametrize("pattern", ["diagonal", "rank_one"])
def test_intervals_cover_the_true_proportion(pattern):
    rng = np.random.default_rng(32)
    intervals = [infer_on(Design(pattern, 400).draw(rng), splits=6).interval for _ in range(15)]
    assert sum(low < 0.5 < high for low, high in intervals) >= 14
    assert np.median(np.diff(intervals)) < 0.45


def test_the_study_size_design_is_told_from_its_null():
    mediated, null = (
        infer_on(StudyDesign(outcome_path=path).draw(np.random.default_rng(33)))
        for path in (True, False)
    )
    assert mediated.p_value < 0.05 < null.p_value
    assert null.mediators.indirect_share.isna().all()


def test_threads_change_no_digit():
    data = Design(n=300).draw(np.random.default_rng(34))
    one, two = infer_on(data), infer_on(data, n_jobs=-1)
    assert (one.interval, one.p_value) == (two.interval, two.p_value)
    pd.testing.assert_frame_equal(one.mediators, two.mediators, check_exact=True)


def test_repeating_each_family_adds_no_certainty_once_groups_are_given():
    data = Design(n=300).draw(np.random.default_rng(35))
    family = np.repeat(np.arange(300), 6)
    repeated = replace(data, X=data.X[family], M=data.M[family], y=data.y[family])
    original, naive, grouped = (
        np.ptp(result.total[1:])
        for result in (infer_on(data), infer_on(repeated), infer_on(repeated, groups=family))
    )
    assert naive < 0.6 * original and grouped == pytest.approx(original, rel=0.3)


def test_a_connection_tied_to_one_side_is_not_called_a_mediator():
    rng = np.random.default_rng(36)
    data = Design(n=4000).draw(rng)
    data.M[:, 10] += data.X @ data.a
    mediators = infer(data.X, data.M, data.y + 0.5 * data.M[:, 11]).mediators
    assert list(mediators.supported_paths[[0, 10, 11]]) == [
        "both",
        "gene path only",
        "outcome path only",
    ]
    np.testing.assert_allclose(mediators.indirect_share, 0.4 * data.b, atol=0.04)


def test_sensitivity_recovers_a_planted_confounder():
    rng = np.random.default_rng(37)
    x, mediator_noise, own_noise = rng.standard_normal((3, 20_000))
    m = 0.5 * x + mediator_noise
    y = 0.4 * x + 0.6 * m + 2 * (0.3 * mediator_noise + np.sqrt(0.91) * own_noise)
    result = infer(x, m, y)
    curve = result.sensitivity.set_index("correlation")
    assert not covers(result.indirect, 0.3) and covers(curve.loc[0.3], 0.3)
    assert tuple(curve.loc[0.0]) == pytest.approx(tuple(result.indirect))
    residuals = [v - np.polyval(np.polyfit(x, v, 1), x) for v in (m, y)]
    assert result.vanishing_correlation == pytest.approx(np.corrcoef(residuals)[0, 1], abs=0.01)


def test_a_binary_outcome_gives_risk_differences():
    rng = np.random.default_rng(38)
    data = Design(n=8000).draw(rng)
    risk = expit(0.5 * data.y - 1)
    outcome = np.where(rng.random(8000) < risk, "yes", "no")
    result = infer(data.X, data.M, outcome)
    each = 0.5 * np.sqrt(1.25) * np.mean(risk * (1 - risk))
    assert result.outcome_type == "binary"
    assert covers(result.indirect, each) and covers(result.total, 2 * each)
    assert "risk of yes rather than no" in result.diagnostics["binary_outcome"]


def test_without_a_total_effect_no_proportion_is_shown():
    rng = np.random.default_rng(39)
    result = infer_on(replace(Design().draw(rng), y=rng.standard_normal(200)))
    assert np.isnan(result.mediation_proportion) and result.interval == (-np.inf, np.inf)
    assert "no_total_effect" in result.diagnostics


@pytest.mark.parametrize(
    ("design", "code"),
    [(Design(n=1000, proportion=2.0), "opposite_signs"), (Design("dense", 1000), "lack_of_fit")],
)
def test_diagnostics_name_what_was_planted(design, code):
    assert code in infer_on(design.draw(np.random.default_rng(40))).diagnostics


def test_a_weak_signal_is_measured_through_all_candidates():
    design = BiobankDesign(4000, q=300, active=60, total=0.16)
    result = infer_on(design.draw(np.random.default_rng(44)), splits=4)
    assert result.headline == "all" and result.interval[0] < 0.4 < result.interval[1] < 0.65
    assert result.through_selected.proportion.ci_high < 0.4
    assert "unstable_selection" in result.diagnostics


def test_a_strong_sparse_signal_among_many_mediators_is_measured_through_the_selected():
    design = replace(SMALL, complete=500, q=380, total=0.6, explained=0.3)
    result = infer_on(design.draw(np.random.default_rng(49)), splits=4)
    assert result.headline == "selected" and result.interval[0] < 0.5 < result.interval[1]
    assert result.p_value == result.through_selected.p_value
    assert np.ptp(result.interval) < 0.7 * np.ptp(result.through_all.proportion[1:])


def test_the_confidence_level_sets_the_intervals_and_the_summary_shows_them():
    data = Design(n=400).draw(np.random.default_rng(50))
    usual, loose = (infer_on(data, confidence=level, splits=1) for level in (0.95, 0.8))
    assert np.ptp(loose.total[1:]) / np.ptp(usual.total[1:]) == pytest.approx(1.2816 / 1.96, 0.01)
    assert "80% interval" in repr(loose.summary()) and "<table" in loose._repr_html_()
    assert f"{loose.interval[0]:.3g} to {loose.interval[1]:.3g}" in loose.summary()


def test_a_short_grid_and_a_stalled_fit_are_reported(monkeypatch):
    monkeypatch.setattr(_adaptive, "_MAX_PATH_LENGTH", 2)
    monkeypatch.setattr(_adaptive, "_IN_FINAL_FIT", (1e-12, 1))
    result = infer_on(Design().draw(np.random.default_rng(41)), splits=3)
    assert {"penalty_at_edge", "no_convergence"} <= set(result.diagnostics)


def test_screening_keeps_names_with_their_columns():
    rng = np.random.default_rng(42)
    data = Design(n=450).draw(rng)
    X, M = (
        pd.DataFrame(np.hstack([block, rng.standard_normal((450, 1500))]))
        .add_prefix(prefix)
        .sample(frac=1, axis=1, random_state=1)
        for prefix, block in (("gene", data.X), ("edge", data.M))
    )
    result = infer(X, M, data.y, splits=3)
    for prefix, table in (("gene", result.exposures), ("edge", result.mediators)):
        heaviest = table.name[table.weight.abs().nlargest(5).index]
        assert set(heaviest) == {f"{prefix}{index}" for index in range(5)}
        assert (table.status == "screened out").sum() > 1000
    assert {"screened_exposures", "screened_mediators"} <= set(result.diagnostics)
    assert result.indirect.estimate / result.total.estimate == pytest.approx(0.5, abs=0.1)


def test_screening_prefers_a_weak_gene_to_the_proxy_of_a_strong_one():
    rng = np.random.default_rng(43)
    X, M = rng.standard_normal((2, 2000, 6))
    X[:, 1] = 0.9 * X[:, 0] + 0.44 * X[:, 1]
    M[:, 0] += X[:, 0]
    M[:, 3] += 0.2 * X[:, 4]
    learner = Learner(sample_of(X, M, rng.standard_normal(2000)), solver_named("adaptive"), 0)
    assert list(screen(learner.products, np.arange(20), 2, 2)) == [0, 4, 6 + 0, 6 + 3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"confidence": 95}, "between 0 and 1"),
        ({"splits": 0}, "number of splits"),
        ({"outcome_type": "binary"}, "not binary"),
        ({"outcome_type": "poisson"}, "no outcome type"),
        ({"groups": np.arange(200) % 4}, "4 groups"),
        ({"covariates": np.eye(200)[:, :150]}, "covariates"),
        ({"covariates": pd.Series(["61"] * 199 + ["unknown"])}, "mostly reads as numbers"),
    ],
)
def test_bad_options_get_a_clear_error(options, message):
    with pytest.raises(MemmError, match=message):
        infer_on(Design().draw(np.random.default_rng(44)), **options)


def test_too_few_cases_are_refused():
    data = as_binary(Design().draw(np.random.default_rng(45)), prevalence=0.05)
    with pytest.raises(MemmError, match="Only 10 people"):
        infer_on(data)
