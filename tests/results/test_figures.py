"""What the figures draw, against the tables that they come from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from memm.results import _report
from memm.results._correlations import MAX_DRAWN, correlations_in_memory
from memm.results._page import write_page
from memm.results._page_tables import mediator_tables
from memm.results._words import IMAGING_PHENOTYPES
from memm.results.figures._brain import connectome
from memm.results.figures._heatmaps import mediator_heatmap
from memm.results.figures._manhattan import manhattan
from memm.results.figures._style import as_svg, house_style, short
from memm.results.figures._tuning import tuning
from tests.results.pages import Page


@pytest.fixture(scope="module")
def contents(study):
    gathered = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_report, "write_page", lambda contents, _: gathered.append(contents))
        study.report()
    return gathered[0]


@pytest.fixture(autouse=True)
def styled():
    with house_style():
        yield


def with_leading(contents, **changes):
    return replace(contents, fits=[replace(contents.leading, **changes)])


def test_the_heatmap_holds_adjusted_correlations_under_the_right_names(study, contents):
    axes = mediator_heatmap(contents).figure.axes[0]
    by_label = {short(name, 32): name for name in study.M}
    names = [by_label[label.get_text()] for label in axes.get_yticklabels()]
    design = sm.add_constant(study.people["covariate:age"].to_numpy())
    expected = np.corrcoef([sm.OLS(study.M[name].to_numpy(), design).fit().resid for name in names])
    np.testing.assert_allclose(axes.images[0].get_array(), expected, atol=1e-10)


def test_a_whole_atlas_is_capped_and_says_so(contents):
    count = 30_135
    table = contents.leading.mediators.iloc[np.zeros(count, int)].reset_index(drop=True)
    names = [f"edge {number}" for number in range(count)]
    table = table.assign(name=names, status="not selected", selection_frequency=0.0, q_value=1.0)
    table.loc[:399, "q_value"] = 0.01
    table.loc[count - 200 :, "status"] = "selected"
    values = np.random.default_rng(0).normal(size=(40, count))
    correlations = correlations_in_memory(table, values, names, np.empty((40, 0)))
    assert len(correlations.rows) == MAX_DRAWN
    assert set(names[-200:]) <= set(correlations.rows["name"])
    wide = replace(with_leading(contents, mediators=table), mediator_correlations=correlations)
    assert "1,200 of the 30,135 connections" in mediator_heatmap(wide).caption
    assert "60 heaviest with known coordinates of the 200" in connectome(wide).caption
    assert mediator_tables(wide)[0].note.startswith("The first 500 of 600 rows")


def test_long_group_names_have_room_for_a_wider_font(contents):
    table = contents.leading.mediators.iloc[np.zeros(200, int)].reset_index(drop=True)
    names = [f"edge {number}" for number in range(200)]
    groups = {"group_1": "basal_ganglia", "group_2": ["hippocampus", "ventral_attention"] * 100}
    values = np.random.default_rng(0).normal(size=(40, 200))
    correlations = correlations_in_memory(
        table.assign(name=names, **groups), values, names, np.empty((40, 0))
    )
    figure = mediator_heatmap(replace(contents, mediator_correlations=correlations)).figure
    as_svg(figure, synthetic=False)
    drawn = figure.get_tightbbox()
    assert 0.25 <= drawn.x0 < drawn.x1 <= figure.get_figwidth()


def test_edges_join_their_regions_with_left_on_the_left(contents):
    ends = {"x_1": -30, "y_1": 5, "z_1": 1, "x_2": 40, "y_2": -60, "z_2": 50}
    edge = contents.leading.mediators.head(1).assign(**ends)
    side, back, top, _ = connectome(with_leading(contents, mediators=edge)).figure.axes
    drawn = [axes.collections[0].get_segments()[0].tolist() for axes in (side, back, top)]
    assert drawn == [[[5, 1], [-60, 50]], [[-30, 1], [40, 50]], [[-30, 5], [40, -60]]]
    for axes in (back, top):
        sides = {text.get_text(): text.get_position()[0] for text in axes.texts}
        assert not axes.xaxis_inverted() and sides["L"] < sides["R"]


def test_without_coordinates_there_is_no_glass_brain(contents):
    unplaced = contents.leading.mediators.drop(columns="x_1")
    assert connectome(with_leading(contents, mediators=unplaced)) is None


def test_the_manhattan_plot_orders_chromosomes_and_counts_unplaced_genes(contents):
    twas = pd.DataFrame(
        {
            "gene": list("abcde"),
            "symbol": None,
            "chromosome": ["X", "10", "2", "2", None],
            "position": [5, 1, 9e6, 3e6, None],
            "neglog10_p": [4.0, 3.0, 2.0, 1.0, 9.0],
        }
    )
    drawing = manhattan(replace(contents, stages=replace(contents.stages, twas=twas)))
    axes = drawing.figure.axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["2", "10", "X"]
    points = sorted(tuple(xy) for line in axes.lines[:2] for xy in line.get_xydata())
    assert [height for _, height in points] == [1, 2, 3, 4]
    assert "1 more, with no known position" in drawing.caption
    assert manhattan(replace(contents, stages=replace(contents.stages, twas=twas.tail(1)))) is None


def test_cross_validation_marks_the_penalties_that_were_used(contents):
    adaptive, published = (fit.summary["fit"]["penalties"] for fit in contents.fits)
    panels = tuning("adaptive", contents).figure.axes
    marked = {axes.get_title(): axes.lines[1].get_xdata()[0] for axes in panels if axes.lines[1:]}
    assert marked == {
        f"wM = {adaptive['w_m']:g}": adaptive["lambda_b"],
        f"Then, at wM = {adaptive['w_m']:g}": adaptive["lambda_a"],
    }
    panels = tuning("published", contents).figure.axes
    (starred,) = (axes for axes in panels if axes.lines)
    column, row = starred.lines[0].get_xydata()[0].astype(int)
    assert starred.get_title() == f"λn = {published['lambda_n']:g}"
    assert float(starred.get_xticklabels()[column].get_text()) == published["lambda_b"]
    assert float(panels[0].get_yticklabels()[row].get_text()) == published["lambda_a"]


def test_ready_made_phenotypes_and_fixed_penalties_are_explained(contents, tmp_path):
    published = contents.fits[1]
    located = published.mediators.filter(regex="_[12]$").columns
    fit = replace(
        published,
        mediators=published.mediators.drop(columns=located),
        cross_validation=published.cross_validation.head(0),
    )
    stages = replace(
        contents.stages,
        twas=contents.stages.twas.head(0),
        imaging_qc=contents.stages.imaging_qc.drop(columns="mean_fd"),
    )
    bare = replace(contents, terms=IMAGING_PHENOTYPES, fits=[fit], stages=stages)
    write_page(bare, tmp_path / "report.html")
    page = Page.at(tmp_path / "report.html")
    assert not {"manhattan", "connectome", "cross_validation_published"} & set(page.figures)
    assert page.row("Imaging phenotype")[1] == "Weight"
    for phrase in ("no Manhattan plot", "penalties were fixed", "300 of 300 participants passed"):
        assert phrase in page.text


def test_a_figure_has_the_same_bytes_each_time(contents):
    first, second = (as_svg(manhattan(contents).figure, synthetic=False) for _ in range(2))
    assert first == second
    assert "SYNTHETIC" not in first
