"""Scattered missing values are kept for the model to fill, within limits, and counted."""

import numpy as np
import pandas as pd
import pytest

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


def test_people_within_the_limits_keep_their_gaps(build, people):
    cohort, about = build(
        people, "mediation", range(100), outcome="y", covariates=["a", "site"], missing=IMPUTE
    )
    # One lacks two covariates, and one the outcome.
    assert len(cohort) == 98 and about["removed"] == {"No value of y": 1, "No value of a": 1}
    assert list(cohort.index[cohort["covariate:a"].isna()]) == ["0", "1"]
    assert cohort.loc["3"].filter(like="site").isna().all() and about["imputes"]
    assert "3 missing covariate values (1.5%), of 3 people" in str(about["warnings"])
    assert "without the outcome" in about["methods"]


def test_a_column_over_the_limit_is_not_imputed(build, people):
    _, about = build(people, outcome="y", covariates=["rare"], missing=IMPUTE)
    assert about["removed"]["No value of rare"] == 20
    assert "too many to impute" in str(about["warnings"])


def test_the_twas_gives_covariates_their_mean_and_categories_their_shares(build, people):
    cohort, _ = build(people, outcome="y", covariates=["a", "site"], missing=IMPUTE)
    stay = people.drop([2, 50])
    assert cohort.loc["0", "covariate:a"] == pytest.approx(stay["a"].mean())
    west = (stay["site"].dropna() == "west").mean()
    assert cohort.loc["3", "covariate:site=west"] == pytest.approx(west)


def test_a_transform_comes_before_the_mean(build, people):
    recipes = {"ranked": {"column": "a", "transform": "rank_normal"}}
    cohort, _ = build(people, recipes=recipes, outcome="y", covariates=["ranked"], missing=IMPUTE)
    assert cohort.loc["0", "covariate:ranked"] == pytest.approx(0, abs=1e-12)
