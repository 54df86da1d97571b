"""Scattered missing values are filled within limits, counted, and never from the outcome."""

import numpy as np
import pandas as pd
import pytest

from memm.cohort import impute_means

IMPUTE = {"impute": True, "max_per_person": 0.2, "max_per_column": 0.1}


@pytest.fixture
def people():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"id": range(100), "y": rng.normal(size=100), "a": rng.normal(size=100)})
    table["site"] = np.resize(["north", "north", "south", "west"], 100)
    table["rare"] = rng.normal(size=100)
    table.loc[[0, 1, 2], "a"] = table.loc[[2, 3], "site"] = table.loc[80:, "rare"] = None
    table.loc[50, "y"] = None
    return table


def test_covariates_get_their_mean_and_categories_their_shares(build, people):
    cohort, about = build(people, outcome="y", covariates=["a", "site"], missing=IMPUTE)
    stay = people.drop([2, 50])  # one lacks two covariates, and one the outcome
    assert len(cohort) == 98 and about["removed"] == {"No value of y": 1, "No value of a": 1}
    assert cohort.loc["0", "covariate:a"] == pytest.approx(stay["a"].mean())
    west = (stay["site"].dropna() == "west").mean()
    assert cohort.loc["3", "covariate:site=west"] == pytest.approx(west)
    assert "3 missing covariate values (1.5%), of 3 people" in str(about["warnings"])
    assert "not fully adjusted for" in str(about["warnings"])
    assert "replaced by its mean" in about["methods"]


def test_imputation_never_sees_the_outcome(build, people):
    first, second = (
        build(table, outcome="y", covariates=["a", "site"], missing=IMPUTE)[0]
        for table in (people, people.assign(y=people["y"] ** 2))
    )
    pd.testing.assert_frame_equal(first.drop(columns="outcome"), second.drop(columns="outcome"))


def test_a_column_over_the_limit_is_not_imputed(build, people):
    _, about = build(people, outcome="y", covariates=["rare"], missing=IMPUTE)
    assert about["removed"]["No value of rare"] == 20
    assert "too many to impute" in str(about["warnings"])


def test_a_transform_comes_before_the_mean(build, people):
    recipes = {"ranked": {"column": "a", "transform": "rank_normal"}}
    cohort, _ = build(people, recipes=recipes, outcome="y", covariates=["ranked"], missing=IMPUTE)
    assert cohort.loc["0", "covariate:ranked"] == pytest.approx(0, abs=1e-12)


def test_a_wide_table_keeps_everyone_within_the_limits():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(200, 200))).mask(rng.random((200, 200)) < 0.01)
    table.iloc[7, :60] = np.nan
    filled, warnings = impute_means(table, "mediator")
    kept = table.drop(7)
    pd.testing.assert_frame_equal(filled, kept.fillna(kept.mean()))
    assert warnings[0].startswith(f"{kept.isna().to_numpy().sum()} missing mediator values")
