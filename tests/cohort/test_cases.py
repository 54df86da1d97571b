"""Diseases: any of these codes, dates that make a case, and who counts as a control."""

import json

import numpy as np
import pandas as pd
import pytest

from memm import MemmError

_ = None
CODES = ["F000", "F019", "F03", "F04", "G301", "G31", "I10", "E119", "F321", "Z864"]
DEMENTIA = {"F000", "F019", "F03", "G301"}
HISTORIES = [list(np.random.default_rng(i).choice(CODES, i % 4, replace=False)) for i in range(80)]
TICKS = [[4], [1, 4], [-7], [1, 2], [-3], [], [2], [2, 3, 4]]
HEART = {-7: "None of the above", -3: "Prefer not to answer", 1: "Heart attack", 2: "Angina"}
HEART |= {3: "Stroke", 4: "High blood pressure"}


def labelled(code):
    """As the Platform labels a code, with its block and chapter."""
    block = "F00-F09 Organic disorders|Chapter V Mental disorders|" if code[0] == "F" else ""
    return f"{block}{code[:3]}{'.' * (len(code) > 3)}{code[3:]} Some name, with a comma"


def laid_out(layout, number, lists, label=labelled):
    if layout == "arrays":
        frame = pd.DataFrame([dict(enumerate(each)) for each in lists], dtype=object).add_prefix(
            f"{number}-0."
        )
    else:
        write = {
            "pipes": lambda codes: "|".join(map(str, codes)),
            "labels": lambda codes: "|".join(map(label, codes)),
            "json": json.dumps,
        }[layout]
        frame = pd.DataFrame(
            {f"p{number}_i0" if number < 40000 else f"p{number}": map(write, lists)}
        )
    return frame.assign(eid=range(len(lists)), score=np.sin(np.arange(len(lists))))


def status(built):
    return {int(person): value for person, value in built[0]["outcome"].items()}


LAYOUTS = pytest.mark.parametrize("layout", ["arrays", "pipes", "labels", "json"])


@LAYOUTS
def test_any_of_the_codes_makes_a_case_and_no_record_a_control(build, layout):
    built = build(laid_out(layout, 41270, HISTORIES), outcome="dementia")
    assert status(built) == {i: bool(DEMENTIA & set(codes)) for i, codes in enumerate(HISTORIES)}
    assert "Cases had F00-F03 or G30 in field 41270." in built[1]["methods"]
    assert built[1]["outcome"]["levels"] == ["control", "case"]


@LAYOUTS
def test_a_question_left_unanswered_makes_no_control(build, layout):
    built = build(laid_out(layout, 6150, TICKS, HEART.get), outcome="hypertension")
    assert status(built) == {0: 1, 1: 1, 2: 0, 3: 0, 6: 0, 7: 1}


@LAYOUTS
def test_keep_and_when_take_any_of_several_answers(build, layout):
    frame = laid_out(layout, 6150, TICKS, HEART.get)
    keep = {"keep": {"6150-0.0": ["High blood pressure"]}}
    assert set(status(build(frame, outcome="score", exclusions=keep))) == {0, 1, 7}
    recipes = {"y": {"sources": [{"column": "score", "when": {6150: [2]}}]}}
    assert set(status(build(frame, recipes=recipes, outcome="y"))) == {3, 6, 7}


@LAYOUTS
def test_several_answers_are_never_read_as_one(build, layout):
    recipes = {"y": {"field": 6150, "recode": {4: 1, 1: 0, 2: 0, 3: 0, -7: 0}}}
    frame = laid_out(layout, 6150, TICKS, HEART.get)
    for roles in ({"outcome": "y"}, {"outcome": "score", "covariates": ["p6150_i0"]}):
        with pytest.raises(MemmError, match=r"6150, in which 3 people have several.*cases"):
            build(frame, recipes=recipes, **roles)


def test_a_table_with_only_the_first_array_is_pointed_out(build):
    frame = laid_out("arrays", 6150, TICKS).drop(columns=["6150-0.1", "6150-0.2"])
    assert "has only 1 of them" in str(build(frame, outcome="hypertension")[1]["warnings"])
    whole = build(laid_out("pipes", 6150, TICKS), outcome="hypertension")
    assert "has only" not in str(whole[1]["warnings"])


@pytest.mark.parametrize(
    ("codes", "cases"),
    [
        ([107], {0}),
        (["1070-1072"], {1, 2}),
        (["107*"], {0, 1, 2}),
        (["f32.1"], {3}),
        (["F32"], {3, 4}),
        (["F32.2-F33"], {4, 5}),
    ],
)
def test_numbers_match_whole_and_icd_codes_by_prefix(build, codes, cases):
    frame = pd.DataFrame({"id": range(7), "dx_1": "Z00"})
    frame["dx_2"] = ["107", "1071", "1072.0", "F321", "F32.9", "F339", "F34"]
    recipes = {"y": {"cases": [{"column": "dx_*", "codes": codes}]}}
    found = status(build(frame, recipes=recipes, outcome="y"))
    assert found == {person: person in cases for person in range(7)}


def test_codes_are_not_silently_set_against_labels(build):
    frame = laid_out("pipes", 20002, [["asthma"], ["depression", "gout"], [], ["gout"]])
    assert status(build(frame, outcome="depression")) == {0: 0, 1: 1, 2: 0, 3: 0}
    recipes = {"y": {"cases": [{"field": 20002, "codes": [1286, 1111]}]}}
    with pytest.raises(MemmError, match=r"holds labels.*'1111'.*dictionary"):
        build(frame, recipes=recipes, outcome="y")


def test_rules_for_controls(build):
    frame = laid_out("pipes", 41270, [["F320"], ["F310"], [], [], [], ["F31", "F33"], ["I10"]])
    frame["p2090_i0"] = [1, 0, 0, 1, -1, 1, 0]
    controls = {
        "with": [{"field": 2090, "codes": [0]}],
        "without": [{"field": 41270, "codes": ["F31"]}],
    }
    built = build(
        frame, recipes={"y": {"based_on": "depression", "controls": controls}}, outcome="y"
    )
    assert status(built) == {0: 1, 2: 0, 5: 1, 6: 0}
    assert built[1]["removed"] == {"Neither a case of y nor a control": 3}


def test_no_illness_at_a_visit_counts_only_for_those_who_came(build):
    frame = pd.DataFrame({"eid": range(5), "p20002_i2": [1286, 1111, _, _, 1286]})
    recipes = {"y": {"based_on": "depression", "instances": [2]}}
    with pytest.raises(MemmError, match="who attended"):
        build(frame, recipes=recipes, outcome="y")
    frame["p21003_i2"] = [60, 61, 62, _, 64]
    assert status(build(frame, recipes=recipes, outcome="y")) == {0: 1, 1: 0, 2: 0, 4: 1}


@pytest.fixture
def dated():
    rows = [
        ["2015-06-01", _, _, _],  # 0: never ill
        ["2015-06-01", "2018-01-01", _, _],  # 1: after the scan
        ["2015-06-01", "2018-01-01", "2001-01-01", _],  # 2: the other code came first
        ["2015-06-01", "2015-06-01", _, _],  # 3: on the day
        ["2015-06-01", "2037-07-07", _, _],  # 4: a placeholder
        ["2015-06-01", "Code has no event date", "2019-01-01", _],  # 5: its label
        ["2015-06-01", "2020-02-02", _, 1286],  # 6: had already reported it
        ["2023-01-01", _, _, _],  # 7: scanned after the records end
        [_, "2019-01-01", _, _],  # 8: never scanned
        ["2016-01-01", _, _, _],  # 9: never ill
    ]
    names = ["p53_i2", "p130894", "p130896", "p20002_i0"]
    return pd.DataFrame(rows, columns=names).assign(eid=range(10))


def test_a_date_makes_a_case_and_earlier_ones_are_counted(build, dated):
    built = build(dated, "mediation", range(10), outcome="depression")
    assert status(built) == {person: person not in (0, 7, 9) for person in range(10)}
    assert "At least 3 of the 7 imaged cases" in str(built[1]["warnings"])


def test_only_onsets_after_the_scan_can_count(build, dated):
    recipes = {"y": {"based_on": "depression", "after_visit": 2}}
    built = build(dated, "mediation", range(10), recipes, outcome="y")
    assert status(built) == {0: 0, 1: 1, 9: 0}
    assert built[1]["removed"] == {
        "No date of the visit that y must follow": 1,
        "Had y by the visit": 3,
        "Has y, with no date of onset": 2,
        "Seen after the last record of y": 1,
    }
    assert "before the scan" not in str(built[1]["warnings"])
    assert status(build(dated, "twas", recipes=recipes, outcome="y"))[8] == 1


def test_an_ambiguous_date_makes_a_case_but_cannot_be_placed(build, dated):
    dated.loc[1, "p130894"] = "01/02/2018"
    assert status(build(dated, outcome="depression"))[1] == 1
    recipes = {"y": {"based_on": "depression", "after_visit": 2}}
    with pytest.raises(MemmError, match="'01/02/2018' where a date is expected"):
        build(dated, "mediation", range(10), recipes, outcome="y")


def test_a_disease_can_be_a_covariate_or_a_filter(build, dated):
    dated["score"] = np.arange(10)
    cohort, _ = build(dated, outcome="score", covariates=["depression"])
    assert cohort["covariate:depression"].sum() == 7
    kept = build(dated, outcome="score", exclusions={"keep": {"depression": ["control"]}})
    assert set(status(kept)) == {0, 7, 9}


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ({"cases": [{"field": 41270, "codes": ["F03-F00"]}]}, "high to low"),
        ({"cases": [{"field": 41270, "codes": ["F00-03"]}]}, "both of its ends"),
        ({"cases": [{"field": 41270}]}, "where a date is expected"),
        ({"cases": [{"field": 41202, "codes": ["F00"]}]}, "lacks field 41202"),
        ({"cases": [{"codes": ["F00"]}]}, "either `field` or `column`"),
        ({"based_on": "dementia", "transform": "log"}, "cannot have `transform`"),
        ({"based_on": "dementia", "after_visit": 2}, "lacks a date of onset"),
        ({"field": 31, "after_visit": 2}, "needs `cases`"),
    ],
)
def test_a_faulty_recipe_is_refused(build, recipe, message):
    with pytest.raises(MemmError, match=message):
        build(laid_out("pipes", 41270, HISTORIES), "mediation", recipes={"y": recipe}, outcome="y")
