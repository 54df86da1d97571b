import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from memm._errors import MemmError
from tests.imaging.study import (
    findings,
    noisy_run,
    save,
    signals,
    true_edges,
    true_series,
    true_z,
    warnings_of,
    write_tsv,
)

NAMES = [
    "LH_Vis_1",
    "RH_Default_PFCv_1",
    "LH-Pu",
    "RH-GPe",
    "LH-Medio_Dorsal",
    "Cerebellar_Region1",
]
OUTLIERS = np.arange(60) % 3 == 1


def write_run(study, stem, series, outliers=OUTLIERS, atlas="atlas-4S156Parcels", names=NAMES):
    """`stem` is as in "sub-1_task-rest"."""
    person, session = stem.split("_")[:2]
    stem = study.folder / "xcp_d" / person / (session * session.startswith("ses")) / "func" / stem
    write_tsv(
        {"framewise_displacement": outliers.astype(int)},
        stem.with_name(f"{stem.name}_outliers.tsv"),
    )
    motion = {"framewise_displacement": 1.0, "framewise_displacement_filtered": 0.6 * outliers}
    write_tsv(motion, stem.with_name(f"{stem.name}_motion.tsv"))
    path = stem.with_name(f"{stem.name}_space-fsLR_{atlas}_stat-mean_timeseries.tsv")
    return write_tsv(pd.DataFrame(series, columns=names), path)


def settings(study, source="xcpd", **imaging):
    path = "xcp_d" if source == "xcpd" else "xcp_d/sub-{id}/**/*_timeseries.tsv"
    return {"source": source, "path": study.folder / path, "atlas": None, "labels": None} | imaging


@pytest.mark.parametrize("source", ["xcpd", "timeseries"])
def test_interpolated_and_censored_modes_give_the_same_edges(study, source):
    series = signals(0)
    write_run(study, "sub-abcd_task-rest", np.where(OUTLIERS[:, None], 9 * signals(1), series))
    write_run(study, "sub-linc_task-rest", series[~OUTLIERS])
    write_run(study, "sub-mover_task-rest", series, np.arange(60) > 1)
    write_run(study, "sub-gone_task-rest", series[:1], np.arange(60) > 0)
    write_run(study, "sub-other_task-rest", series[:50])
    result = study.run(**settings(study, source, quality={"max_failed_share": 0.2}))
    assert_allclose(result.values, [true_edges(series[~OUTLIERS])] * 2, atol=1e-6)
    figures = result.quality[["status", "volumes", "volumes_kept"]].fillna(0).to_numpy().tolist()
    assert figures == [
        ["kept", 60, 40],
        ["excluded", 60, 1],
        ["kept", 60, 40],
        ["excluded", 60, 2],
        ["failed", 0, 0],
    ]
    assert result.quality.loc["abcd", "mean_fd"] == pytest.approx(0.2)


def test_outliers_apply_to_cached_series_to_cleaning_and_to_denoised_images(study, connectivity):
    path = write_run(study, "sub-1_task-rest", series := signals(0))
    table = path.with_name("sub-1_task-rest_outliers.tsv")
    table.unlink()
    assert "no _outliers.tsv" in warnings_of(study.run(**settings(study)))
    wider = OUTLIERS | (np.arange(60) == 2)
    write_tsv({"framewise_displacement": OUTLIERS * 1, "denoising": wider * 1}, table)
    assert_allclose(study.run(**settings(study)).values, [true_edges(series[~wider])], atol=1e-6)
    assert (
        study.run(**settings(study, cleaning={"low_pass": 0.1, "t_r": 2})).quality.loc[
            "1", "volumes_kept"
        ]
        == 39
    )
    data = noisy_run(0, 60)
    bold = save(
        data, path.with_name("sub-1_task-rest_space-MNI152NLin6Asym_desc-denoised_bold.nii.gz")
    )
    assert_allclose(connectivity(bold), true_z(true_series(data)[~wider]), atol=1e-8)


@pytest.mark.parametrize("source", ["xcpd", "timeseries"])
def test_a_concatenation_is_used_only_without_its_runs(study, source):
    runs, none = [signals(1), signals(2)], np.zeros(60, bool)
    write_run(study, "sub-1_task-rest_dir-AP_run-1", runs[0], none)
    write_run(study, "sub-1_task-rest_dir-PA_run-1", runs[1])
    for person in "12":
        write_run(study, f"sub-{person}_task-rest", np.vstack(runs), np.r_[none, OUTLIERS])
    result = study.run(**settings(study, source))
    kept = [runs[0], runs[1][~OUTLIERS]]
    expected = [np.average(list(map(true_edges, kept)), 0, [60, 40]), true_edges(np.vstack(kept))]
    assert_allclose(result.values, expected, atol=1e-6)
    assert list(result.quality["volumes_kept"]) == [100, 100]


@pytest.mark.parametrize("key", ["atlas", "seg"])
def test_atlases_go_side_by_side_and_are_never_runs(study, key):
    series, names = (
        signals(0),
        ["L_Default_1", "R_None_4", "Left_p9-46v", "PUT-DA-l", "aGP-rh", "mAMY-lh"],
    )
    for person in "12":
        write_run(
            study, f"sub-{person}_task-rest", series[:, :3], atlas=f"{key}-Gordon", names=names[:3]
        )
    write_run(study, "sub-1_task-rest", series[:, 3:], atlas=f"{key}-Tian", names=names[3:])
    for source, message in (("xcpd", "has 'Gordon', 'Tian'"), ("timeseries", "not pooled")):
        with pytest.raises(MemmError, match=message):
            study.run(**settings(study, source))
    imaging = settings(study, parcellations=["Gordon", "Tian"], quality={"max_failed_share": 0.5})
    result = study.run(**imaging)
    assert_allclose(result.values, [true_edges(series[~OUTLIERS])], atol=1e-6)
    assert f"{key}-Tian" in result.quality.loc["2", "detail"]
    assert list(study.run({"within": ["basal_ganglia"]}, **imaging).values) == ["PUT-DA-l--aGP-rh"]
    assert study.run({"within": ["cortical"]}, **imaging).values.shape[1] == 3


def test_another_4s_atlass_table_is_refused(study):
    write_run(study, "sub-1_task-rest", signals(0), atlas="atlas-4S456Parcels")
    labels = write_tsv(
        {"index": range(1, 7), "label": NAMES}, study.folder / "atlas-4S156Parcels_dseg.tsv"
    )
    with pytest.raises(MemmError, match="4S size is 156"):
        study.run(**settings(study, labels=labels))


def test_the_4s_atlases_have_groups(study):
    write_run(study, "sub-1_task-rest", signals(0))
    result = study.run({"touching": ["basal_ganglia"]}, **settings(study))
    assert len(result.annotation) == 9 and not result.summary["warnings"]
    groups = set(result.annotation[["group_1", "group_2"]].stack())
    assert groups == {"visual", "default_mode", "basal_ganglia", "thalamus", "cerebellum"}


@pytest.mark.parametrize("by_row", [False, True])
def test_poorly_covered_parcels_are_missing(study, by_row):
    path = write_run(study, "sub-1_task-rest", signals(0))
    shares = [1, 0.6, 1, 1, 1, 0.9]
    table = {"Node": NAMES, "coverage": shares} if by_row else pd.DataFrame([shares], columns=NAMES)
    write_tsv(table, path.with_name(path.name.replace("mean_timeseries", "coverage_bold")))
    result = study.run(**settings(study, quality={"min_coverage": 0.8}))
    assert result.summary["edges"]["dropped"] == 5 and "RH_Default" in warnings_of(result)
    assert result.quality.loc["1", "min_coverage"] == 0.6


def test_sessions_must_be_chosen(study):
    for stem, seed in (("sub-1_ses-00A", 0), ("sub-1_ses-06A", 1), ("sub-2_ses-00A", 2)):
        write_run(study, f"{stem}_task-rest", signals(seed))
    assert "imaging.sessions" in findings(study, **settings(study)).faults[0]
    result = study.run(**settings(study, sessions=["ses-06A"]))
    assert_allclose(result.values, [true_edges(signals(1)[~OUTLIERS])], atol=1e-6)
    assert list(result.quality.loc["2", ["status", "reason"]]) == [
        "excluded",
        "no run in the chosen sessions",
    ]
    with pytest.raises(MemmError, match="sessions are '00A', '06A'"):
        study.run(**settings(study, sessions=["02A"]))
    assert "1 of 2 people have runs from several sessions" in warnings_of(
        study.run(**settings(study, "timeseries"))
    )
    assert not study.run(**settings(study, sessions=["00A", "06A"])).summary["warnings"]


def test_one_run_in_two_spaces_is_not_two_runs(study):
    path = write_run(study, "sub-1_task-rest", signals(0))
    write_tsv(
        pd.DataFrame(signals(1), columns=NAMES), path.with_name(path.name.replace("fsLR", "MNI"))
    )
    for source, message in (("xcpd", "scan_space is not set"), ("timeseries", "used twice")):
        with pytest.raises(MemmError, match=message):
            study.run(**settings(study, source))
    values = study.run(**settings(study, scan_space="MNI")).values
    assert_allclose(values, [true_edges(signals(1)[~OUTLIERS])], atol=1e-6)
