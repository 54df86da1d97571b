"""Any field: its header, its visit, its codes, and the dictionaries that explain them."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

from memm import MemmError
from memm.cohort.fields import Address, Catalogue, Header

N = 60
EVERYONE = range(1, N + 1)
SAD = np.resize([0, 1, 1, 0, -818, -121], N)
ETHNIC = np.resize([1001, 3001, 5, 1001, -3], N)
SLEEP = np.resize([7, 8, 6, -1, 9, 5, 7], N)

# number: title, the Showcase's type, its number in the schema, unit, coding
FIELDS = {
    20446: ("Ever felt low, for weeks", "Categorical single", 21, "", 503),
    21000: ("Ethnic background", "Categorical single", 21, "", 1001),
    1160: ("Sleep duration", "Integer", 11, "hours/day", 100291),
    1289: ("Cooked vegetable intake", "Integer", 11, "spoons", 100373),
    22189: ("Deprivation", "Continuous", 31, "", ""),
}
CODES = {
    503: {-818: "Prefer not to answer", -121: "Do not know", 0: "No", 1: "Yes"},
    1001: {-3: "Prefer not to answer", 5: "Chinese", 1001: "British", 3001: "Indian"},
    100291: {-3: "Prefer not to answer", -1: "Do not know"},
    100373: {-10: "Less than one", -1: "Do not know"},
}


def table(**columns):
    return pd.DataFrame({"eid": EVERYONE, "score": np.sin(np.arange(N))} | columns)


def write_platform(folder):
    rows = [
        [
            "participant",
            f"p{n}{suffix}",
            "float" if code == 31 else "integer",
            title + titled,
            unit,
            coding and f"data_coding_{coding}",
            "",
            "yes" if coding and code == 11 else "",
        ]
        for n, (title, _, code, unit, coding) in FIELDS.items()
        for suffix, titled in [("_i0", " | Instance 0"), ("_i2", " | Instance 2")]
    ]
    names = "entity name type title units coding_name is_multi_select is_sparse_coding"
    pd.DataFrame(rows, columns=names.split()).to_csv(folder / "d.csv", index=False)
    codes = [(f"data_coding_{n}", *pair) for n, labels in CODES.items() for pair in labels.items()]
    pd.DataFrame(codes, columns=["coding_name", "code", "meaning"]).to_csv(folder / "c.csv")
    return [folder / "c.csv", folder / "d.csv"]


def write_showcase(folder):
    rows = [
        (n, title, kind, unit, coding, 1) for n, (title, kind, _, unit, coding) in FIELDS.items()
    ]
    names = ["FieldID", "Field", "ValueType", "Units", "Coding", "Array"]
    pd.DataFrame(rows, columns=names).to_csv(folder / "d.csv", index=False)
    codes = [(n, *pair) for n, labels in CODES.items() for pair in labels.items()]
    pd.DataFrame(codes, columns=["Coding", "Value", "Meaning"]).to_csv(
        folder / "c.csv", index=False
    )
    return [folder / "d.csv", folder / "c.csv"]


def write_schema(folder):
    rows = [(n, title, kind, unit, c or 0, 0) for n, (title, _, kind, unit, c) in FIELDS.items()]
    names = ["field_id", "title", "value_type", "units", "encoding_id", "array_max"]
    pd.DataFrame(rows, columns=names).to_csv(folder / "field.txt", sep="\t", index=False)
    for number, labels in CODES.items():
        codes = pd.DataFrame(labels.items(), columns=["coding", "meaning"])
        codes.to_csv(folder / f"coding{number}.tsv", sep="\t", index=False)
    return [folder / "field.txt", *folder.glob("coding*.tsv")]


@pytest.fixture
def data(tmp_path):
    return {"dictionary": write_showcase(tmp_path)}


@pytest.mark.parametrize("write", [write_platform, write_showcase, write_schema])
@pytest.mark.parametrize("form", ["codes", "labels"])
def test_a_dictionary_explains_any_field(build, tmp_path, write, form):
    frame = table(p20446=SAD, p21000_i0=ETHNIC, p1160_i0=SLEEP)
    if form == "labels":
        for name, coding in (("p20446", 503), ("p21000_i0", 1001), ("p1160_i0", 100291)):
            frame[name] = [CODES[coding].get(code, code) for code in frame[name]]
    names = {"outcome": "ever felt low, for weeks", "covariates": [21000, "Sleep duration"]}
    cohort, about = build(frame, data={"dictionary": write(tmp_path)}, **names)
    cohort = cohort.loc[sorted(cohort.index, key=int)]
    answered = (SAD >= 0) & (ETHNIC > 0) & (SLEEP > 0)
    assert cohort.to_dict("list") == {
        "outcome": list(SAD[answered]),
        "covariate:21000=Chinese": list(ETHNIC[answered] == 5),
        "covariate:21000=Indian": list(ETHNIC[answered] == 3001),
        "covariate:Sleep duration": list(SLEEP[answered]),
    }
    assert about["outcome"]["levels"] == ["No", "Yes"]
    assert about["outcome"]["label"] == "Ever felt low, for weeks"


def test_a_titled_header_takes_its_codes_and_unit_from_the_dictionary(build, data):
    frame = table(**{"Sleep.duration...Instance.2": SLEEP})
    cohort, about = build(frame, data=data, outcome=1160)
    assert sorted(cohort["outcome"]) == sorted(SLEEP[SLEEP > 0])
    assert about["outcome"]["unit"] == "hours/day"


def test_a_special_code_that_is_no_refusal_needs_a_number(build, data):
    frame = table(p1289_i0=np.resize([2, 3, -10, -1, 5, 8], N))
    with pytest.raises(MemmError, match=r"-10 \(10 times\).*'Less than one'.*`recode`"):
        build(frame, data=data, outcome=1289)
    recipes = {"greens": {"field": 1289, "recode": {"Less than one": 0.5}}}
    cohort, _ = build(frame, data=data, recipes=recipes, outcome="greens")
    assert set(cohort["outcome"]) == {0.5, 2, 3, 5, 8}


def test_negative_values_are_true_where_the_dictionary_gives_no_coding(build, data):
    cohort, _ = build(table(p22189=np.resize([-3, -1, 4, 6], N)), data=data, outcome="p22189")
    assert len(cohort) == N


def test_a_file_that_is_no_dictionary_is_refused(build, tmp_path, data):
    with pytest.raises(MemmError, match="neither a data dictionary nor"):
        build(table(), data={"dictionary": [tmp_path / "table.csv"]}, outcome="score")
    with pytest.raises(MemmError, match="as well as the codings"):
        build(table(), data={"dictionary": data["dictionary"][1:]}, outcome="score")


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("p20446", SAD, "-818.* may mean no answer.*dictionary"),
        ("21000-0.0", ETHNIC, "-3.* may mean no answer"),
        ("p1160_i0", SLEEP, "-1.*codes.*dictionary"),
        ("p9999999_i0", [0, 1, 2, -1] * 15, "-1.*codes"),
        ("Hours asleep | Instance 0", SLEEP, "-1.*codes"),
        ("sad", SAD, "-818"),
        ("ethnicity", np.abs(ETHNIC), "codes of categories.*`categorical`"),
        ("p53_i0", ["2010-01-01", "2009-05-06"] * 30, "holds dates"),
    ],
)
@pytest.mark.parametrize("role", ["outcome", "covariate"])
def test_without_a_dictionary_a_likely_code_stops_the_run(build, name, values, message, role):
    roles = {"outcome": name} if role == "outcome" else {"outcome": "score", "covariates": [name]}
    with pytest.raises(MemmError, match=message):
        build(table(**{name: values}), **roles)


def test_a_coded_category_is_no_amount_even_without_a_dictionary(build):
    frame = table(p738_i0=np.resize([1, 2, 3, -1], N), p1647_i0=np.resize([1, 2, 3], N))
    cohort, _ = build(frame, outcome="score", covariates=["p1647_i0"])
    assert list(cohort)[1:] == ["covariate:p1647_i0=2", "covariate:p1647_i0=3"]
    with pytest.raises(MemmError, match="3 categories"):
        build(frame, outcome="p1647_i0")
    recipes = {"income": {"field": 738, "missing": [-1], "categorical": False}}
    assert set(build(frame, recipes=recipes, outcome="income")[0]["outcome"]) == {1, 2, 3}
    assert (
        len(build(frame, outcome="score", exclusions={"keep": {"p1647_i0": {"min": 2}}})[0]) == 40
    )


@pytest.mark.parametrize("values", [[-2, -1, 0, 1, 2], [1950, 1961, 1972], [0, 1500, 3000]])
def test_scales_years_and_doses_are_not_taken_for_codes(build, values):
    assert set(build(table(y=np.resize(values, N)), outcome="y")[0]["outcome"]) == set(values)


@pytest.mark.parametrize(
    "name",
    [
        *("x21003_2_0", "X21003.2.0", "f21003_2_0", "21003_2_0", "participant_p21003_i2"),
        "Age.when.attended.assessment.centre...Instance.2",
        "age_when_attended_assessment_centre_instance_2",
    ],
)
def test_headers_are_read_as_tools_leave_them(name):
    assert Header("table", ["eid", name]).address_of(name) == Address(21003, 2, 0)


def test_the_shipped_types_agree_with_the_showcase():
    fields = Catalogue()
    found = [(fields[n].kind, fields[n].timing) for n in (50, 21000, 6138, 130894, 20446, 100240)]
    assert found == [
        ("amount", "visit"),
        ("category", "visit"),
        ("answers", "visit"),
        ("date", "once"),
        ("category", "once"),
        ("category", "occasion"),
    ]


def with_ages(**columns):
    ages = {f"p21003_i{visit}": 40 + 5 * visit + np.arange(N) % 9 for visit in range(4)}
    return table(**ages, **columns)


@pytest.mark.parametrize("visit", range(4))
@pytest.mark.parametrize(
    "name", ["p46_i{}", "46-{}.0", "Grip | Instance {}", "Grip...Instance.{}", "grip_i{}"]
)
@pytest.mark.parametrize("through", ["itself", "column", "sources"])
def test_age_and_the_warning_follow_the_outcomes_visit(build, name, visit, through):
    name = name.format(visit)
    frame = with_ages(**{name: np.arange(N)})
    recipes = {"column": {"column": name}, "sources": {"sources": [{"column": name}]}}
    outcome = name if through == "itself" else through
    cohort, about = build(
        frame, "mediation", EVERYONE, recipes, outcome=outcome, covariates=["age"]
    )
    assert cohort["covariate:age"].min() == 40 + 5 * visit
    assert ("For 60 of 60 imaged people" in str(about["warnings"])) == (visit < 2)


def test_an_online_questionnaire_is_not_called_baseline(build):
    frame = with_ages(**{"20446-0.0": np.arange(N) % 2})
    _, about = build(frame, "mediation", EVERYONE, outcome="20446-0.0", covariates=["age"])
    assert "not tied to a visit" in str(about["warnings"])
    assert "baseline" not in str(about["warnings"])


def test_a_field_with_no_instances_holds_at_every_visit(build):
    frame = table(p31=np.arange(N) % 2, p46_i0=np.arange(N), p46_i2=100 + np.arange(N))
    recipes = {"grip": {"sources": [{"field": 46, "when": {31: ["Male"]}}]}}
    assert set(build(frame, recipes=recipes, outcome="grip")[0]["outcome"]) == set(
        range(101, 160, 2)
    )


def test_repeated_measurements_are_averaged_or_pointed_out(build):
    first, second = 100.0 + np.arange(N), np.where(np.arange(N) % 2, 130 + np.arange(N), np.nan)
    second[1] = 999  # implausible, so only the first reading counts
    frame = table(p4080_i2_a0=first, p4080_i2_a1=second)
    cohort, about = build(frame, outcome="systolic_pressure")
    assert cohort["outcome"][["1", "2", "4"]].tolist() == [100, 101, (103 + 133) / 2]
    assert "the mean of a visit's measurements" in about["methods"]
    assert "`combine: mean`" in str(build(frame, outcome=4080)[1]["warnings"])


def test_unicode_forms_are_one_category_and_near_duplicates_are_pointed_out(build):
    sites = ["Zürich", unicodedata.normalize("NFD", "Zürich"), "Bern", "Bern\u200b", "Bern."]
    frame = table(site=np.resize(sites, N), blood=np.resize(["A+", "A-", "1.5", "15"], N))
    covariates = {"covariates": ["site", "blood"], "categorical": ["blood"]}
    cohort, about = build(frame, outcome="score", **covariates)
    assert cohort.filter(like="site").sum().to_dict() == {
        "covariate:site=Bern.": 12,
        "covariate:site=Zürich": 24,
    }
    assert [w.partition(" differ")[0] for w in about["warnings"]] == ["'Bern', 'Bern.' in 'site'"]
    assert len(build(frame, outcome="score", exclusions={"keep": {"site": sites[1:2]}})[0]) == 24


@pytest.mark.parametrize("name", ["X2020.01.31", "X2020.11.30"])
def test_a_date_that_went_through_r_is_no_field(name):
    assert Header("table", ["eid", name]).address_of(name) is None


def test_a_negative_category_is_not_taken_as_an_amount(build):
    recipes = {"y": {"field": 6150, "categorical": False}}
    with pytest.raises(MemmError, match="'-7', which looks like"):
        build(table(p6150_i0=np.resize([1, 2, -7], N)), recipes=recipes, outcome="y")
