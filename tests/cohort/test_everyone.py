"""Keeping the people who have only a scan or only the outcome."""

import numpy as np
import pandas as pd
import pytest

from memm.cohort import cohort_from_columns

EVERYONE = {"inference": {"everyone": True}}
IMAGED = range(40)


@pytest.fixture
def people():
    """0-19 are complete, 20-39 have only a scan, 40-79 only the outcome, and 80-89 neither."""
    rng, ids = np.random.default_rng(0), np.arange(90)
    return pd.DataFrame(
        {
            "eid": ids,
            "p46_i0": np.where((ids < 20) | ((ids >= 40) & (ids < 80)), rng.random(90), np.nan),
            "p21003_i0": 50 + ids % 7,
            "p21003_i2": np.where(ids < 40, 60 + ids % 7, np.nan),
            "p25741_i2": np.where(ids < 40, 0.1 + ids % 10 / 100, np.nan),
            "site": rng.choice(["a", "b", "c"], 90),
        }
    )


def ids_of(cohort):
    return set(map(int, cohort.index))


def complete_of(cohort):
    return ids_of(cohort[cohort["imaged"] & cohort["outcome"].notna()])


def test_each_stratum_has_what_it_can(build, people):
    people.loc[[1, 21, 41], "site"] = None
    covariates = ["age", "head_motion", "site"]
    cohort, about = build(
        people, "mediation", IMAGED, outcome="p46_i0", covariates=covariates, **EVERYONE
    )
    assert ids_of(cohort) == set(range(80)) - {1, 21, 41}
    assert about["removed"] == {"Neither a scan nor a value of p46_i0": 10, "No value of site": 3}
    assert about["covariates_lacking"] == {"scan_only": [], "outcome_only": ["head_motion"]}
    assert ids_of(cohort[cohort["outcome"].isna()]) == set(range(20, 40)) - {21}
    assert (cohort["covariate:head_motion"].notna() == cohort["imaged"]).all()
    assert cohort.drop(columns=["outcome", "covariate:head_motion"]).notna().all(axis=None)
    assert cohort["covariate:age"][["0", "28", "42"]].tolist() == [50, 60, 50]
    assert "For 19 of 19 imaged people" in str(about["warnings"])


def test_the_complete_are_the_same_people_as_without_everyone(build, people, tmp_path):
    pairs = [(0, 50), (0, 51), (0, 30), (2, 3), (3, 52), (60, 61), (31, 62), (4, 85)]
    pd.DataFrame(pairs, columns=["ID1", "ID2"]).to_csv(tmp_path / "kin.csv", index=False)
    people.loc[[5, 6, 7], "site"] = None  # too many to impute among the complete, but not overall
    keep = {"age_at_imaging": {"max": 65}}
    analysis = {
        "outcome": "p46_i0",
        "covariates": ["site"],
        "missing": {"impute": True, "max_per_person": 0.2, "max_per_column": 0.1},
        "exclusions": {"kinship": "pairs", "max_head_motion": 0.185, "keep": keep},
        "data": {"relatives": str(tmp_path / "kin.csv")},
    }
    alone, _ = build(people, "mediation", IMAGED, **analysis)
    cohort, _ = build(people, "mediation", IMAGED, **analysis, **EVERYONE)
    assert complete_of(cohort) == ids_of(alone) == set(range(20)) - {3, 5, 6, 7, 9, 13, 19}
    assert set(range(40, 80)) - ids_of(cohort) == {50, 51, 61, 62}
    assert set(range(20, 40)) - ids_of(cohort) == {20, 27, 29, 30, 34, 39}


def test_a_transform_uses_everyone_and_an_implausible_outcome_is_none(build, people):
    people.loc[[0, 40], "p46_i0"] = 99
    recipes = {"y": {"field": 46, "range": [0, 1], "transform": "rank_normal"}}
    cohort, about = build(people, "mediation", IMAGED, recipes, outcome="y", **EVERYONE)
    assert np.isnan(cohort.loc["0", "outcome"]) and "40" not in cohort.index
    assert cohort["outcome"].count() == 58 and cohort["outcome"].mean() == pytest.approx(0)
    assert "2 people have 'y' outside" in str(about["warnings"])


def test_plain_tables_keep_everyone_with_no_word_of_scans(people, tmp_path):
    people.to_csv(tmp_path / "t.csv", index=False)
    cohort, about = cohort_from_columns(
        tmp_path / "t.csv", "p46_i0", scanned=pd.Index(map(str, IMAGED))
    )
    assert (len(cohort), cohort["imaged"].sum(), about["warnings"]) == (80, 40, [])
    assert about["flow"][-1]["step"] == "Neither mediators nor a value of p46_i0"


def test_the_twas_has_no_relative_of_anyone_imaged(build, people, tmp_path):
    people["family"] = [f"f{each}" for each in people["eid"]]
    people.loc[[45, 46, 47], "family"] = ["f0", "f30", None]  # 30 is imaged, and has no outcome
    (tmp_path / "kin.csv").write_text("ID1,ID2\n31,55\n")
    analysis = {
        "outcome": "p46_i0",
        "group": "family",
        "exclusions": {"kinship": "pairs"},
        "data": {"relatives": str(tmp_path / "kin.csv")},
    }
    cohort, about = build(people, "twas", IMAGED, **analysis, **EVERYONE)
    assert set(range(40, 80)) - ids_of(cohort) == {45, 46, 55}
    assert list(cohort) == ["outcome"] and about["group"] is None
    together, _ = build(people, "twas", IMAGED, twas={"include_imaged": True}, **analysis)
    assert len(together) == 60


def test_sites_are_not_taken_for_families(build, people):
    cohort, about = build(people.assign(site="a"), "twas", IMAGED, outcome="p46_i0", group="site")
    assert len(cohort) == 60 and "too large to be families" in str(about["warnings"])
