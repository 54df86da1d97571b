import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm.imaging.atlas._columns import columns_of
from memm.imaging.atlas._labels import Region, read_labels
from tests.imaging.study import LABELS, NAMES, signals, true_edges, true_z, warnings_of
from tests.imaging.test_mediators import write_ukb_series

BARE = {"atlas": None, "labels": None}
EDGES = [f"{a}--{b}" for k, a in enumerate(NAMES) for b in NAMES[k + 1 :]]


def series_run(study, **imaging):
    return study.run(source="timeseries", path=study.folder / "s{id}.txt", **imaging)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"delimiter": ",", "fmt": "%.9f"},
        {"delimiter": "\t", "fmt": "%d"},
        {"delimiter": "\t", "newline": "\t\r\n"},
        {"delimiter": ";", "fmt": "%.3f"},
        {"fmt": "%14.4f", "header": "made by a program\n"},
        {"header": " ".join(NAMES)},
        {"delimiter": "\t", "header": "\t".join(f"#{k}" for k in LABELS), "comments": ""},
        {"delimiter": ",", "header": "0,1,2,3,4,5", "comments": ""},
    ],
)
def test_plain_series_keep_their_first_volume_and_their_order(study, options):
    series = np.rint(100 * signals(0))
    np.savetxt(study.folder / "s1.txt", series, **options)
    result = series_run(study)
    assert list(result.values) == EDGES
    assert_allclose(result.values, [true_edges(series)], atol=1e-6)


def test_a_headerless_file_of_another_width_is_never_shifted(study):
    for person, series in enumerate([signals(0), signals(1), signals(2)[:, 1:], signals(3).T]):
        np.savetxt(study.folder / f"s{person}.txt", series)
    for naming in ({}, BARE):
        result = series_run(study, quality={"max_failed_share": 0.5}, **naming)
        assert list(result.quality["status"]) == ["kept", "kept", "failed", "failed"]
        assert "without a header were read as 6 regions" in warnings_of(result)


def test_abide_columns_go_by_label_value(study):
    series, header = signals(0, regions=7), "#2\t#3\t#5\t#7\t#10\t#11\t#40"
    np.savetxt(study.folder / "s1.txt", series, delimiter="\t", header=header, comments="")
    result = series_run(study)
    assert_allclose(result.values, [true_edges(np.delete(series, 2, axis=1))], atol=1e-6)
    assert "not in the label table: #5" in warnings_of(result)


def test_real_abide_series_give_their_cohorts_edges(study, reference):
    folder = reference / "abide_cohort"
    imaging = {"path": folder / "series/*_00{id}_rois_ho.1D", "labels": folder / "labels.tsv"}
    edges = {"touching": ["caudate", "putamen", "pallidum"]}
    values = study.run(edges, source="timeseries", atlas=None, groups="anatomy", **imaging).values
    expected = pd.read_parquet(folder / "connectivity.parquet").set_index("id").loc[values.index]
    assert values.shape == (3, 639) and list(values) == list(expected)
    assert_allclose(values, expected.astype(float), atol=8e-4)


@pytest.mark.parametrize(
    "labels, header, expected",
    [
        ([1, 2, 3], "0 1 2 3", [1, 2, 3]),  # with the background
        ([1, 2, 3], "0 1 2 3 4", [-1, -1, -1]),  # positions, from a larger atlas
        ([1, 3], "Mean_1 Mean_2 Mean_3", [0, 2]),
        ([1, 2, 3], "#1 #3", [0, -1, 1]),
        ([1, 2, 3], "IC1 IC2 IC5", [0, 1, 2]),
        ([2, 3, 9], "#2 #3 #7 #8", [-1, -1, -1]),
        ([None] * 3, "#4 #8 #9", [0, 1, 2]),
        ([None] * 3, "#1 #2", [-1, -1, -1]),
    ],
)
def test_numbered_columns(labels, header, expected):
    regions = [Region(f"region {k}", label) for k, label in enumerate(labels)]
    assert list(columns_of(regions, header.split())) == expected


@pytest.mark.parametrize(
    "start, end", [("", ""), ("Background\n", ""), ("name\n", ""), ("name,group\n", ",x")]
)
def test_a_list_of_names_goes_by_ascending_value(study, start, end):
    study.add_people([1])
    expected = study.run().values
    study.labels.write_text(start + "".join(f"{name}{end}\n" for name in NAMES))
    pd.testing.assert_frame_equal(study.run().values, expected)
    study.labels.write_text("\n".join(NAMES[1:]))
    with pytest.raises(MemmError, match=r"lists 5 names, but .* has 6 regions"):
        study.run()


def test_names_may_hold_commas_and_tables_may_place_their_regions(study):
    study.labels.write_text("Insula\nCingulate Gyrus, anterior\n3rd-Ventricle\n")
    assert read_labels(str(study.labels))[1].name == "Cingulate Gyrus, anterior"
    study.labels.write_text("ROI Label,ROI Name,R,A,S\n1,a,-26,-34,-18\n2,b,4,5,6\n")
    assert read_labels(str(study.labels))[0].centre == (-26, -34, -18)


def test_uk_biobanks_global_signal_is_a_regressor_and_no_region(study):
    series = 1e4 + signals(0)
    whole = series.mean(axis=1, keepdims=True) + signals(1, regions=1) / 10
    write_ukb_series(study.folder / "1_31018_2_0.zip", "a.csv.gz", NAMES, series)
    write_ukb_series(study.folder / "1_31017_2_0.zip", "b.csv.gz", ["global_signal"], whole)
    parts = [
        study.folder / "{id}_31018_2_0.zip/a.csv.gz",
        study.folder / "{id}_31017_2_0.zip/b.csv.gz",
    ]
    imaging = {"source": "timeseries", **BARE}
    result = study.run(path=parts, **imaging)
    assert list(result.values) == EDGES and "was not removed" in warnings_of(result)
    result = study.run(path=parts, cleaning={"global_signal": True}, **imaging)
    design = np.column_stack([np.ones(60), whole - 1e4])
    assert_allclose(
        result.values, [true_edges(series - design @ np.linalg.lstsq(design, series)[0])], atol=1e-5
    )
    assert "global signal" in result.summary["methods"]
    with pytest.raises(MemmError, match="list the part that holds global_signal"):
        study.run(path=parts[0], cleaning={"global_signal": True}, **imaging)


@pytest.mark.parametrize("field, nodes, fourth, last", [(25750, 21, 5, 22), (25753, 55, 5, 93)])
def test_uk_biobanks_ica_edges_run_down_the_upper_triangles_columns(
    study, field, nodes, fourth, last
):
    line = " ".join(
        f"{100 * row + column:14.8f}" for column in range(1, nodes + 1) for row in range(1, column)
    )
    (study.folder / f"1_{field}_2_0.txt").write_text(line + "\n")
    (study.folder / f"2_{field}_2_0.txt").write_text("1.5 " * nodes)
    imaging = {
        "source": "ukb_ica",
        "path": study.folder / "{id}_2575*.txt",
        "quality": {"max_failed_share": 0.5},
    }
    result = study.run(**imaging, **BARE)
    edges, first = result.values.loc["1"], 1 if nodes == 21 else 2
    assert len(edges) == nodes * (nodes - 1) // 2
    assert (edges[f"IC{first}--IC{fourth}"], edges[f"IC{fourth}--IC{last}"]) == (104, 400 + nodes)
    assert result.quality.loc["2", "reason"] == "not an ICA matrix"
    study.labels.write_text("\n".join(f"node {k + 1}" for k in range(nodes)))
    assert study.run(atlas=None, **imaging).values.loc["1", "node 2--node 4"] == 204
    for other, message in ((f"{field}_3", "Name one instance"), ("25752_2", "not pooled")):
        (path := study.folder / f"1_{other}_0.txt").touch()
        with pytest.raises(MemmError, match=message):
            study.run(**imaging, **BARE)
        path.unlink()


@pytest.mark.parametrize(
    "layout", [{"index_label": "Node"}, {"index": False}, {"index": False, "header": False}]
)
def test_matrices_of_r_with_a_missing_parcel(study, layout):
    series = signals(0)
    matrix = pd.DataFrame(series, columns=NAMES).assign(Motor=np.nan).corr()
    matrix.to_csv(study.folder / "m1.tsv", sep="\t", na_rep="n/a", **layout)
    result = study.run(source="matrices", path=study.folder / "m{id}.tsv")
    assert_allclose(result.values, [true_edges(np.delete(series, 4, axis=1))], atol=1e-6)
    assert "Motor (missing in 100%)" in warnings_of(result)


def test_a_matrixs_scale_is_never_guessed(study):
    series, imaging = signals(0), {"source": "matrices", "path": study.folder / "{id}.csv"}
    path = study.folder / "1.csv"
    np.savetxt(path, true_z(series), delimiter=",")
    with pytest.raises(MemmError, match="matrix_scale"):
        study.run(**imaging)
    with pytest.raises(MemmError, match="use `source: matrices`"):
        study.run(**imaging | {"source": "timeseries"})
    assert_allclose(study.run(matrix_scale="z", **imaging).values, [true_edges(series)], atol=1e-6)
    np.savetxt(path, true_z(series) + np.diag([np.inf] * 6), delimiter=",")
    assert_allclose(study.run(**imaging).values, [true_edges(series)], atol=1e-6)
    for idle in ({"edges": {"measure": "partial"}}, {"cleaning": {"detrend": True}}):
        with pytest.raises(MemmError, match="cannot apply"):
            study.run(**imaging, **idle)
    for matrix, message in (
        (10 * np.cov(series.T), "not covariances"),
        (np.triu(np.corrcoef(series.T)), "not symmetric"),
    ):
        np.savetxt(path, matrix, delimiter=",")
        with pytest.raises(MemmError, match=message):
            study.run(**imaging)


def test_a_headerless_files_times_are_no_region(study):
    np.savetxt(study.folder / "s1.txt", np.c_[0.72 * np.arange(60), signals(0)])
    assert_allclose(series_run(study, **BARE).values, [true_edges(signals(0))], atol=1e-6)
