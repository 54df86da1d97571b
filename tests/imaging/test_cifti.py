import shutil
import subprocess

import nibabel as nib
import numpy as np
import pytest
from nibabel.cifti2 import BrainModelAxis, LabelAxis, ParcelsAxis, SeriesAxis
from numpy.testing import assert_allclose

import memm
from memm._errors import MemmError
from memm.imaging.formats import _nifti
from tests.imaging.study import (
    AFFINE,
    noisy_run,
    save,
    series_of,
    signals,
    true_edges,
    true_series,
    write_tsv,
)
from tests.imaging.test_fmriprep import confound_table

MESH, NAMES = 40, {0: "???", 2: "L_A", 3: "L_B", 5: "R_A", 9: "Caudate"}
# The label of every vertex of two surfaces, and then of 16 voxels.
LABELS = np.r_[np.tile([2, 3, 3, 0], 10), np.tile([5, 0], 20), [9] * 12, [0] * 4]
EVERYWHERE = (
    BrainModelAxis.from_surface(np.arange(MESH), MESH, "cortex_left")
    + BrainModelAxis.from_surface(np.arange(MESH), MESH, "cortex_right")
    + BrainModelAxis.from_mask(np.ones((4, 2, 2)), "caudate_left", AFFINE)
)
# A run has no medial wall, and here another order.
ROWS = np.r_[80:96, 44:80, 4:40]
INTENTS = {"dtseries": 3002, "pconn": 3003, "ptseries": 3004, "dlabel": 3007}


def write_cifti(path, data, axes, dtype="f4"):
    path.parent.mkdir(parents=True, exist_ok=True)
    image = nib.Cifti2Image(np.asarray(data), axes)
    image.set_data_dtype(dtype)
    image.nifti_header.set_intent(INTENTS[path.suffixes[-2][1:]])
    image.to_filename(path)
    return path


def write_atlas(study, rows=slice(None)):
    axis = LabelAxis(["atlas"], {k: (name, (0, 0, 0, 1)) for k, name in NAMES.items()})
    return write_cifti(study.folder / "atlas.dlabel.nii", [LABELS[rows]], (axis, EVERYWHERE[rows]))


def write_run(path, seed=0, volumes=50, change=None, dtype="f4"):
    """Return the true regional means."""
    data = (1000 + signals(seed, volumes, len(ROWS))).astype("f4")
    if change:
        change(data)
    write_cifti(path, data, (SeriesAxis(0, 0.72, volumes), EVERYWHERE[ROWS]), dtype)
    data = nib.load(path).get_fdata()
    usable = np.isfinite(data).all(axis=0)
    return np.column_stack([data[:, usable & (k == LABELS[ROWS])].mean(1) for k in (2, 3, 5, 9)])


@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_dense_means_go_by_vertex_and_voxel(study, monkeypatch, dtype):
    monkeypatch.setattr(_nifti, "_BLOCK_BYTES", 1500)
    expected = write_run(run := study.folder / "run.dtseries.nii", dtype=dtype)
    series = series_of(run, write_atlas(study), source="cifti")
    assert_allclose(series.values, expected, atol=1e-8)
    assert_allclose(series.coverage, [0.9, 0.9, 0.9, 1])
    assert series.t_r == pytest.approx(0.72)


def test_gaps_are_left_out_and_constant_rows_are_not_coverage(study):
    def spoil(data):
        data[7, 0], data[:, 1], data[-1, 2] = np.nan, 0, data[0, 2]

    expected = write_run(run := study.folder / "run.dtseries.nii", change=spoil)
    series = series_of(run, write_atlas(study))
    assert_allclose(series.values, expected, atol=1e-8)
    assert series.coverage[-1] == pytest.approx(10 / 12)


@pytest.mark.skipif(not shutil.which("wb_command"), reason="needs Connectome Workbench")
def test_workbench_gives_the_same_series_and_its_own_files_are_read(study):
    write_run(run := study.folder / "run.dtseries.nii")
    atlas, parcels = write_atlas(study, ROWS), study.folder / "1.ptseries.nii"
    subprocess.run(["wb_command", "-cifti-parcellate", run, atlas, "COLUMN", parcels], check=True)
    expected = nib.load(parcels).get_fdata()
    assert_allclose(memm.regional_series(run, atlas), expected, rtol=1e-7)
    ready = {"atlas": atlas, "labels": None}
    edges = study.run(source="timeseries", path=study.folder / "{id}.ptseries.nii", **ready).values
    assert_allclose(edges, [true_edges(expected)], atol=1e-6)
    for option in ([], ["-fisher-z"]):
        subprocess.run(
            ["wb_command", "-cifti-correlation", parcels, study.folder / "1.pconn.nii", *option],
            check=True,
        )
        result = study.run(source="matrices", path=study.folder / "{id}.pconn.nii", **ready)
        assert_allclose(result.values, edges, atol=1e-4)


def test_parcellated_series_and_matrices(study):
    parcels = ParcelsAxis.from_brain_models(
        [(NAMES[k], EVERYWHERE[k == LABELS]) for k in (9, 2, 5)]
    )
    series = signals(0, 80, 3)
    write_cifti(study.folder / "1.ptseries.nii", series, (SeriesAxis(0, 2, 80), parcels))
    write_cifti(study.folder / "1.pconn.nii", np.corrcoef(series.T), (parcels, parcels))
    bare = {"atlas": None, "labels": None}
    for source, kind in (("timeseries", "ptseries"), ("matrices", "pconn")):
        values = study.run(source=source, path=study.folder / f"{{id}}.{kind}.nii", **bare).values
        assert list(values) == ["Caudate--L_A", "Caudate--R_A", "L_A--R_A"]
        assert_allclose(values, [true_edges(series)], atol=1e-6)
    with pytest.raises(MemmError, match=r"resolves up to 0\.25 Hz"):  # the file's own TR
        study.run(
            source="timeseries",
            path=study.folder / "{id}.ptseries.nii",
            cleaning={"low_pass": 0.3},
            **bare,
        )
    with pytest.raises(MemmError, match="It is a pconn"):
        study.run(source="timeseries", path=study.folder / "{id}.pconn.nii", **bare)


def test_what_does_not_fit_is_refused(study):
    write_run(run := study.folder / "run.dtseries.nii")
    atlas = write_atlas(study)
    coarse = BrainModelAxis.from_surface(np.arange(10), 10, "cortex_left")
    other = write_cifti(
        study.folder / "10k.dtseries.nii", signals(0, 30, 10), (SeriesAxis(0, 1, 30), coarse)
    )
    (cut := study.folder / "cut.dtseries.nii").write_bytes(run.read_bytes()[:-100])
    (bad := study.folder / "bad.dtseries.nii").write_bytes(
        run.read_bytes().replace(b"<Matrix>", b"<Matrix ")
    )
    for bold, labels, message in (
        (run, study.atlas, "needs a .dlabel.nii atlas"),
        (save(noisy_run(0), study.scan(1)), atlas, "not a CIFTI dtseries"),
        (run, run, "It is a dtseries; give a .dlabel.nii"),
        (other, atlas, "have 10 vertices and the atlas's 40"),
        (cut, atlas, "file damaged"),
        (bad, atlas, "file damaged"),
    ):
        with pytest.raises(MemmError, match=message):
            memm.regional_series(bold, labels)
    swapped = write_tsv(
        {"index": [2, 3, 5, 9], "name": ["L_B", "L_A", "R_A", "Caudate"]}, study.labels
    )
    with pytest.raises(MemmError, match="L_B is label 2, but 3"):
        memm.regional_series(run, atlas, swapped)


def test_the_atlas_chooses_between_fmripreps_volumes_and_grayordinates(study):
    stem = study.folder / "fmriprep/sub-1/func/sub-1_task-rest"
    dense = write_run(
        stem.with_name(f"{stem.name}_space-fsLR_den-91k_bold.dtseries.nii"), volumes=80
    )
    data = noisy_run(0, 80)
    save(data, stem.with_name(f"{stem.name}_space-MNI152NLin6Asym_desc-preproc_bold.nii.gz"))
    table = confound_table(80)
    write_tsv(table, stem.with_name(f"{stem.name}_desc-confounds_timeseries.tsv"))
    design = (
        table.filter(regex="^(trans|rot)|^(csf|white_matter|cosine00)$")
        .bfill()
        .assign(mean=1)
        .to_numpy()
    )
    cifti = {"atlas": write_atlas(study), "labels": None}
    for series, atlas in ((dense, cifti), (true_series(data), {})):
        result = study.run(source="fmriprep", path=study.folder / "fmriprep", **atlas)
        residuals = series - design @ np.linalg.lstsq(design, series)[0]
        assert_allclose(result.values, [true_edges(residuals)], atol=1e-4)
        assert list(result.quality.loc["1", ["runs", "mean_fd"]]) == [1, 0.1]


def test_hcp_folders(study):
    def write(person, run, ending="_Atlas_MSMAll_hp2000_clean", seed=0):
        folder = study.folder / f"HCP/{person}/MNINonLinear/Results/{run}"
        series = write_run(folder / f"{run}{ending}.dtseries.nii", seed)
        motion = np.outer(np.arange(50), [0.1, 0, 0, 0, 0, 0.18 / np.pi, 9, 9, 9, 9, 9, 9])
        np.savetxt(folder / "Movement_Regressors.txt", motion)
        return true_edges(series)

    edges = [write(1, "rfMRI_REST1_LR", seed=1), write(1, "rfMRI_REST2_RL", seed=2)]
    for run in ("rfMRI_REST", "rfMRI_REST1_7T_PA", "tfMRI_WM_LR"):
        write(1, run)
    for ending in ("_Atlas_MSMAll", "_Atlas_hp2000_clean"):
        write(1, "rfMRI_REST1_LR", ending)
    joined = write(2, "rfMRI_REST", seed=3)
    write(3, "rfMRI_REST1_LR", "_Atlas_MSMAll")
    imaging = {"source": "hcp", "atlas": write_atlas(study), "labels": None}
    result = study.run(path=study.folder / "HCP", quality={"max_failed_share": 0.4}, **imaging)
    assert_allclose(result.values, [np.mean(edges, axis=0), joined], atol=1e-5)
    assert list(result.quality["runs_used"]) == [2, 1, 0]
    assert "_Atlas_MSMAll_hp2000_clean.dtseries.nii" in result.summary["methods"]
    assert result.quality.loc["1", "mean_fd"] == pytest.approx(0.1 + 0.05)
    assert list(result.annotation.iloc[-1][["x_1", "x_2"]].fillna(0)) == [0, 18]
    with pytest.raises(MemmError, match="used twice"):
        study.run(path=study.folder / "HCP/{id}/**/*REST1_LR*.dtseries.nii", **imaging)
