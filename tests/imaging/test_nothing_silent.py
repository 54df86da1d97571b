import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, sosfiltfilt

import memm
from memm._errors import MemmError
from memm.imaging import _sample
from memm.imaging.atlas._groups import memberships, regrouped
from memm.imaging.atlas._labels import Region
from tests.imaging.study import LABELS, findings, noisy_run, save, signals, warnings_of, write_tsv
from tests.imaging.test_fmriprep import confound_table, run, write_run


def band_passed(regions, order=5):
    """490 volumes at 0.735 s, of which 0.01 to 0.08 Hz leaves 50 independent ones."""
    noise = np.random.default_rng(0).normal(size=(490, regions))
    return sosfiltfilt(
        butter(order, [0.01, 0.08], "band", fs=1 / 0.735, output="sos"), noise, axis=0
    )


@pytest.mark.parametrize("order", [2, 5])
def test_partial_correlation_counts_what_someone_elses_filter_left(order):
    with pytest.raises(MemmError, match="do not hold 60 independent"):
        memm.connectivity_matrix(band_passed(60, order), "partial")
    with pytest.warns(UserWarning, match="mostly noise"):
        memm.connectivity_matrix(band_passed(35, order), "partial")


@pytest.mark.filterwarnings("error")
def test_partial_correlation_on_enough_volumes_is_left_alone():
    memm.connectivity_matrix(band_passed(10), "partial")
    memm.connectivity_matrix(signals(0, 490, 100), "partial")


def test_partial_correlation_counts_our_filter_regressors_and_censoring(study, connectivity):
    table = confound_table(200, spikes=range(10, 200, 20))
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1, 200), table)
    options = {"measure": "partial", "confounds": "scrubbing"}
    assert connectivity(bold, low_pass=0.1, **options).notna().all(axis=None)
    with pytest.raises(MemmError, match="leave about 5"):  # 190 × 0.2, less 33 regressors
        connectivity(bold, low_pass=0.05, **options)


def test_total_shrinkage_is_not_a_row_of_zeros(study):
    unrelated = np.linalg.qr(signals(0) - signals(0).mean(axis=0))[0] + signals(1) / 1000
    for person, series in enumerate([unrelated, signals(1)]):
        np.savetxt(study.folder / f"s{person}.txt", series)
    result = study.run(
        {"measure": "partial_ledoit_wolf"}, source="timeseries", path=study.folder / "s{id}.txt"
    )
    assert list(result.values.index) == ["1"]
    assert result.quality.loc["0", "reason"] == "total shrinkage leaves every edge 0"


@pytest.mark.parametrize("filters", [{}, {"high_pass": 0.01, "low_pass": 0.1}])
@pytest.mark.parametrize("still", [0, 15, 30])
def test_a_heavy_mover_is_excluded_and_stops_nothing(study, still, filters):
    for person, spikes in (("1", ()), ("2", range(still, 100))):
        table = confound_table(100, spikes=spikes)
        table.loc[0, "framewise_displacement"] = 0.9 * (0 in spikes)
        write_run(study, f"sub-{person}/func/sub-{person}_task-rest", noisy_run(1, 100), table)
    imaging = {
        "cleaning": {"confounds": "scrubbing", **filters},
        "quality": {"max_failed_share": 0},
    }
    quality = run(study, **imaging).quality.loc["2"]
    assert list(quality[["status", "volumes", "volumes_kept"]]) == ["excluded", 100, still]
    assert not findings(study, source="fmriprep", path=study.folder / "fmriprep", **imaging).faults


@pytest.mark.parametrize(
    "run_name, table_name",
    [
        ("echo-2_space-MNI_desc-preproc_bold.nii.gz", "echo-2_desc-confounds_timeseries"),
        ("acq-mb_space-MNI_res-2_desc-preproc_bold.nii.gz", "acq-mb_desc-confounds_regressors"),
        ("run-1_part-mag_space-MNI_desc-preproc_bold.nii", "run-1_desc-confounds_timeseries"),
    ],
)
def test_a_runs_own_confounds_are_found_beside_anothers(study, connectivity, run_name, table_name):
    data, table = noisy_run(1, 60), confound_table(60)
    expected = connectivity(
        write_run(study, "plain/sub-1_task-rest", data, table), confounds="simple"
    )
    folder = study.folder / "a tsv folder"
    write_tsv(table, folder / f"sub-1_task-rest_{table_name}.tsv")
    write_tsv(confound_table(60, seed=9), folder / "sub-1_task-rest_desc-confounds_timeseries.tsv")
    bold = save(data, folder / f"sub-1_task-rest_{run_name}")
    assert_allclose(connectivity(bold, confounds="simple"), expected)


@pytest.mark.parametrize("small", [False, True])
@pytest.mark.parametrize(
    "fault", ["rows", "columns", "compcor", "motion", "partial", "damage", "coverage"]
)
def test_the_check_fails_wherever_the_run_would(study, monkeypatch, small, fault):
    monkeypatch.setattr(_sample, "_BYTES_OF_A_SMALL_STUDY", 1e8 * small)
    data, table = (
        noisy_run(1, 32 if fault == "partial" else 60),
        confound_table(32 if fault == "partial" else 60),
    )
    table = {"rows": table[1:], "columns": table.drop(columns="csf")}.get(fault, table)
    data[:2] *= fault != "coverage"
    bold = write_run(study, "sub-1/func/sub-1_task-rest", data, table)
    if fault == "damage":
        bold.write_bytes(bold.read_bytes()[:-500])
    options = {
        "compcor": {"cleaning": {"confounds": "compcor"}},
        "motion": {"quality": {"max_motion": 0.05}},
        "partial": {"edges": {"measure": "partial"}},
        "coverage": {"edges": {"touching": ["Caudate"]}},
    }.get(fault, {})
    with pytest.raises(MemmError):
        run(study, **options)
    assert findings(study, source="fmriprep", path=study.folder / "fmriprep", **options).faults


def test_the_check_of_a_large_study_reads_until_someone_passes(study, monkeypatch):
    monkeypatch.setattr(_sample, "_BYTES_OF_A_SMALL_STUDY", 0)
    study.add_people(range(3))
    save(np.ones((12, 8, 6, 40), "f4"), study.scan(0))
    found = findings(study)
    assert not found.faults and "Analysis smoking: 15 edges among 6 regions." in found.notes


def test_pooled_sessions_and_namesakes_are_reported(study):
    for session in ("00A", "06A"):
        write_run(study, f"sub-1/ses-{session}/func/sub-1_ses-{session}_task-rest", noisy_run(1))
    imaging = {
        "source": "fmriprep",
        "path": study.folder / "fmriprep",
        "cleaning": {"confounds": "none"},
    }
    assert "several sessions" in warnings_of(study.run(**imaging))
    assert "several sessions" in " ".join(findings(study, **imaging).notes)
    assert study.run(sessions=["06A"], **imaging).quality.loc["1", "runs"] == 1
    for version in ("global", "noglobal"):
        save(noisy_run(1), study.folder / version / "1_bold.nii")
    assert "one name in several folders" in warnings_of(
        study.run(path=study.folder / "*/{id}_bold.nii")
    )


def test_regions_in_no_group_are_named(study):
    study.add_people([1])
    study.labels.write_text(study.labels.read_text().replace("cortical;motor", "left"))
    assert "in no group, so selecting by group passes over them: Motor." in warnings_of(
        study.run({"within": ["subcortical"]})
    )
    assert not study.run({"touching": ["Visual"]}).summary["warnings"]


@pytest.mark.parametrize(
    "grouping, name, groups",
    [
        ("schaefer_tian", "17networks_LH_Language_IFG_1", "language cortical left"),
        ("schaefer_tian", "17networks_RH_SalVenAttnA_Ins_1", "ventral_attention cortical right"),
        ("schaefer_tian", "17networks_LH_VisualC_ExStr_1", "visual cortical left"),
        (
            "xcpd",
            "LH-Central_Lateral-Lateral_Posterior-Medial_Pulvinar",
            "thalamus subcortical left",
        ),
        ("xcpd", "RH_Amygdala", "amygdala subcortical right"),
        ("xcpd", "CAUDATE_LEFT", "caudate striatum basal_ganglia subcortical left"),
        ("anatomy", "lh_caudalmiddlefrontal_thickness", "frontal cortical left"),
        ("anatomy", "ctx-rh-parahippocampal", "temporal cortical right"),
        ("anatomy", "wm-lh-precuneus", "white_matter left"),
        ("anatomy", "Volume of thalamus (right)", "thalamus subcortical right"),
    ],
)
def test_groups_by_name(grouping, name, groups):
    assert memberships(regrouped([Region(name)], grouping)[0].groups) == set(groups.split())


@pytest.mark.parametrize(
    "image, table, name",
    [
        ("Schaefer2018_400Parcels_7Networks_order", "labels", "17Networks_LH_VisCent_ExStr"),
        ("atlas-Schaefer2018_desc-400Parcels17Networks", "labels", "LH_Vis"),
        ("Schaefer2018_400Parcels_17Networks_order", "labels", "17networks_LH_Language_IFG"),
        ("Schaefer2018_400Parcels_Kong2022_17Networks", "labels", "17Networks_LH_VisCent_ExStr"),
        ("Schaefer2018_100Parcels", "Schaefer2018_200Parcels", "parcel"),
        ("Tian_Subcortex_S2_3T", "Tian_Subcortex_S3_3T_label", "PUT"),
    ],
)
def test_names_of_another_version_than_the_image_are_refused(study, image, table, name):
    study.add_people([1])
    atlas = shutil.copy(study.atlas, study.folder / f"{image}.nii.gz")
    labels = write_tsv(
        pd.DataFrame({"index": LABELS, "name": [f"{name}_{k}" for k in LABELS]}),
        study.folder / f"{table}.tsv",
    )
    with pytest.raises(MemmError, match="wrongly named"):
        memm.regional_series(study.scan(1), atlas, labels)
    assert "wrongly named" in findings(study, atlas=atlas, labels=labels).faults[0]
