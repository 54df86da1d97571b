import itertools

import numpy as np
import pandas as pd
import pytest

from memm._errors import MemmError
from memm.cohort.exclusions import read_id_list
from memm.cohort.exclusions._relatives import fewest_to_remove

IMAGED = range(1, 9)


@pytest.fixture
def table():
    ids = np.arange(1, 21)
    return pd.DataFrame({"eid": ids, "y": ids**2, "31-0.0": ids % 2, "21003-0.0": 40 + ids}, ids)


def leavers(table, cohort):
    return set(table["eid"]) - set(map(int, cohort.index))


def test_each_exclusion_counts_a_person_once(build, table, tmp_path):
    (tmp_path / "w.csv").write_text("1\n2\n999\n")
    (tmp_path / "other.txt").write_text("eid\n2\n3\n")
    table = table.assign(p22006="Caucasian", p22021="No kinship found", p22001=table["31-0.0"])
    table.loc[[3, 4], "p22006"] = None
    table.loc[5, "p22001"] = 0
    table.loc[6, "p22019"] = table.loc[7, "p22027"] = "Yes"
    table.loc[[7, 8, 9], "p22021"] = ["1", "10", "-1"]
    exclusions = {
        "lists": [tmp_path / "other.txt"],
        "ancestry": "white_british",
        "genotype_quality": True,
        "kinship": "no_relatives",
        "keep": {"sex": ["female"], "age": {"max": 58}},
    }
    data = {"withdrawals": [tmp_path / "w.csv"]}
    cohort, description = build(table, outcome="y", data=data, exclusions=exclusions)
    assert list(cohort.index) == ["10", "12", "14", "16", "18"]
    assert description["removed"] == {
        "Withdrawn": 2,
        "On an exclusion list": 1,
        "Outside the white British ancestry group": 1,
        "Genetic sex unknown or not as recorded": 1,
        "Sex chromosome aneuploidy": 1,
        "Heterozygosity or missing-rate outlier": 1,
        "Has relatives, or kinship not assessed": 2,
        "sex is not Female": 5,
        "age above 58": 1,
    }


def test_used_in_pca(build, table):
    table["22020-0.0"] = np.where(table["eid"] > 2, 1, None)
    cohort, _ = build(table, outcome="y", exclusions={"kinship": "used_in_pca"})
    assert leavers(table, cohort) == {1, 2}


def test_imaging_measures_leave_the_twas_whole(build, table):
    table.loc[1:7, "25741-2.0"] = [0.5, 0.3, 0.1, 0.2, 0.15, 0.12, 0.22]
    table.loc[1:8, "54-2.0"] = ["Cheadle (imaging)", "11026"] * 4
    table.loc[1:8, "mean_fd"] = [3, 1, 4, 1, 5, 9, 2, 6]
    analysis = {
        "outcome": "y",
        "covariates": ["sex", "head_motion", "imaging_centre", "mean_fd"],
        "exclusions": {"max_head_motion": 0.3},
    }
    twas, description = build(table, "twas", IMAGED, **analysis)
    assert len(twas) == 20
    assert description["covariates"] == ["sex"]
    assert "does not adjust for 'mean_fd'" in description["warnings"][0]
    mediation, description = build(table, "mediation", IMAGED, **analysis)
    assert description["removed"] == {
        "No imaging data": 12,
        "No measure of head motion": 1,
        "Mean head motion above 0.3 mm": 1,
    }
    assert list(mediation["covariate:imaging_centre=Reading (imaging)"]) == [1, 0] * 3
    chosen, description = build(table, "twas", IMAGED, twas_covariates=["mean_fd"], **analysis)
    assert len(chosen) == 8
    assert "missing for 12 of 20" in description["warnings"][0]


def test_related_pairs_are_broken_in_favour_of_imaged_people(build, table, tmp_path):
    pairs = ["1 2 0.25", "1 3 0.25", "4 15 0.25", "16 17 0.0442", "18 19 0.02", "5 20 0.25"]
    (tmp_path / "rel.dat").write_text("\n".join(["ID1 ID2 Kinship", *pairs]))
    table.loc[5, "y"] = None
    options = {"data": {"relatives": tmp_path / "rel.dat"}, "exclusions": {"kinship": "pairs"}}
    twas, _ = build(table, "twas", IMAGED, outcome="y", **options)
    assert leavers(table, twas) == {1, 5, 15, 17, 20}
    mediation, _ = build(table, "mediation", IMAGED, outcome="y", **options)
    assert list(mediation.index) == ["2", "3", "4", "6", "7", "8"]


@pytest.mark.parametrize("seed", range(10))
def test_pruning_is_least_on_trees_and_complete_on_any_family(seed):
    rng = np.random.default_rng(seed)
    people = set("012345678")
    tree = [(str(child), str(rng.integers(child))) for child in range(1, 9)]
    least = next(
        size
        for size in range(9)
        for chosen in itertools.combinations(people, size)
        if all(set(pair) & set(chosen) for pair in tree)
    )
    assert len(fewest_to_remove(people, tree)) == least
    tangled = tree + [tuple(map(str, rng.choice(9, 2, replace=False))) for _ in range(6)]
    removed = fewest_to_remove(people, tangled)
    assert all(set(pair) & removed for pair in tangled)


@pytest.mark.parametrize(
    "text",
    [
        "007\n12.0\n",
        "eid\r\n007\r\n12\r\n",
        "#FID IID\n13 007\n13 12\n",
        "007 007\n12 12\n",
        "famA\t007\nfamB\t12\n",
        "007,2024-01-01\n12,2024-02-01\n",
        "date;eid\n2024-01-01;007\n2024-02-01;12\n",
    ],
)
def test_forms_of_a_list(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert list(read_id_list(tmp_path / "list", pd.Index(["007", "12", "13"]))) == ["007", "12"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7\n12\n", "such as '7' here and '007' there"),
        ("007,12\n", "several columns that hold IDs"),
        ("007\n13\n12 by phone\n", "more than an ID on the line '12 by phone'"),
        ("1.23E+11\n", "may have rounded"),
    ],
)
def test_a_withdrawal_is_never_missed_silently(tmp_path, text, cause):
    (tmp_path / "list").write_text(text)
    with pytest.raises(MemmError, match=cause):
        read_id_list(tmp_path / "list", pd.Index(["007", "12", "13"]))


def test_an_empty_withdrawal_list_is_announced(build, table, tmp_path):
    (tmp_path / "w.csv").touch()
    _, description = build(table, outcome="y", data={"withdrawals": [tmp_path / "w.csv"]})
    assert "has 0 IDs" in description["warnings"][0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"imaged": ["sub-01", "sub-02"]}, "such as 'sub-01' here and '1' there"),
        ({"imaged": ["x", "y"]}, "none of its 20 IDs"),
        ({"imaged": [1, 2]}, r"only 2 of its 20 people remain \(No imaging data: 18\)"),
        ({"exclusions": {"keep": {"sex": ["F"]}}}, "Its values are 'Female', 'Male'"),
        ({"exclusions": {"keep": {"sex": {"min": 1}}}}, "have no bounds"),
        ({"exclusions": {"ancestry": "white_british"}}, "lacks field 22006"),
        ({"exclusions": {"kinship": "pairs"}}, "phenotypes.relatives"),
    ],
)
def test_faults(build, table, options, cause):
    with pytest.raises(MemmError, match=cause):
        build(table, "mediation", outcome="y", **options)
