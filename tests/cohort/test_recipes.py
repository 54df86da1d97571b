import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from memm._errors import MemmError
from memm._files import shipped
from memm.cohort._request import cohort_request
from memm.cohort.fields import Catalogue
from memm.cohort.recipes import load_recipes

CIGARETTES = {"1": 15, "2": 25, "3": 12, "4": 40, "5": 0.5, "7": 8, "10": 18}
AGES = {"1": 60, "2": 62, "3": 52, "4": 53, "5": 63, "7": 56, "10": 59}


def platform_name(field, visit, prefix=""):
    return f"{prefix}p{field}" + ("" if field == "31" else f"_i{visit}")


STYLES = {
    "ukbconv": ("eid", "{}-{}.0".format),
    "r tab": ("f.eid", "f.{}.{}.0".format),
    "through r": ("eid", "X{}.{}.0".format),
    "stata": ("n_eid", "n_{}_{}_0".format),
    "table exporter": ("eid", platform_name),
    "extract_dataset": ("participant.eid", lambda *a: platform_name(*a, "participant.")),
    "titles": ("Participant ID", lambda f, v: f"{Catalogue()[int(f)].title} | Instance {v}"),
}
COUNT_LABELS = {-1: "Do not know", -10: "Less than one a day"}
LABELS = {
    "31": {0: "Female", 1: "Male"},
    "20116": {-3: "Prefer not to answer", 0: "Never", 1: "Previous", 2: "Current"},
    "3456": COUNT_LABELS,
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("labelled", [False, True])
def test_cigarettes_and_age_in_every_export_style(build, export, style, labelled):
    id_name, rename = STYLES[style]
    table = pd.DataFrame({id_name: export.pop("eid")})
    for name, column in export.items():
        field, visit = re.split("[-.]", name)[:2]
        labels = LABELS.get(field, {}) if labelled else {}
        table[rename(field, visit)] = column.astype(object).replace(labels)
    cohort, description = build(table, covariates=["age", "sex"])
    assert cohort["outcome"].to_dict() == CIGARETTES
    assert cohort["covariate:age"].to_dict() == AGES
    assert set(cohort.index[cohort["covariate:sex=Male"] == 1]) == {"2", "4", "10"}
    assert description["removed"] == {
        "Negative ID (withdrawn)": 1,
        "cigarettes_per_day outside its plausible range": 1,
        "No value of cigarettes_per_day": 2,
    }
    assert description["warnings"] == []


def test_parquet_and_row_order_change_nothing(build, export, tmp_path):
    export.astype(float).iloc[::-1].to_parquet(tmp_path / "table.parquet")
    from_text, _ = build(export, covariates=["age", "sex"])
    from_parquet, _ = build(tmp_path / "table.parquet", covariates=["age", "sex"])
    pd.testing.assert_frame_equal(from_text, from_parquet)


def test_an_outcome_from_before_the_scan_is_counted(build, export):
    _, description = build(export, "mediation", imaged=range(1, 7))
    assert "For 2 of 5 imaged people the outcome is from baseline" in description["warnings"][0]


def test_half_a_visit_is_not_used(build, export):
    cohort, description = build(export.drop(columns="2887-2.0"))
    assert cohort.loc["1", "outcome"] == 20
    assert "lacks '2887-2.0'" in description["warnings"][0]
    assert "2887, at baseline" in description["methods"]


def test_age_from_another_visit_is_announced(build, export):
    cohort, description = build(export.drop(columns="21003-2.0"), covariates=["age"])
    assert cohort.loc["1", "covariate:age"] == 50
    assert "For 3 people 'age' is from another visit than the outcome." in description["warnings"]


def test_ever_smoked_is_binary(build, export):
    cohort, description = build(export, outcome="ever_smoked")
    assert list(cohort.index[cohort["outcome"] == 0]) == ["6"]
    assert "8" not in cohort.index
    assert description["outcome"]["binary"]
    assert description["outcome"]["levels"] == ["never", "previous or current"]


def test_alcohol_frequency_runs_from_none_to_daily(build):
    table = pd.DataFrame({"eid": range(5), "p1558_i0": ["Never", 1, 3, -3, "Do not know"]})
    with pytest.raises(MemmError, match="'Do not know' is not a number"):
        build(table, outcome="alcohol_frequency")
    cohort, _ = build(table[:4], outcome="alcohol_frequency")
    assert list(cohort["outcome"]) == [0, 6.5, 1.5]


@pytest.mark.parametrize("batches", [(-3, -1, 1), ("UKBiLEVEAX_b3", "UKBiLEVEAX_b1", "Batch_b001")])
def test_negative_batches_and_components_are_values(build, export, batches):
    export["22000-0.0"] = np.resize(batches, len(export))
    for k in range(1, 11):
        export[f"22009-0.{k}"] = np.resize([-1, -3, -9 * k, 2], len(export))
    cohort, _ = build(export, covariates=["genotyping_array", "genotyping_batch", "ancestry_pcs"])
    assert cohort["outcome"].to_dict() == CIGARETTES
    assert list(cohort.loc[["1", "2", "3"], "covariate:genotyping_array"]) == [0, 0, 1]
    assert list(cohort.loc[["1", "2", "3"], "covariate:genotyping_batch=-3"]) == [1, 0, 0]
    assert list(cohort.loc[["1", "2", "3"], "covariate:ancestry_pcs_10"]) == [-1, -3, -90]


def test_a_raw_field_keeps_its_codes_meanings_and_its_visit(build, export):
    cohort, _ = build(export, outcome="p3456_i2", covariates=["age"])
    assert cohort["outcome"].to_dict() == {"1": 15, "4": 9, "5": 0.5}
    assert list(cohort["covariate:age"]) == [60, 65, 63]


def test_a_field_named_by_its_title_keeps_them_too(build, export):
    title = "Number of cigarettes currently smoked daily (current cigarette smokers) | Instance 2"
    cohort, _ = build(export.rename(columns={"3456-2.0": title}), outcome=title, covariates=["age"])
    assert cohort["outcome"].to_dict() == {"1": 15, "4": 9, "5": 0.5}
    assert list(cohort["covariate:age"]) == [60, 65, 63]


@pytest.mark.parametrize("level", [1, "previous or current"])
def test_keeping_a_level_of_a_binary_recipe(build, export, level):
    cohort, description = build(
        export, outcome="age", exclusions={"keep": {"ever_smoked": [level]}}
    )
    assert set(cohort.index) == {"1", "2", "3", "4", "5", "7", "9", "10"}
    assert description["removed"]["ever_smoked is not previous or current"] == 1


def test_levels_that_name_the_numbers_set_their_order(build):
    table = pd.DataFrame({"eid": range(4), "ill": [1, 2, 2, 2]})
    recipes = {"ill": {"column": "ill", "levels": ["2", "1"]}}
    cohort, description = build(table, outcome="ill", recipes=recipes)
    assert (list(cohort["outcome"]), description["outcome"]["levels"]) == ([1, 0, 0, 0], ["2", "1"])


def test_a_code_that_the_field_lacks_is_refused(build, export):
    export["31-0.0"] += 1
    with pytest.raises(MemmError, match="holds '2', and the codes of 'Sex' are '0', '1'"):
        build(export, covariates=["sex"])


def test_products(build, export):
    cohort, _ = build(export, covariates=["age_squared", "age_by_sex"])
    assert cohort["covariate:age_squared"].to_dict() == {k: v * v for k, v in AGES.items()}
    assert list(cohort.loc[["1", "2"], "covariate:age_by_sex"]) == [0, 62]


def blom(values):
    return stats.norm.ppf((stats.rankdata(values) - 0.375) / (len(values) + 0.25))


@pytest.mark.parametrize(
    ("transform", "oracle"), [("log", np.log), ("log1p", np.log1p), ("rank_normal", blom)]
)
def test_transforms_apply_to_the_final_sample(build, export, transform, oracle):
    export.loc[0, "3456-2.0"] = 25  # a tie
    recipes = {"mine": {"based_on": "cigarettes_per_day", "transform": transform}}
    cohort, description = build(export, "mediation", range(1, 7), recipes, outcome="mine")
    np.testing.assert_allclose(cohort["outcome"], oracle([25, 25, 12, 40, 0.5]), atol=1e-12)
    assert description["outcome"]["transform"] == transform


def test_own_recipe_over_plain_columns(build):
    table = pd.DataFrame(
        {
            "id": list("abcdef"),
            "status": ["now", "past", "now", "never", "now", "now"],
            "now": [1, 7, "A few", 0, -9, 2],
            "past": [None, 4, None, None, None, None],
        }
    )
    recipe = {
        "sources": [{"column": name, "when": {"status": [name]}} for name in ("now", "past")],
        "missing": [-9],
        "recode": {"a few": 3, 1: 2, 2: 1},
    }
    cohort, _ = build(table, recipes={"amount": recipe}, outcome="amount")
    assert cohort["outcome"].to_dict() == {"a": 2, "b": 4, "c": 3, "f": 1}


def test_a_recipe_can_overrule_a_fields_code(build, export):
    recipe = {"based_on": "cigarettes_per_day", "missing": ["Less than one a day"]}
    cohort, _ = build(export, recipes={"cigarettes_per_day": recipe})
    assert cohort.loc["5", "outcome"] == 5


def test_a_column_wins_over_a_shipped_recipe_with_a_warning(build, export):
    cohort, description = build(export.assign(age=range(11)), covariates=["age"])
    assert cohort.loc["2", "covariate:age"] == 1
    assert "not memm's recipe" in description["warnings"][0]


@pytest.mark.parametrize(
    ("recipes", "cause"),
    [
        ({"y": {"field": 31, "rnage": [0, 1]}}, "unknown key `rnage`. Did you mean `range`"),
        ({"y": {"label": "nothing"}}, "needs exactly one of"),
        ({"y": {"field": 31, "range": [1, 0]}}, "from high to low"),
        ({"y": {"based_on": "z"}, "z": {"based_on": "y"}}, "runs in a circle"),
        ({"y": {"based_on": "z"}}, "`z`, which is not a recipe"),
        ({"y": {"product": ["y", "age"]}}, "a product among its factors"),
        ({"y": {"based_on": "sex", "transform": "log"}}, "is categorical"),
        ({"y": {"field": 20116, "transform": "log"}}, "is 0 or less for 1 people"),
        ({"y": {"field": 21003, "levels": ["young", "old"]}}, "names two `levels`"),
        ({"y": {"field": 50}}, "lacks '50-2.0', '50-0.0'"),
    ],
)
def test_faulty_recipes(build, export, recipes, cause):
    with pytest.raises(MemmError, match=re.escape(cause)):
        build(export, recipes=recipes, outcome="y")


def test_shipped_recipes_pass_the_checks_of_a_users_file():
    checked = load_recipes(shipped("resources/phenotypes/recipes.yaml"))
    assert checked == {name: recipe | {"own": True} for name, recipe in load_recipes().items()}


def test_a_request_holds_only_what_its_cohort_depends_on(tmp_path):
    def request(purpose, other_field=50, **changes):
        (tmp_path / "recipes.yaml").write_text(f"recipes: {{other: {{field: {other_field}}}}}")
        analysis = {"outcome": "cigarettes_per_day", "covariates": ["age"]} | changes
        return cohort_request(
            {"table": "t", "recipes": tmp_path / "recipes.yaml"}, analysis, purpose
        )

    imaging = {"covariates": ["age", "head_motion"], "exclusions": {"max_head_motion": 0.3}}
    assert request("twas") == request("twas", other_field=51, **imaging)
    assert request("mediation") != request("mediation", **imaging)
    assert request("twas", outcome="other") != request("twas", other_field=51, outcome="other")
