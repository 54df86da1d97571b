import json
import shutil
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from nilearn.interfaces.fmriprep import load_confounds_strategy
from nilearn.maskers import NiftiLabelsMasker
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm.imaging._plan import ScanPlan
from memm.imaging.sources._registry import source_of
from tests.imaging.study import (
    AFFINE,
    label_volume,
    noisy_run,
    save,
    true_edges,
    true_series,
    true_z,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(zscore|confounds will be standardized)")

SPACE = "MNI152NLin2009cAsym"
MOTION = [f"{kind}_{axis}" for kind in ("trans", "rot") for axis in "xyz"]


def confound_table(volumes, seed=0, spikes=()):
    rng = np.random.default_rng(seed)
    endings = ("", "_derivative1", "_power2", "_derivative1_power2")
    names = [a + b for a in (*MOTION, "csf", "white_matter", "global_signal") for b in endings]
    table = pd.DataFrame(rng.normal(size=(volumes, len(names))), columns=names)
    table = table.assign(cosine00=np.cos(np.linspace(0, np.pi, volumes)), std_dvars=1.0)
    table["framewise_displacement"] = np.where(np.isin(range(volumes), spikes), 0.9, 0.1)
    table.loc[0, table.columns.str.contains("derivative|dvars|framewise")] = np.nan
    return table


def write_run(study, stem, data, table=None, space=SPACE):
    """`stem` is as in "sub-1/func/sub-1_task-rest"."""
    stem = study.folder / "fmriprep" / stem
    bold = stem.with_name(f"{stem.name}_space-{space}_desc-preproc_bold.nii.gz")
    save(data, bold, code=4, t_r=1.0)  # the sidecar's TR is the right one
    bold.with_name(bold.name.replace(".nii.gz", ".json")).write_text('{"RepetitionTime": 2.0}')
    if table is not None:
        table.to_csv(f"{stem}_desc-confounds_timeseries.tsv", sep="\t", index=False, na_rep="n/a")
    return bold


def by_nilearn(study, bold, strategy, load=None, **masker):
    confounds, kept = load_confounds_strategy(str(bold), strategy, **load or {})
    image = nib.Nifti1Image(nib.load(bold).get_fdata(), AFFINE)
    masker = NiftiLabelsMasker(nib.load(study.atlas), standardize=None, t_r=2.0, **masker)
    return masker.fit_transform(image, confounds=confounds, sample_mask=kept)


def run(study, **imaging):
    return study.run(source="fmriprep", path=study.folder / "fmriprep", **imaging)


@pytest.mark.parametrize("strategy", ["simple", "compcor", "scrubbing"])
@pytest.mark.parametrize("filters", [{}, {"detrend": True, "high_pass": 0.01, "low_pass": 0.2}])
def test_real_confound_files_agree_with_nilearn(study, reference, strategy, filters):
    source = reference / "confounds/test-v21_desc-confounds_timeseries.tsv"
    table = pd.read_csv(source, sep="\t")
    # Its 30 rows cannot carry 24 motion terms, so resampled rows follow them.
    rng = np.random.default_rng(0)
    more = table[3:].apply(lambda column: rng.choice(column, 120))
    more = more.assign(framewise_displacement=0.1, std_dvars=1.0)
    table = pd.concat([table, more])
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1, 150), table)
    shutil.copy(
        source.with_suffix(".json"), bold.with_name(f"sub-1_task-rest{source.stem[8:]}.json")
    )
    expected = by_nilearn(study, bold, strategy, **filters)
    result = run(study, cleaning={"confounds": strategy, **filters})
    assert_allclose(result.values.loc["1"], true_edges(expected), atol=1e-5)
    quality = result.quality.loc["1"]
    assert quality["volumes"] == 150 > quality["volumes_kept"] == len(expected)
    assert quality["mean_fd"] == pytest.approx(table["framewise_displacement"].mean(), abs=1e-5)


def test_the_unchanged_real_confound_file(study, reference, connectivity):
    source = reference / "confounds/test-v21_desc-confounds_timeseries.tsv"
    bold = save(noisy_run(1, 30), study.folder / "sub-1_desc-smoothAROMAnonaggr_bold.nii.gz")
    shutil.copy(source, study.folder / "sub-1_desc-confounds_timeseries.tsv")
    expected = by_nilearn(study, bold, "ica_aroma", {"global_signal": "basic"})
    matrix = connectivity(bold, confounds="ica_aroma", global_signal=True)
    assert_allclose(matrix, true_z(expected), atol=1e-8)
    bold = bold.rename(study.folder / "sub-1_desc-preproc_bold.nii.gz")
    with pytest.raises(MemmError, match="27 volumes remain for 27 regressors"):
        connectivity(bold, confounds="simple")


@pytest.mark.parametrize("spikes", [(30, 70), (30, 89), (2, 60, 117)])
def test_a_scrubbed_spike_never_leaks_through_the_filter(study, connectivity, spikes):
    data, table = noisy_run(1, 120), confound_table(120, spikes=spikes)
    options = {"confounds": "scrubbing", "low_pass": 0.1}
    calm = connectivity(write_run(study, "sub-1/func/sub-1_task-rest", data, table), **options)
    data[..., list(spikes)] += 5000
    bold = write_run(study, "sub-1/func/sub-1_task-rest", data, table)
    assert_allclose(connectivity(bold, **options), calm, atol=1e-8)
    if spikes == (30, 70):  # the others mirror each other, which nilearn mishandles
        assert_allclose(calm, true_z(by_nilearn(study, bold, "scrubbing", low_pass=0.1)), atol=1e-8)


def test_runs_are_averaged_by_volumes_and_bad_ones_left_out(study):
    edges = []
    for session, volumes in ((1, 60), (2, 120)):
        stem = f"sub-1/ses-{session}/func/sub-1_ses-{session}_task-rest"
        bold = write_run(study, stem, noisy_run(session, volumes), confound_table(volumes))
        edges.append(true_edges(by_nilearn(study, bold, "simple")))
    moving = confound_table(60, spikes=range(60))
    write_run(study, "sub-1/func/sub-1_task-rest_run-3", noisy_run(3, 60), moving)
    write_run(study, "sub-2/func/sub-2_task-rest", noisy_run(3, 60), moving)
    write_run(study, "sub-3/func/sub-3_task-rest", noisy_run(3, 60), confound_table(61))
    write_run(study, "sub-4/func/sub-4_task-rest", noisy_run(3, 60))
    write_run(study, "sub-5/func/sub-5_task-rest", noisy_run(3, 60), moving, space="T1w")
    write_run(study, "sub-6/func/sub-6_task-faces", noisy_run(3, 60), moving)
    (study.folder / "fmriprep/sub-1.html").touch()
    result = run(study, quality={"max_motion": 0.5, "max_failed_share": 1})
    assert_allclose(result.values, [(edges[0] + 2 * edges[1]) / 3], atol=1e-5)
    assert list(result.quality.loc["1", ["runs", "runs_used", "volumes"]]) == [3, 2, 180]
    assert list(result.quality["reason"].dropna()) == [
        "mean framewise displacement above 0.5 mm",
        "confounds unusable",
        "confounds unusable",
        "native space and no warp",
        "file absent",
    ]
    assert "weighted by their volumes" in result.summary["methods"]


def test_the_atlass_template_is_preferred_and_another_is_reported(study):
    for space in (SPACE, "MNI152NLin6Asym_res-1", "MNI152NLin6Asym_res-2", "T1w"):
        write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1), space=space)
    write_run(study, "sub-2/func/sub-2_task-rest", noisy_run(2))
    atlas = shutil.copy(study.atlas, study.folder / "tpl-MNI152NLin6Asym_dseg.nii.gz")
    settings = study.settings(source="fmriprep", path=study.folder / "fmriprep", atlas=atlas)
    (chosen,) = source_of(settings).list_runs()["1"]
    assert "space-MNI152NLin6Asym_res-2" in chosen.path
    (warning,) = run(study, atlas=atlas, cleaning={"confounds": "none"}).summary["warnings"]
    assert f"1 run is in {SPACE}, but the atlas is in MNI152NLin6Asym" in warning
    assert run(study, atlas_space=SPACE, cleaning={"confounds": "none"}).summary["warnings"] == []


def test_choosing_a_space_does_not_vouch_for_a_native_run(study):
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1))
    for name in ("echo-1", "echo-2", "run-2"):
        shutil.copy(bold, bold.with_name(f"sub-1_task-rest_{name}_desc-preproc_bold.nii.gz"))
    quality = run(study, scan_space=SPACE, cleaning={"confounds": "none"}).quality.loc["1"]
    assert (quality["runs"], quality["runs_used"]) == (2, 1)
    assert "run-2_desc-preproc_bold.nii.gz: native space" in quality["detail"]


def test_the_brain_mask_is_applied(study):
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1))
    mask = bold.with_name(bold.name.replace("preproc_bold", "brain_mask"))
    save((label_volume() != 40).astype("u1"), mask)
    result = run(study, cleaning={"confounds": "none"})
    assert result.summary["edges"] == {"asked": 15, "dropped": 5, "kept": 10}


def test_filtering_never_guesses_the_repetition_time(study, connectivity):
    nib.Nifti1Image(noisy_run(0, 80), AFFINE).to_filename(bold := study.folder / "bold.nii")
    with pytest.raises(MemmError, match="repetition time unknown"):
        connectivity(bold, low_pass=0.1)
    with pytest.raises(MemmError, match=r"resolves up to 0\.1 Hz"):
        connectivity(bold, low_pass=0.1, t_r=5)
    with pytest.raises(MemmError, match="Swap them"):
        connectivity(bold, low_pass=0.01, high_pass=0.1)
    given = connectivity(bold, low_pass=0.1, t_r=2)
    bold.with_suffix(".json").write_text(json.dumps({"RepetitionTime": 2}))
    assert_allclose(connectivity(bold, low_pass=0.1), given)
    assert_allclose(connectivity(save(noisy_run(0, 80), bold.with_stem("b")), low_pass=0.1), given)


def test_an_unpacked_mask_is_applied_too(study):
    packed = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1))
    packed.unlink()
    bold = save(noisy_run(1), packed.with_suffix(""), code=4)
    mask = bold.with_name(bold.name.replace("preproc_bold", "brain_mask"))
    save((label_volume() != 40).astype("u1"), mask)
    assert run(study, cleaning={"confounds": "none"}).summary["edges"]["dropped"] == 5


def test_a_pattern_never_averages_tasks_unasked(study):
    for task in ("restAP", "restPA", "faces"):
        write_run(study, f"sub-1/func/sub-1_task-{task}", noisy_run(1))
    folder = study.folder / "fmriprep/sub-{id}/func"
    with pytest.raises(MemmError, match="different tasks"):
        source_of(study.settings(source="fmriprep", path=folder / "*_bold.nii.gz")).list_runs()
    settings = study.settings(source="fmriprep", path=folder / "*_task-rest*_bold.nii.gz")
    assert len(source_of(settings).list_runs()["1"]) == 2


def test_a_run_never_borrows_another_runs_confounds(study, connectivity):
    write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1, 60), confound_table(60))
    bold = write_run(study, "sub-1/func/sub-1_task-rest_run-2", noisy_run(2, 60))
    with pytest.raises(MemmError, match=r"run-2_desc-confounds_timeseries.tsv: .* absent"):
        connectivity(bold, confounds="simple")


@pytest.mark.parametrize("ending", ["tsv", "json"])
def test_changed_confounds_make_the_batch_stale(study, ending):
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1), confound_table(40))
    plan = ScanPlan(study.settings(source="fmriprep", path=study.folder / "fmriprep"))
    batch = SimpleNamespace(batch=0, batches=1)
    before = plan.batch_stamp(batch)
    bold.with_name(f"sub-1_task-rest_desc-confounds_timeseries.{ending}").write_text("{}")
    assert plan.batch_stamp(batch) != before


@pytest.mark.parametrize("strategy", ["simple", "compcor", "scrubbing"])
@pytest.mark.parametrize("filters", [{}, {"detrend": True, "high_pass": 0.01, "low_pass": 0.2}])
def test_each_strategy_agrees_with_nilearn(study, strategy, filters):
    table = confound_table(150, spikes=(40, 90)).assign(non_steady_state_outlier00=np.eye(150)[0])
    components = {f"a_comp_cor_{k:02}": {"Mask": "combined", "Retained": True} for k in range(5)}
    table[list(components)] = np.random.default_rng(1).normal(size=(150, 5))
    bold = write_run(study, "sub-1/func/sub-1_task-rest", noisy_run(1, 150), table)
    bold.with_name("sub-1_task-rest_desc-confounds_timeseries.json").write_text(
        json.dumps(components)
    )
    expected = by_nilearn(study, bold, strategy, **filters)
    result = run(study, cleaning={"confounds": strategy, **filters})
    assert_allclose(result.values.loc["1"], true_edges(expected), atol=1e-5)
    assert result.quality.loc["1", "volumes_kept"] == len(expected) < 150


def test_aroma_runs_lose_what_least_squares_explains(study, connectivity):
    data, table = noisy_run(1, 28), confound_table(28)
    bold = save(data, study.folder / "sub-1_desc-smoothAROMAnonaggr_bold.nii.gz")
    table.to_csv(study.folder / "sub-1_desc-confounds_timeseries.tsv", sep="\t", index=False)
    design = table[["csf", "white_matter", "global_signal", "cosine00"]].assign(mean=1).to_numpy()
    residuals = true_series(data) - design @ np.linalg.lstsq(design, true_series(data))[0]
    matrix = connectivity(bold, confounds="ica_aroma", global_signal=True)
    assert_allclose(matrix, true_z(residuals), atol=1e-8)
    bold = bold.rename(study.folder / "sub-1_desc-preproc_bold.nii.gz")
    with pytest.raises(MemmError, match="28 volumes remain for 27 regressors"):
        connectivity(bold, confounds="simple")
