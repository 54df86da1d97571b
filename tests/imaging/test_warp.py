import shutil

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from fsl.data.image import Image
from fsl.transform import fnirt, nonlinear
from nilearn.image import resample_to_img
from numpy.testing import assert_allclose

from memm._errors import MemmError
from tests.imaging.study import (
    AFFINE,
    noisy_run,
    save,
    series_of,
    true_edges,
    true_series,
    true_z,
    write_ukb_folder,
    zip_folder,
)

GAINS = np.array([1.0, 2.0, -0.5])


@pytest.mark.parametrize("form", ["displacement", "coefficient"])
def test_regional_means_equal_fslpys(reference, real_atlas, tmp_path, form):
    folder, ica = reference / "fnirt", tmp_path / "fMRI/rfMRI.ica"
    source = nib.load(folder / "src.nii.gz")
    (ica / "reg").mkdir(parents=True)
    run = nib.Nifti1Image(source.get_fdata()[..., None] * GAINS, source.affine, source.header)
    run.to_filename(ica / "filtered_func_data_clean.nii.gz")
    shutil.copy(folder / f"{form}field.nii.gz", ica / "reg/example_func2standard_warp.nii.gz")
    shutil.copy(folder / "ref.nii.gz", ica / "reg/example_func2standard.nii.gz")
    series = series_of(tmp_path, real_atlas[0], source="ukb")

    expected = pd.read_csv(folder / "expected_roi_means.tsv", sep="\t")
    means = series.values[:, expected["index"] - 1]
    # fslpy counts what lies outside the source as zero, where memm leaves it out.
    with_zeros = np.nan_to_num(means) * expected["fraction_inside_src"].to_numpy()
    assert_allclose(with_zeros, np.outer(GAINS, expected["mean"]), rtol=1e-5)
    assert np.isnan(np.delete(series.values, expected["index"] - 1, axis=1)).all()


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("x_step", [-3.0, 3.0])
def test_a_bent_warp_equals_fslpy_in_either_handedness(study, x_step, absolute):
    rng = np.random.default_rng(0)
    data = rng.normal(100, 10, (20, 14, 12, 3))
    bold = save(data, study.folder / "native.nii.gz", np.diag([x_step, 3, 3, 1]), code=1)
    field = rng.uniform(2, 6, (12, 8, 6, 3))
    if absolute:
        field += 4 * np.moveaxis(np.indices((12, 8, 6)), 0, -1)
    image = nib.Nifti1Image(field, AFFINE)
    image.header["intent_code"] = 2006
    image.to_filename(warp := study.folder / "warp.nii.gz")

    template, expected = Image(str(study.atlas)), []
    for volume in np.moveaxis(data, 3, 0):
        source = Image(nib.Nifti1Image(volume, nib.load(bold).affine))
        warped = nonlinear.applyDeformation(source, fnirt.readFnirt(image, source, template))
        expected.append(true_series(warped[..., None])[0])
    series = series_of(bold, study.atlas, warp=warp)
    assert_allclose(series.values, expected, atol=1e-8)


def test_a_coefficient_warp_to_an_unknown_grid_is_refused(reference, real_atlas, tmp_path):
    folder = reference / "fnirt"
    source = nib.load(folder / "src.nii.gz")
    bold = save(source.get_fdata()[..., None] * GAINS, tmp_path / "run.nii", source.affine)
    warp = folder / "coefficientfield.nii.gz"
    with pytest.raises(MemmError, match="warp to an unknown template"):
        series_of(bold, real_atlas[0], warp=warp)
    cropped = resample_to_img(real_atlas[0], folder / "ref.nii.gz", "nearest")
    cropped.to_filename(tmp_path / "cropped.nii.gz")
    series = series_of(bold, tmp_path / "cropped.nii.gz", warp=warp)
    assert series.values[0, series.regions.index("18")] == pytest.approx(202.8686, abs=1e-3)


@pytest.mark.parametrize("zipped", [False, True])
def test_uk_biobank_folders_and_zips(study, connectivity, zipped):
    runs = {person: noisy_run(int(person)) for person in "12345"}
    folders = {person: study.folder / f"{person}_20227_2_0" for person in runs}
    ica = {person: write_ukb_folder(folders[person], data) for person, data in runs.items()}
    (ica["3"] / "reg/example_func2standard_warp.nii.gz").unlink()
    (folders["4"] / "fMRI/unusable").mkdir()
    ica["4"].rename(folders["4"] / "fMRI/unusable/rfMRI.ica")
    (ica["5"] / "filtered_func_data_clean.nii.gz").write_bytes(b"\x1f\x8b and no more")
    suffix = ".zip" if zipped else ""
    if zipped:
        for person, folder in folders.items():
            zip_folder(folder, folder.with_suffix(".zip"), "top/" if person == "2" else "")
            shutil.rmtree(folder)
        (study.folder / "6_20227_2_0.zip").write_bytes(b"PK cut short")

    path = study.folder / f"{{id}}_20227_2_0{suffix}"
    result = study.run(source="ukb", path=path, quality={"max_failed_share": 0.9})
    assert_allclose(result.values, [true_edges(true_series(runs[p])) for p in "12"], atol=1e-5)
    assert result.quality.loc["1", "mean_fd"] == pytest.approx(0.4)
    assert list(result.quality["reason"].dropna()) == [
        "native space and no warp",
        "marked unusable by UK Biobank",
        *["file damaged"] * (1 + zipped),
    ]
    matrix = connectivity(study.folder / f"1_20227_2_0{suffix}")
    assert_allclose(matrix, true_z(true_series(runs["1"])), atol=1e-8)


def test_two_visits_are_not_averaged(study):
    for instance in (2, 3):
        (study.folder / f"1_20227_{instance}_0.zip").touch()
    with pytest.raises(MemmError, match="Name one instance"):
        study.run(source="ukb", path=study.folder / "{id}_20227_*_0.zip")


def test_cortex_and_subcortex_never_come_from_two_visits(study):
    for name in ("1_31018_2_0.zip", "1_31019_3_0.zip"):
        (study.folder / name).touch()
    parts = [study.folder / f"{{id}}_{field}_*_0.zip/series.csv.gz" for field in (31018, 31019)]
    with pytest.raises(MemmError, match="Name one instance"):
        study.run(source="timeseries", path=parts)


def test_a_sheets_warp_is_applied_and_named_in_the_methods(study):
    ica = write_ukb_folder(study.folder, data := noisy_run(1))
    bold = (ica / "filtered_func_data_clean.nii.gz").rename(study.folder / "native.nii.gz")
    warp = ica / "reg/example_func2standard_warp.nii.gz"
    (sheet := study.folder / "sheet.csv").write_text(f"id,path,warp\n1,{bold},{warp}\n")
    result = study.run(path=sheet)
    assert_allclose(result.values, [true_edges(true_series(data))], atol=1e-5)
    assert "FNIRT" in result.summary["methods"]
    save(np.zeros((14, 8, 6, 3), "f4"), warp, code=1)  # as invwarp writes it
    with pytest.raises(MemmError, match="warp in the wrong direction"):
        study.run(path=sheet)


def write_coefficients(path, knots, affine, template_shape=(12, 8, 6)):
    """A FNIRT cubic spline field with a knot every two voxels of a 4 mm template."""
    image = nib.Nifti1Image(knots.astype("f4"), None)
    image.set_qform(nib.affines.from_matvec(2 * np.eye(3), template_shape), 1)
    image.set_sform(affine, 1)  # FNIRT keeps its starting affine here
    image.header.set_zooms((2, 2, 2, 1))
    image.header["intent_code"] = 2007
    for axis in "123":
        image.header[f"intent_p{axis}"] = 4
    image.to_filename(path)
    return path


def test_a_coefficient_warp_equals_fslpy_and_the_planted_shift(study):
    rng = np.random.default_rng(0)
    data = rng.normal(100, 10, (20, 14, 12, 3))
    bold = save(data, study.folder / "native.nii.gz", np.diag([-4.0, 4, 4, 1]), code=1)
    start = nib.affines.from_matvec(np.eye(3), (-4, 0, -4))
    # Splines sum to 1, so equal coefficients are a shift: here 2 + 1, 2 and 2 + 1 voxels.
    warp = write_coefficients(study.folder / "warp.nii.gz", np.full((9, 7, 6, 3), 8), start)
    shifted = true_series(data[3:15, 2:10, 3:9])
    assert_allclose(series_of(bold, study.atlas, warp=warp).values, shifted, atol=1e-5)

    write_coefficients(warp, rng.uniform(4, 10, (9, 7, 6, 3)), start)
    source = Image(nib.Nifti1Image(data[..., 0], nib.load(bold).affine))
    field = fnirt.readFnirt(str(warp), source, Image(str(study.atlas)))
    warped = nonlinear.applyDeformation(source, nonlinear.coefficientFieldToDeformationField(field))
    expected = true_series(warped[..., None])[0]
    assert_allclose(series_of(bold, study.atlas, warp=warp).values[0], expected, atol=1e-4)

    write_coefficients(warp, np.zeros((9, 7, 6, 3)), start, template_shape=(12, 8, 7))
    with pytest.raises(MemmError, match="warp to an unknown template"):
        series_of(bold, study.atlas, warp=warp)


def test_what_a_warp_takes_outside_the_run_is_left_out(study):
    data = noisy_run(0)
    bold = save(data[:9], study.folder / "native.nii.gz", code=1)
    warp = save(np.zeros((12, 8, 6, 3), "f4"), study.folder / "warp.nii.gz", code=4)
    series = series_of(bold, study.atlas, warp=warp)
    assert_allclose(series.coverage, [1, 1, 1, 1, 0.5, 0])
    assert_allclose(series.values[:, 4], data[8, 1:-1, 1:-1].mean(axis=(0, 1), dtype="f8"))
    assert np.isnan(series.values[:, 5]).all()
