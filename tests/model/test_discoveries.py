"""Single mediators, networks, loci, pathways and the direction, against planted truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

from memm import MEMM, MemmError, infer
from memm.model.inference._corrections import holm, mediator_q_values
from memm.simulation._biobank import BiobankDesign, PathwayDesign

DECOYED = BiobankDesign(
    900, m=8, q=120, active=6, decoys=(12, 6), total=0.5, proportion=0.6, explained=0.3
)
SMALL = BiobankDesign(1500, m=6, q=20, active=4, total=0.5, proportion=0.6, explained=0.15)


def drawn(design, seed=0):
    return design.draw(np.random.default_rng(seed))


def test_holms_correction_equals_statsmodels():
    p_values = np.random.default_rng(0).random(30) ** 4
    assert_allclose(holm(p_values), multipletests(p_values, method="holm")[1])


@pytest.mark.parametrize("level", [0.01, 0.1, 0.3])
def test_q_values_reject_as_adafilters_own_rule_does(level):
    gene, outcome = np.random.default_rng(1).random((2, 300)) ** np.repeat([12, 1], [40, 260])
    larger, smaller = np.maximum(gene, outcome), np.minimum(gene, outcome)
    passing = [t for t in larger if t * (smaller <= t).sum() / (larger <= t).sum() <= level]
    assert_array_equal(mediator_q_values(gene, outcome) <= level, larger <= max(passing))


def test_mediators_with_one_path_get_no_weight_and_no_small_q_value():
    data = drawn(DECOYED)
    table = infer(data.X, data.M, data.y, splits=1).mediators
    for found in (table["weight"] != 0, table["q_value"] < 0.05):
        assert found[data.b != 0].sum() >= 5 and not found[data.b == 0].any()
    assert (table["gene_path_p"] < 1e-3).sum() >= 12


def test_a_groups_effect_is_the_sum_of_its_mediators_products():
    data, groups = drawn(SMALL), np.resize(list("abc"), 20)
    x = data.X @ data.a
    x /= x.std()
    result = infer(x[:, None], data.M, data.y, mediator_groups=groups, splits=1)
    gene_paths = np.polyfit(x, data.M.astype(float), 1)[0]
    outcome_paths = sm.OLS(data.y, sm.add_constant(np.column_stack([x, data.M]))).fit().params[2:]
    expected = pd.Series(gene_paths * outcome_paths).groupby(groups).sum()
    assert_allclose(result.networks["indirect_effect"], expected, atol=1e-5)


@pytest.mark.parametrize("design", [SMALL, replace(SMALL, complete=150, q=200, scan_only=50)])
def test_networks_and_loci_add_up_to_the_share_through_all(design):
    data = drawn(design)
    groups = np.where(data.b != 0, "true", np.resize(["a", "b"], design.q))
    result = infer(data.X, data.M, data.y, mediator_groups=groups, everyone=True, splits=1)
    whole = result.through_all
    for table in (result.networks, result.loci, result.exposures):
        assert table["share"].sum() == pytest.approx(whole.proportion.estimate, rel=1e-4)
    assert result.networks.set_index("network")["p_value"].idxmin() == "true"


def test_groups_may_be_named_and_the_rest_are_counted():
    data = drawn(SMALL)
    M = pd.DataFrame(data.M).add_prefix("edge")
    result = infer(data.X, M, data.y, mediator_groups={"edge7": "a", "edge2": "a"}, splits=1)
    assert dict(result.networks[["network", "mediators"]].to_numpy()) == {"(no group)": 18, "a": 2}
    for groups in (["a"] * 3, {"absent": "a"}):
        with pytest.raises(MemmError, match="mediator_groups"):
            infer(data.X, M, data.y, mediator_groups=groups)


def test_genes_that_ld_cannot_tell_apart_are_named_together():
    rng = np.random.default_rng(5)
    X = pd.DataFrame(rng.normal(size=(1500, 5)), columns=["cause", "twin", "own", "near", "idle"])
    X["twin"] = X["cause"] + 0.02 * X["twin"]
    X["near"] += X["own"]
    M = rng.normal(size=(1500, 4)) + 0.5 * X[["cause", "own", "cause", "own"]].to_numpy()
    result = infer(X, M, M.sum(axis=1) * 0.5 + rng.normal(size=1500), splits=1)
    assert list(result.exposures["locus"]) == [1, 1, 2, 2, 3]
    assert list(result.loci["traced_to"].fillna("")) == ["cause or twin", "own", ""]


def test_idle_exposures_are_not_named_for_what_they_share_with_the_score():
    """Their slopes and their weights in the score are errors of the same people."""
    rng = np.random.default_rng(6)
    X, M = rng.normal(size=(2000, 101)), rng.normal(size=(2000, 4))
    M += 0.5 * X[:, :1]
    table = infer(X, M, M.sum(axis=1) * 0.5 + rng.normal(size=2000), splits=1).exposures
    assert (table["p_value"][1:] < 0.05).mean() < 0.08
    assert list(table["signal"].dropna().index) == [0]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_planted_pathways_are_counted_and_recovered(count):
    data = drawn(replace(PathwayDesign(count), gene_path=0.4), seed=3)
    found = MEMM(pathways="auto").fit(data.X, data.M, data.y).pathways_
    assert len(found) == count
    for a, b in data.pathways:
        nearest = max(found, key=lambda each: abs(each.mediator_weights) @ abs(b))
        assert np.count_nonzero((nearest.mediator_weights != 0) != (b != 0)) <= 3
        assert np.count_nonzero((nearest.exposure_weights != 0) != (a != 0)) <= 1


def test_one_pathway_is_the_fit_itself_and_more_leave_the_headline_alone():
    data = drawn(PathwayDesign(2))
    one, two = (infer(data.X, data.M, data.y, pathways=k, splits=4) for k in (1, 2))
    assert one.pathways["share"].item() == one.through_selected.proportion.estimate
    members = one.pathway_members.query("role == 'mediator'")
    assert set(members["name"]) == set(one.mediators.query("weight != 0")["name"])
    assert (two.mediation_proportion, two.p_value) == (one.mediation_proportion, one.p_value)
    assert (two.pathways["p_adjusted"] < 0.05).all()
    assert_allclose(two.pathways["share"], data.proportion / 2, atol=0.15)
    assert "indistinct_pathways" not in two.diagnostics


def test_one_pathway_cut_in_two_is_pointed_out():
    data = PathwayDesign(1).draw(np.random.default_rng(0))
    result = infer(data.X, data.M, data.y, pathways=2, splits=4)
    assert "tell only 1 apart" in result.diagnostics["indistinct_pathways"]


@pytest.mark.parametrize("asked", [0, 1.5, "many", 7])
def test_an_impossible_number_of_pathways_is_refused(asked):
    data = drawn(SMALL)
    with pytest.raises(MemmError, match="from 1 to 6"):
        MEMM(pathways=asked).fit(data.X, data.M, data.y)


def test_under_reversal_the_share_is_the_partial_r_squared():
    data = drawn(replace(SMALL, reverse=True, explained=0.4))
    result = infer(data.X, data.M, data.y, splits=1)
    small, large = (
        sm.OLS(data.y, sm.add_constant(terms)).fit().scale
        for terms in (data.X, np.hstack([data.X, data.M]))
    )
    assert result.reverse_proportion == pytest.approx(1 - large / small, abs=0.02)
    assert result.p_value < 1e-6 and result.reverse_p_value > 0.05
    assert np.isnan(result.reverse_reliability) and "direction is unknown" in result.summary()


def test_a_noisy_outcome_can_fool_the_test_but_not_its_stated_reliability():
    data = drawn(replace(SMALL, complete=20_000, reverse=True, explained=0.4))
    noisy = data.y + np.sqrt(0.75) * np.random.default_rng(1).normal(size=20_000)
    result = infer(data.X, data.M, noisy, splits=1)
    assert result.reverse_p_value < 0.05
    assert 0.5 <= result.reverse_reliability < 0.6  # given the genes, it is 0.5


def test_true_mediation_speaks_against_reversal_whichever_its_sign():
    data = drawn(SMALL)
    x = (data.X @ data.a)[:, None]
    results = [infer(sign * x, data.M, data.y, splits=1) for sign in (1, -1)]
    assert results[0].reverse_p_value == pytest.approx(results[1].reverse_p_value, rel=1e-4, abs=0)
    assert results[0].reverse_p_value < 1e-6


@pytest.mark.parametrize("reverse", [False, True])
def test_negative_controls_show_the_path_only_if_the_outcome_did_not_cause_it(reverse):
    rng = np.random.default_rng(4)
    X, M, smokes = rng.normal(size=(3000, 2)), rng.normal(size=(3000, 5)), np.arange(3000) < 1500
    M[:, 0] += 0.6 * X[:, 0] * (not reverse)
    y = 0.5 * X[:, 0] + 0.6 * M[:, 0] * (not reverse) + rng.normal(size=3000)
    M[:, 0] += y * smokes * reverse
    y[~smokes] = np.nan
    result = infer(X, M, y, everyone=True, negative_controls=~smokes, splits=1)
    assert result.control_count == 1500 and result.p_value < 1e-6
    assert (result.negative_controls.p_value < 0.05) != reverse
    assert (result.mediators["control_path_p"][0] < 0.05) != reverse


def test_controls_who_have_the_outcome_are_not_used():
    data = drawn(SMALL)
    result = infer(data.X, data.M, data.y, negative_controls=data.y < 0, splits=1)
    assert result.negative_controls is None
    assert {"controls_with_outcome", "too_few_controls"} <= set(result.diagnostics)
