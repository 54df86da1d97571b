import json

import pandas as pd
import pytest

from memm.cohort import _check
from memm.cohort._check import check
from memm.cohort._cohort import write_cohort
from memm.cohort._request import cohort_request

NICOTINE = {"outcome": "cigarettes_per_day", "covariates": ["age", "sex"]}


@pytest.fixture
def phenotypes(export, tmp_path):
    export.assign(x=["refused", *range(10)], z=[*range(10), "?!"]).to_csv(tmp_path / "table.csv")
    (tmp_path / "w.csv").write_text("10\n")
    return {"table": str(tmp_path / "table.csv"), "withdrawals": [str(tmp_path / "w.csv")]}


def test_sound_settings_give_the_people_and_their_count(phenotypes):
    findings = check({"phenotypes": phenotypes, "analyses": {"nicotine": NICOTINE}})
    assert findings.faults == []
    assert findings.people == {str(person) for person in range(1, 10)}
    assert findings.notes[0].startswith("nicotine: 6 of 11 people")


def test_every_fault_comes_at_once(phenotypes):
    phenotypes["withdrawals"].append("gone.csv")
    analyses = {
        "a": {"outcome": "cigarets_per_day", "covariates": ["ancestry_pcs", "x", "z"]},
        "b": NICOTINE | {"exclusions": {"max_head_motion": 0.2}},
        "c": {"outcome": "age", "covariates": ["age"]},
    }
    faults = check({"phenotypes": phenotypes, "analyses": analyses}).faults
    causes = ["recipe 'cigarettes_per_day'?", "22009-0.1", "'refused'", "'?!'", "25741-2.0"]
    causes += ["analyses.c: 'age' is both", "gone.csv: does not exist"]
    assert len(faults) == len(causes)
    assert all(any(cause in fault for fault in faults) for cause in causes)


def test_a_huge_table_is_checked_by_its_header(phenotypes, monkeypatch):
    monkeypatch.setattr(_check, "MAX_SCANNED_BYTES", 10)
    analyses = {"a": {"outcome": "x", "covariates": ["height"]}}
    findings = check({"phenotypes": phenotypes, "analyses": analyses})
    assert ["no column 'height'" in fault for fault in findings.faults] == [True]
    assert findings.people is None
    assert "only its header" in findings.notes[0]


def test_the_files_that_later_stages_read(phenotypes, tmp_path):
    (tmp_path / "people.tsv").write_text("id\n1\n2\n5\n10\n77\n")
    request = cohort_request(phenotypes, NICOTINE, "mediation")
    write_cohort(request, tmp_path / "people.tsv", tmp_path / "c.parquet", tmp_path / "c.json")
    assert pd.read_parquet(tmp_path / "c.parquet").to_dict("list") == {
        "id": ["1", "2", "5"],
        "outcome": [15, 25, 0.5],
        "covariate:age": [60, 62, 63],
        "covariate:sex=Male": [0, 1, 0],
    }
    description = json.loads((tmp_path / "c.json").read_text(encoding="utf-8"))
    assert description["format_version"] == 2
    assert description["warnings"][0] == "1 imaged people are not in the phenotype table."
