import gzip

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from nilearn.maskers import NiftiLabelsMasker
from numpy.testing import assert_allclose
from sklearn.covariance import LedoitWolf

from memm._errors import MemmError
from memm.imaging._command import connectivity_command
from tests.imaging.study import (
    AFFINE,
    NAMES,
    label_volume,
    noisy_run,
    read_matrix,
    save,
    series_of,
    true_series,
    true_z,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*[Rr]esampling")


def nilearn_series(bold, atlas, **options):
    image = nib.load(bold)
    in_double = nib.Nifti1Image(image.get_fdata(), image.affine)
    return NiftiLabelsMasker(nib.load(atlas), standardize=None, **options).fit_transform(in_double)


@pytest.mark.parametrize(
    "bold, mask",
    [
        ("nibabel_functional/bold.nii", None),
        ("abide_pitt_slice/bold.nii.gz", "abide_pitt_slice/mask.nii.gz"),
    ],
)
def test_real_runs_give_the_expected_matrices(reference, real_atlas, tmp_path, bold, mask):
    bold, mask = reference / bold, mask and reference / mask
    connectivity_command(bold, *real_atlas, tmp_path / "z.tsv", mask)
    matrix, expected = map(
        read_matrix, (tmp_path / "z.tsv", bold.with_name("expected_fisherz.tsv"))
    )
    assert list(matrix.index) == list(matrix) == list(pd.read_csv(real_atlas[1], sep="\t")["name"])
    present = matrix.dropna(how="all").dropna(how="all", axis=1)
    assert list(present.index) == list(expected.index)
    assert_allclose(present, expected, atol=1e-9)
    series = pd.DataFrame(series_of(bold, real_atlas[0], mask).values).dropna(axis=1)
    expected = pd.read_csv(bold.with_name("expected_timeseries.tsv"), sep="\t")[expected.index]
    assert_allclose(series, expected, atol=1e-5)


@pytest.mark.parametrize(
    "zooms, origin, shape",
    [
        ((4, 4, 4), (-22, -14, -10), (12, 8, 6)),
        ((-4, -4, 4), (22, 14, -10), (12, 8, 6)),
        ((3, 3, 5), (-25.2, -15.1, -9.3), (17, 11, 5)),
        ((-2, 2, 2), (22, -14, -10), (23, 15, 11)),
    ],
    ids=["x flipped", "y flipped", "other grid", "finer grid"],
)
def test_other_grids_agree_with_nilearn(study, zooms, origin, shape):
    affine = nib.affines.from_matvec(np.diag(zooms).astype(float), origin)
    data = np.random.default_rng(0).normal(1000, 10, (*shape, 25)).astype("f4")
    bold = save(data, study.folder / "bold.nii.gz", affine)
    mask = save((np.indices((12, 8, 6))[1] > 2).astype("u1"), study.folder / "mask.nii.gz")
    expected = nilearn_series(bold, study.atlas, mask_img=nib.load(mask))
    assert_allclose(series_of(bold, study.atlas, mask).values, expected, atol=1e-8)


@pytest.mark.parametrize("kind", [nib.Nifti1Image, nib.Nifti2Image])
@pytest.mark.parametrize("dtype", ["<i2", ">i2", "u1", ">f4", "<f8"])
def test_stored_types_scaling_and_extensions_agree_with_nilearn(study, kind, dtype):
    header = kind.header_class(endianness=">" if ">" in dtype else "<")
    header.set_data_dtype(dtype)
    header.extensions.append(nib.nifti1.Nifti1Extension("comment", b"a note of odd length"))
    bold = study.folder / "bold.nii.gz"
    kind(noisy_run(0), AFFINE, header).to_filename(bold)
    assert "f" in dtype or nib.load(bold).dataobj.slope != 1
    expected = nilearn_series(bold, study.atlas)
    assert_allclose(series_of(bold, study.atlas).values, expected, atol=1e-8)


def test_a_run_longer_than_one_block_is_read_whole(study):
    data = noisy_run(0, volumes=500)
    series = series_of(save(data, study.folder / "bold.nii"), study.atlas)
    assert_allclose(series.values, true_series(data), atol=1e-9)


def test_a_voxel_that_is_ever_nan_is_left_out_of_every_volume(study):
    data = noisy_run(0, volumes=500)
    data[0, 1, 1], data[0, 2, 1, 400], data[2, 2, 2, 3], data[4:6] = np.nan, np.nan, np.inf, np.nan
    series = series_of(save(data, study.folder / "bold.nii.gz"), study.atlas)
    finite = np.isfinite(data).all(axis=3)
    for column, label in ((0, 2), (1, 3), (3, 10)):
        expected = data[finite & (label_volume() == label)].mean(axis=0, dtype="f8")
        assert_allclose(series.values[:, column], expected, atol=1e-9)
    assert np.isnan(series.values[:, 2]).all()
    assert_allclose(series.coverage, [46 / 48, 47 / 48, 0, 1, 1, 1])


def test_lost_flat_and_poorly_covered_regions_are_missing_in_place(study, connectivity):
    data = noisy_run(0)
    expected = pd.DataFrame(true_z(true_series(data)), NAMES, NAMES)
    data[2:4] = 7
    data[6:8, :5] = 0
    bold = save(data[:11, :, :], study.folder / "bold.nii.gz")
    mask = save((label_volume() != 2).astype("u1"), study.folder / "mask.nii.gz")
    assert_allclose(series_of(bold, study.atlas, mask).coverage, [0, 0, 1, 1 / 3, 1, 0.5])
    matrix = connectivity(bold, mask, min_coverage=0.6)
    assert list(matrix.dropna(how="all").index) == ["Thalamus", "Motor"]
    assert matrix.loc["Thalamus", "Motor"] == pytest.approx(expected.loc["Thalamus", "Motor"])


def test_partial_correlation_is_that_of_residuals(study, connectivity):
    data = noisy_run(0)
    series, bold = true_series(data), save(data, study.folder / "bold.nii.gz")
    others = np.column_stack([np.ones(40), series[:, 2:]])
    residuals = series[:, :2] - others @ np.linalg.lstsq(others, series[:, :2])[0]
    partial = connectivity(bold, measure="partial")
    assert partial.iloc[0, 1] == pytest.approx(true_z(residuals)[0, 1], abs=1e-8)
    precision = LedoitWolf().fit((series - series.mean(0)) / series.std(0)).precision_
    shrunk = np.arctanh(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]))
    assert connectivity(bold, measure="partial_ledoit_wolf").iloc[0, 1] == pytest.approx(shrunk)
    with pytest.raises(MemmError, match="6 volumes do not hold 6"):
        connectivity(save(data[..., :6], bold), measure="partial")


def flip_a_late_byte(content):
    return content[:-2000] + bytes([content[-2000] ^ 1]) + content[-1999:]


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda content: content[: len(content) // 2], "file damaged"),
        (lambda content: content[:-4], "file damaged"),
        (flip_a_late_byte, "file damaged"),
        (lambda content: gzip.decompress(content)[:-10], "after 39 of 40 volumes"),
        (lambda content: b"", "not a NIfTI image"),
        (lambda content: b"<html>Access denied</html>" * 30, "not a NIfTI image"),
    ],
)
def test_a_damaged_run_is_refused(study, connectivity, spoil, message):
    bold = save(noisy_run(0), study.folder / "bold.nii.gz")
    bold.write_bytes(spoil(bold.read_bytes()))
    with pytest.raises(MemmError, match=message):
        connectivity(bold)
    assert not (study.folder / "matrix.tsv").exists()


def test_blank_volumes_are_refused_unless_the_run_is_centred(study, connectivity):
    data = noisy_run(0)
    centred = data - data.mean(axis=3, keepdims=True)
    data[..., -2:] = centred[..., -2:] = 0
    with pytest.raises(MemmError, match="2 of its 40 volumes hold no signal"):
        connectivity(save(data, study.folder / "bold.nii"))
    matrix = connectivity(save(centred, study.folder / "bold.nii"))
    assert_allclose(matrix, true_z(true_series(centred)), atol=1e-8)


def test_inputs_that_do_not_fit_are_named(study, connectivity):
    bold = save(noisy_run(0), study.folder / "bold.nii.gz")
    far_away = nib.affines.from_matvec(np.eye(3), (900, 0, 0)) @ AFFINE
    with pytest.raises(MemmError, match="file absent"):
        connectivity(study.folder / "nothing.nii")
    with pytest.raises(MemmError, match="not a 4D run"):
        connectivity(study.atlas)
    with pytest.raises(MemmError, match="wrong shape"):
        connectivity(bold, mask=bold)
    with pytest.raises(MemmError, match="no region in view"):
        connectivity(save(noisy_run(0), study.folder / "far.nii", far_away))
    with pytest.raises(MemmError, match="one of the inputs"):
        connectivity_command(bold, study.atlas, study.labels, study.labels)


def test_uk_biobanks_native_grid_is_refused_under_any_name(study, connectivity):
    bold = save(np.zeros((88, 88, 64, 3), "u1"), study.folder / "b.nii", np.diag([2.4] * 3 + [1]))
    with pytest.raises(MemmError, match="UK Biobank's native grid"):
        connectivity(bold, scan_space="MNI152NLin6Asym")


OFFSET = nib.affines.from_matvec(np.eye(3), (0.7, 0, 0))
TILT = nib.affines.from_matvec(nib.eulerangles.euler2mat(x=0.1))


@pytest.mark.parametrize(
    "name, affine, code, can_vouch",
    [
        ("bold.nii", OFFSET @ AFFINE, 1, True),
        ("bold.nii", TILT @ AFFINE, 2, True),
        ("sub-1_desc-preproc_bold.nii", OFFSET @ AFFINE, 2, True),
        ("sub-1_space-T1w_bold.nii", AFFINE, 2, False),
        ("rfMRI.ica/filtered_func_data_clean.nii.gz", AFFINE, 4, False),
        ("bold.nii", AFFINE, 0, False),
    ],
)
def test_a_native_run_is_never_averaged(study, connectivity, name, affine, code, can_vouch):
    bold = save(noisy_run(0), study.folder / name, affine, code)
    with pytest.raises(MemmError, match="native space and no warp"):
        connectivity(bold)
    if can_vouch:
        assert connectivity(bold, scan_space="MNI152NLin6Asym").notna().all(axis=None)
    else:
        with pytest.raises(MemmError, match="native space and no warp"):
            connectivity(bold, scan_space="MNI152NLin6Asym")


@pytest.mark.filterwarnings("ignore:.*(labels were removed|zscore)")
def test_one_masked_slice_with_constant_voxels_gives_nilearns_matrix(study, connectivity):
    data = noisy_run(0)[:, :, 2:3]
    data[0, 1:3] = 0
    affine = AFFINE @ nib.affines.from_matvec(np.eye(3), (0, 0, 2))
    bold = save(data, study.folder / "bold.nii.gz", affine)
    mask = save((np.indices(data.shape[:3])[0] < 10).astype("u1"), study.folder / "m.nii", affine)
    expected = true_z(nilearn_series(bold, study.atlas, mask_img=nib.load(mask))[:, :5])
    matrix = connectivity(bold, mask)
    assert list(matrix) == NAMES and matrix["Visual"].isna().all()
    assert_allclose(matrix.iloc[:5, :5], expected, atol=1e-9)


def test_a_regions_name_stays_text_in_a_spreadsheet(study, connectivity):
    study.labels.write_text(study.labels.read_text().replace("Motor", "=1+1"))
    matrix = connectivity(save(noisy_run(0), study.folder / "bold.nii"))
    assert matrix.index[4] == matrix.columns[4] == "'=1+1"
