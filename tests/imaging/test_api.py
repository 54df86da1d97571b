import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import memm
from tests.imaging.study import (
    AFFINE,
    NAMES,
    label_volume,
    noisy_run,
    true_edges,
    true_series,
    true_z,
)


def test_files_images_and_arrays_give_the_same_series(study):
    data = study.add_people([1])["1"]
    from_file = memm.regional_series(study.scan(1), study.atlas, study.labels)
    assert list(from_file) == NAMES
    for series in (
        from_file,
        memm.regional_series(nib.load(study.scan(1)), nib.load(study.atlas)),
        memm.regional_series(nib.Nifti1Image(data, AFFINE), study.atlas),
        memm.regional_series(data, label_volume()),
    ):
        assert_allclose(series, true_series(data), atol=1e-9)
    with pytest.raises(memm.MemmError, match="no position"):
        memm.regional_series(data, study.atlas)


def test_masks_and_masked_arrays_are_honoured():
    data, labels = noisy_run(0), label_volume()
    hidden = (labels == 3) | (np.indices(labels.shape)[1] < 3)
    masked = np.ma.masked_array(data, np.broadcast_to(hidden[..., None], data.shape))
    for series in (
        memm.regional_series(masked, labels),
        memm.regional_series(data, labels, mask=~hidden),
    ):
        assert series["3"].isna().all()
        assert_allclose(series["2"], data[(labels == 2) & ~hidden].mean(axis=0, dtype="f8"))
    series = np.ma.masked_array(true_series(data))
    series[5], series[7, 0] = np.ma.masked, np.ma.masked
    matrix = memm.connectivity_matrix(series)
    assert matrix[0].isna().all()
    assert_allclose(matrix.iloc[1:, 1:], true_z(np.delete(series.data, 5, axis=0)[:, 1:]))


def test_edges_are_the_workflows(study):
    data = study.add_people([1])["1"]
    edges = memm.connectivity_edges(memm.regional_series(study.scan(1), study.atlas, study.labels))
    assert list(edges.index) == list(study.run().values)
    assert_allclose(edges, true_edges(true_series(data)))


def test_cleaning_is_by_keyword():
    data = noisy_run(0)
    trend = np.vander(np.arange(40), 2)
    residuals = true_series(data) - trend @ np.linalg.lstsq(trend, true_series(data))[0]
    assert_allclose(memm.regional_series(data, label_volume(), detrend=True), residuals, atol=1e-8)


@pytest.mark.parametrize("series", [np.ones((30, 3)), np.arange(5.0), np.zeros((2, 2, 2)), [["a"]]])
def test_what_is_no_series_is_refused(series):
    with pytest.raises(memm.MemmError, match="series"):
        memm.connectivity_matrix(series)


def test_the_brain_is_drawn_on_the_users_axes():
    ends = {"x_1": -13, "y_1": 11, "z_1": 9, "x_2": 25, "y_2": 2, "z_2": 0}
    edges = pd.DataFrame({"region_1": "A", "region_2": ["B", "C"], "weight": [-1, 0], **ends})
    axes = Figure().add_subplot()
    assert memm.plot_connectome(edges, axes, view="side") is axes
    assert_allclose(axes.collections[0].get_segments(), [[[11, 9], [2, 0]]])
    with pytest.raises(memm.MemmError, match="lacks the columns 'z_2'"):
        memm.plot_connectome(edges.drop(columns="z_2"), axes)
