import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm.imaging.mediators import _parquet
from memm.imaging.mediators._build import write_people
from memm.imaging.sources._patterns import match_pattern
from tests.imaging.study import NAMES, noisy_run, save, true_edges, true_series


def test_everyones_edges_are_their_own_whatever_the_batches(study, monkeypatch):
    runs = study.add_people(range(1, 12))
    monkeypatch.setattr(_parquet, "_BLOCK_BYTES", 200)
    result = study.run(batch_size=3)
    assert sorted(result.values.index) == sorted(runs)
    for person, data in runs.items():
        assert_allclose(result.values.loc[person], true_edges(true_series(data)), atol=1e-6)
    assert list(result.values) == list(result.annotation["name"])
    first = result.annotation.iloc[0]
    assert list(first[["name", "group_2", "x_1", "x_2"]]) == [
        "Caudate--Putamen",
        "Basal ganglia",
        20,
        12,
    ]


def test_partial_edges_do_not_depend_on_the_selection(study):
    study.add_people([1])
    whole = study.run({"measure": "partial"}).values
    part = study.run({"measure": "partial", "within": ["basal_ganglia"]}).values
    assert part.iloc[0, 0] == whole.iloc[0, 0] != study.run().values.iloc[0, 0]


def test_the_missing_value_rule(study):
    runs = study.add_people(range(10))
    for person, slab in (("0", 10), ("1", 10), ("2", 10), ("3", 0)):
        runs[person][slab : slab + 2] = 0
        save(runs[person], study.scan(person))
    result = study.run(quality={"max_missing_share": 0.2})
    assert result.summary["edges"] == {"asked": 15, "dropped": 5, "kept": 10}
    assert "Visual (missing in 30%)" in result.summary["warnings"][0]
    assert "3" not in result.values.index and len(result.values) == 9
    assert_allclose(result.values.loc["0"], true_edges(true_series(runs["0"])[:, :5]), atol=1e-6)
    assert list(result.quality.loc["3", ["status", "flat_regions"]]) == ["excluded", 1]
    elsewhere = study.run({"within": ["thalamus", "hippocampus"]})
    assert len(elsewhere.values) == 10 and not elsewhere.summary["warnings"]
    with pytest.raises(MemmError, match="All 5 selected edges end in regions"):
        study.run({"touching": ["Visual"]})


def test_bad_scans_are_counted_until_there_are_too_many(study):
    study.add_people(range(9000, 9010))
    study.scan(9000).write_bytes(study.scan(9000).read_bytes()[:900])
    study.scan(9010).symlink_to("nowhere")
    save(noisy_run(0, volumes=10), study.scan(9001))
    with pytest.raises(MemmError, match=r"2 of 11 people have no readable scan .*max_failed_share"):
        study.run()
    result = study.run(quality={"max_failed_share": 0.2})
    assert [tuple(step.values()) for step in result.summary["flow"]] == [
        ("Listed for imaging", 0, 11),
        ("Scan not read: file absent", 1, 10),
        ("Scan not read: file damaged", 1, 9),
        ("Imaging quality: fewer than 20 volumes", 1, 8),
    ]
    assert len(result.values) == 8 and "9000_bold" in result.quality.loc["9000", "detail"]
    assert "900" not in json.dumps(result.summary)  # the summary goes into the report


@pytest.mark.parametrize("source", ["nifti", "table"])
def test_withdrawn_people_leave_no_trace_but_their_count(study, source):
    runs = study.add_people([1, 2, 3, 4])
    runs["3"][:2] = 0  # would cost everyone the caudate
    save(runs["3"], study.scan(3))
    study.scan(4).write_text("erased")
    save(noisy_run(5), study.scan(-5))
    edges = [true_edges(true_series(runs[person])) for person in "12"]
    gaps = np.r_[1, np.full(14, np.nan)]
    table = pd.DataFrame([*edges, gaps, gaps, edges[0]], pd.Index([1, 2, 3, 4, -5], name="eid"))
    table.add_prefix("edge").to_csv(study.folder / "table.csv")
    (path := study.folder / "withdrawn.csv").write_text("3\n4\n99\n")
    imaging = {"source": "table", "path": study.folder / "table.csv"} if source == "table" else {}
    result = study.run(withdrawals=[path], **imaging)
    assert list(result.quality.index) == list(result.values.index) == ["1", "2"]
    assert_allclose(result.values, edges, atol=1e-6)
    assert [tuple(step.values()) for step in result.summary["flow"]] == [
        ("Listed for imaging", 0, 5),
        ("Withdrawn", 3, 2),
    ]


def test_when_nobody_is_left_the_reason_is_given(study):
    save(noisy_run(0, volumes=5), study.scan(1))
    with pytest.raises(MemmError, match="fewer than 20 volumes: 1"):
        study.run()
    with pytest.raises(MemmError, match="too few independent volumes"):
        study.run({"measure": "partial"}, quality={"min_volumes": 4})
    assert not (study.folder / "m.parquet").exists()
    study.scan(1).write_text("no scan")
    with pytest.raises(MemmError, match="not a NIfTI image: 1"):
        study.run(quality={"max_failed_share": 1})


def test_a_sample_sheet(study):
    runs = study.add_people([1, 2, 3])
    sheet = study.folder / "scans/sheet.csv"
    rows = ["007,1_bold.nii.gz", "8.0,2_bold.nii.gz", "8,3_bold.nii.gz", "9,gone.nii", "10,"]
    sheet.write_text("\n".join(["ID,Path", *rows]))
    result = study.run(path=sheet, quality={"max_failed_share": 0.5})
    edges = [true_edges(true_series(data)) for data in runs.values()]
    assert_allclose(result.values.loc[["007", "8"]], [edges[0], np.mean(edges[1:], 0)], atol=1e-6)
    assert list(result.quality.loc[["9", "10"], "reason"]) == ["file absent"] * 2
    write_people(study.settings(path=sheet), study.folder / "people.tsv")
    assert (study.folder / "people.tsv").read_text().split() == ["id", "007", "10", "8", "9"]
    sheet.write_text("id,path\n1,1_bold.nii.gz\n2,1_bold.nii.gz\n")
    with pytest.raises(MemmError, match="listed twice"):
        study.run(path=sheet)


def test_patterns(tmp_path):
    for name in (
        "10/101/101_run-1.nii",
        "10/101/101_run-2.nii",
        "11/102/103_run-1.nii",
        "x/.1.nii",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()

    def counts(pattern):
        return {
            person: len(paths) for person, paths in match_pattern(f"{tmp_path}/{pattern}").items()
        }

    assert counts("*/{id}/{id}_*.nii") == {"101": 2}
    assert counts("**/{id}_run-1.nii") == {"101": 1, "103": 1}
    assert counts("x/{id}.nii") == {}
    with pytest.raises(MemmError, match="unclear where the ID ends"):
        counts("{id}*.nii")


def write_ukb_series(path, member, names, series):
    table = pd.DataFrame(series.T, pd.Index(names, name="label_name")).add_prefix("timepoint_")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, gzip.compress(table.to_csv().encode()))
        archive.writestr("fMRI.other.csv.gz", b"")


def test_uk_biobank_time_series_come_in_two_parts(study):
    names = ["aPUT-rh", "THA-DP-lh", "7Networks_LH_Vis_1", "7Networks_RH_Default_PFC_1"]
    series = np.random.default_rng(0).normal(1e4, 30, (3, 50, 4))
    parts = [
        ("{id}_31019_2_0.zip", "fMRI.Tian_Subcortex_S2_3T.csv.gz", [0, 1]),
        ("{id}_31018_2_0.zip", "fMRI.Schaefer7n100p.csv.gz", [2, 3]),
    ]
    for person, values in enumerate(series):
        for archive, member, columns in parts[: 1 if person == 2 else 2]:
            columns = columns[::-1] if person == 1 else columns
            path = study.folder / archive.format(id=person)
            write_ukb_series(path, member, np.array(names)[columns], values[:, columns])
    (study.labels).write_text("".join(f"{k} {name}\n" for k, name in enumerate(names, start=1)))
    imaging = {
        "source": "timeseries",
        "path": [study.folder / archive / member for archive, member, _ in parts],
        "atlas": None,
        "groups": "schaefer_tian",
        "quality": {"max_failed_share": 0.4},
    }
    result = study.run({"touching": ["basal_ganglia"]}, **imaging)
    assert list(result.values) == [f"aPUT-rh--{name}" for name in names[1:]]
    assert_allclose(result.values.sort_index(), [true_edges(s)[:3] for s in series[:2]], atol=1e-6)
    assert result.quality.loc["2", "reason"] == "file absent"
    unlabelled = study.run({"touching": ["basal_ganglia"]}, labels=None, **imaging)
    assert_allclose(np.sort(unlabelled.values), np.sort(result.values), atol=1e-6)


def test_xcpd_time_series_with_a_lost_parcel_and_censored_rows(study):
    series = np.random.default_rng(0).normal(size=(50, 6))
    table = pd.DataFrame(series, columns=NAMES).assign(Visual=np.nan)
    table.iloc[[3, 4]] = np.nan
    table.to_csv(study.folder / "sub-1_timeseries.tsv", sep="\t", index=False, na_rep="n/a")
    (study.folder / "sub-2_timeseries.tsv").write_text("<html>\nAccess denied\n</html>")
    path = study.folder / "sub-{id}_timeseries.tsv"
    result = study.run(source="timeseries", path=path, quality={"max_failed_share": 0.5})
    assert_allclose(result.values, [true_edges(np.delete(series, [3, 4], 0)[:, :5])], atol=1e-6)
    assert list(result.quality.loc["1", ["volumes", "volumes_kept", "missing_regions"]]) == [
        50,
        48,
        1,
    ]
    assert result.quality.loc["2", "reason"] == "not a time series"
    assert result.annotation["x_1"].notna().all()


@pytest.mark.parametrize("by_row", [False, True])
def test_time_series_saved_by_a_spreadsheet(study, by_row):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 6)), columns=NAMES)
    saved = table.T.rename_axis("label_name") if by_row else table
    saved.to_csv(study.folder / "1.csv", sep=";", decimal=",", encoding="utf-16")
    result = study.run(source="timeseries", path=study.folder / "{id}.csv")
    assert_allclose(result.values, [true_edges(table.to_numpy())], atol=1e-6)


def test_row_numbers_are_no_region(study):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 6)), columns=NAMES)
    table.to_csv(study.folder / "1.csv", index_label="Unnamed: 0")
    result = study.run(source="timeseries", path=study.folder / "{id}.csv", atlas=None, labels=None)
    assert_allclose(result.values, [true_edges(table.to_numpy())], atol=1e-6)


def test_a_table_of_phenotypes(study):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=["a", "b", "c d"])
    table.iloc[20:], table.iloc[0, 0], table.iloc[:5, 1] = np.nan, np.nan, np.nan
    table.set_axis(pd.Index([f"{k:03}" for k in range(40)], name="eid")).to_csv(
        study.folder / "t.csv"
    )
    imaging = {"source": "table", "path": study.folder / "t.csv", "atlas": None, "labels": None}
    result = study.run(**imaging)
    assert list(result.values.index) == [f"{k:03}" for k in range(1, 20)]
    assert_allclose(result.values, table.loc[1:19, ["a", "c d"]], rtol=1e-12)
    assert [step["removed"] for step in result.summary["flow"]] == [0, 1, 20]
    assert len(result.summary["warnings"]) == 1
    (study.folder / "list.txt").write_text("c d\n")
    assert study.run({"list": study.folder / "list.txt"}, **imaging).values.shape == (20, 1)
    write_people(study.settings(**imaging), study.folder / "people.tsv")
    assert len((study.folder / "people.tsv").read_text().split()) == 1 + 20
    with pytest.raises(MemmError, match="no column is named like an edge"):
        study.run({"touching": ["basal_ganglia"]}, **imaging)


def test_a_table_of_edges_is_selected_by_group_as_scans_are(study):
    study.add_people([1, 2, 3])
    study.run().values.to_parquet(study.folder / "edges.parquet")
    from_scans = study.run({"touching": ["basal_ganglia"]})
    path = study.folder / "edges.parquet"
    from_table = study.run({"touching": ["basal_ganglia"]}, source="table", path=path)
    pd.testing.assert_frame_equal(from_table.annotation, from_scans.annotation)
    assert_allclose(from_table.values, from_scans.values, atol=1e-6)
