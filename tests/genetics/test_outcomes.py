"""The TWAS of times, counts and categories."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import memm
from memm.simulation._outcomes import OUTCOME_DESIGNS

PEOPLE = 1500


@pytest.fixture(scope="module")
def expression():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(PEOPLE, 200))).add_prefix("G")


@pytest.fixture(scope="module")
def liability(expression):
    return 0.4 * expression["G0"].to_numpy() + np.random.default_rng(1).normal(size=PEOPLE)


def p_values(expression, y, event=None, **options):
    event = None if event is None else pd.Series(event)
    genes = memm.run_twas(expression, pd.Series(y), event=event, **options).genes
    return genes.set_index("gene")["p_value"].astype(float)[expression.columns]


@pytest.mark.parametrize("kind", ["survival", "ordinal", "count", "multinomial"])
def test_the_causal_gene_stands_out_and_the_rest_do_not(expression, liability, kind):
    found = p_values(expression, **OUTCOME_DESIGNS[kind](liability, np.random.default_rng(2)))
    assert found["G0"] < 1e-8
    assert (found.drop("G0") < 0.05).mean() < 0.09


def test_the_best_category_pays_for_being_chosen(expression, liability):
    labels = np.array(["low", "middle", "high"])[np.digitize(liability, [-0.5, 0.5])]
    few = expression.iloc[:, :3]
    expected = [
        min(
            sm.Logit(labels == level, sm.add_constant(few[gene])).fit(disp=0).llr_pvalue
            for level in set(labels)
        )
        for gene in few
    ]
    found = p_values(few, labels, outcome_type="multinomial")
    assert_allclose(found, np.minimum(3 * np.array(expected), 1), rtol=1e-5)


def test_an_uncensored_time_is_tested_as_time_lost(expression, liability):
    time, few = np.exp(-liability), expression.iloc[:, :3]
    found = p_values(few, time, np.ones(PEOPLE), horizon=2)
    assert_allclose(found, p_values(few, np.maximum(2 - time, 0)), rtol=1e-6)


@pytest.mark.parametrize(("kind", "warned"), [("rare survival", True), ("survival", False)])
def test_too_few_events_for_the_f_test_are_pointed_out(expression, liability, kind, warned):
    outcome = OUTCOME_DESIGNS[kind](liability, np.random.default_rng(2))
    y, event = pd.Series(outcome["y"]), pd.Series(outcome["event"])
    result = memm.run_twas(expression.iloc[:, :3], y, event=event)
    assert any("too skewed" in warning for warning in result.warnings) == warned
