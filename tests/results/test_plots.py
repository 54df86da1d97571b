"""The report's figures on a user's own axes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import memm

DATA = memm.datasets.make_mediation()


@pytest.fixture(scope="module")
def result():
    return memm.infer(DATA.exposures, DATA.mediators, DATA.outcome, splits=4, confidence=0.9)


def test_the_intervals_drawn_are_the_results(result):
    left, right = Figure().subplots(1, 2)
    assert memm.plot_shares(result, left) is left and memm.plot_effects(result, right) is right
    for axes, effects in (
        (left, [result.through_all.proportion, result.through_selected.proportion]),
        (right, [result.indirect, result.direct, result.total]),
    ):
        drawn = [segment[:, 0] for segment in axes.collections[0].get_segments()]
        np.testing.assert_allclose(drawn, [effect[1:] for effect in effects])


def test_the_diagram_names_the_results_own_level(result):
    texts = [text.get_text() for text in memm.plot_path_diagram(result, Figure().gca()).texts]
    assert sum("90% CI" in text for text in texts) == 3


def test_every_mediator_is_a_point_and_the_curve_crosses_zero_where_it_says(result):
    axes = memm.plot_mediator_paths(result, Figure().gca())
    points = np.concatenate([line.get_xdata() for line in axes.lines[2:]])
    np.testing.assert_allclose(np.sort(points), np.sort(result.mediators.gene_path))
    curve = memm.plot_sensitivity(result, Figure().gca()).lines[2].get_xydata()
    assert np.interp(result.vanishing_correlation, *curve.T) == pytest.approx(0, abs=1e-3)


def test_the_wrong_object_is_refused():
    with pytest.raises(memm.MemmError, match=r"memm\.infer"):
        memm.plot_effects(memm.MEMM(), Figure().gca())
    with pytest.raises(memm.MemmError, match="no cross-validation"):
        memm.plot_tuning(memm.MEMM(), Figure())
