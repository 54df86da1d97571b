"""The time from the scan to onset, and outcomes that are categories."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from memm import MemmError

_ = None
RECIPES = {"y": {"cases": [{"field": 130894}], "follow_up": {"end": "2022-10-31"}}}


@pytest.fixture
def dated():
    rows = [
        ["2015-06-01", _, _, _],  # 0: well to the end
        ["2015-06-01", "2018-01-01", _, _],  # 1: ill after the scan
        ["2015-06-01", _, "2017-03-01", _],  # 2: died
        ["2015-06-01", _, "2019-03-01", "2016-02-01"],  # 3: lost, and died later
        ["2015-06-01", "2020-05-05", "2020-05-05", _],  # 4: found at death
        ["2015-06-01", "2023-02-01", _, _],  # 5: ill after the records end
        ["2015-06-01", "2021-01-01", _, "2019-01-01"],  # 6: ill after being lost
        ["2015-06-01", "2012-01-01", _, _],  # 7: ill before the scan
        ["2015-06-01", "2037-07-07", _, _],  # 8: a placeholder
        ["2023-01-01", _, _, _],  # 9: scanned after the end
        [_, "2019-01-01", _, _],  # 10: never scanned
    ]
    table = pd.DataFrame(rows, columns=["p53_i2", "p130894", "p40000_i0", "p191"])
    return table.assign(eid=range(11), p53_i0="2008-01-01")


def years(start, *ends):
    return [(date.fromisoformat(end) - date.fromisoformat(start)).days / 365.25 for end in ends]


def test_time_ends_at_onset_death_loss_or_the_stated_day(build, dated):
    cohort, about = build(dated, "mediation", range(11), RECIPES, outcome="y")
    ends = ["2022-10-31", "2018-01-01", "2017-03-01", "2016-02-01", "2020-05-05"]
    ends += ["2022-10-31", "2019-01-01"]
    assert list(cohort["outcome"]) == pytest.approx(years("2015-06-01", *ends))
    assert list(cohort["event"]) == [0, 1, 0, 0, 1, 0, 0]
    assert about["removed"] == {
        "No date of the visit that y must follow": 1,
        "Had y by the visit": 1,
        "Has y, with no date of onset": 1,
        "No follow-up of y after the visit": 1,
    }
    assert about["outcome"]["unit"] == "years" and "2022-10-31" in about["methods"]


def test_the_twas_follows_its_people_from_baseline(build, dated):
    cohort, _ = build(dated, "twas", recipes=RECIPES, outcome="y")
    assert list(cohort.loc["10", ["outcome", "event"]]) == [*years("2008-01-01", "2019-01-01"), 1]


def test_an_end_long_after_the_last_record_is_questioned(build, dated):
    recipes = {"y": RECIPES["y"] | {"follow_up": {"end": "2030-01-01"}}}
    about = build(dated, "mediation", range(11), recipes, outcome="y")[1]
    assert "last onset of 'y' is on 2023-02-01" in str(about["warnings"])


def test_deaths_must_be_in_the_table_unless_waived(build, dated):
    dated = dated.drop(columns="p40000_i0")
    with pytest.raises(MemmError, match="40000"):
        build(dated, "mediation", range(11), RECIPES, outcome="y")
    recipes = {"y": RECIPES["y"] | {"follow_up": {"end": "2022-10-31", "censor": []}}}
    assert build(dated, "mediation", range(11), recipes, outcome="y")[0].loc["6", "event"] == 1


def test_a_time_to_onset_is_no_covariate(build, dated):
    with pytest.raises(MemmError, match="outcome"):
        build(
            dated.assign(z=range(11)),
            "mediation",
            range(11),
            RECIPES,
            outcome="z",
            covariates=["y"],
        )


@pytest.fixture
def answers():
    return pd.DataFrame(
        {
            "id": range(12),
            "often": ["never", "daily", "weekly"] * 4,
            "time": np.arange(12) + 0.5,
            "status": ["censored", "dead", "dead", _] * 3,
            "coded": [1, 2] * 6,
        }
    )


def test_levels_give_the_order(build, answers):
    cohort, about = build(answers, outcome="often", levels=["never", "weekly", "daily"])
    assert (
        list(cohort["outcome"][["0", "1", "2"]]) == [0, 2, 1]
        and about["outcome"]["type"] == "ordinal"
    )


def test_a_time_needs_its_event(build, answers):
    cohort, _ = build(answers, outcome="time", event="status")
    assert list(cohort["event"].sort_index(key=lambda ids: ids.astype(int))) == [0, 1, 1] * 3


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"outcome": "often"}, "multinomial"),
        ({"outcome": "often", "levels": ["never", "daily"]}, "List each once"),
        ({"outcome": "often", "inference": {"outcome_type": "ordinal"}}, "no order"),
        ({"outcome": "time", "event": "coded"}, "Write 1 where"),
        ({"outcome": "often", "event": "status"}, "must be a time"),
    ],
)
def test_an_unclear_outcome_is_refused(build, answers, analysis, message):
    with pytest.raises(MemmError, match=message):
        build(answers, **analysis)
