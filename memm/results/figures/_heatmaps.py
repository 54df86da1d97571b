"""Correlations among the exposures and among the mediators."""

import math

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from memm.results._contents import Contents, in_genome_order, labels_of
from memm.results._correlations import Correlations
from memm.results.figures._style import GREY, INK, Drawing, new_figure, short

_MAX_NAMED = 40
_NAME_LENGTH = 32
_MAX_BLOCKS = 40
# A block thinner than this share of the side has no room for its label.
_LABELLED_SHARE = 0.024
# Few shades are as readable as many, and compress far better.
_SHADES = 21


def exposure_heatmap(contents: Contents) -> Drawing | None:
    return _heatmap(contents.exposure_correlations, contents.terms.exposure, contents)


def mediator_heatmap(contents: Contents) -> Drawing | None:
    return _heatmap(contents.mediator_correlations, contents.terms.mediator, contents)


def _heatmap(correlations: Correlations, noun: str, contents: Contents) -> Drawing | None:
    count = len(correlations.rows)
    if count < 2:
        return None
    figure = new_figure(_height(correlations.rows))
    # The viewer may draw the long labels in a wider font than they were measured in.
    figure.set_layout_engine("compressed", rect=(0.04, 0, 0.96, 1))
    ordering = draw_correlations(figure.add_subplot(), correlations)
    drawn = f"the {count:,} {noun}s"
    if count < correlations.candidates:
        drawn = (
            f"{count:,} of the {correlations.candidates:,} {noun}s (the selected and an even "
            "sample of the others that vary)"
        )
    adjusted = ", adjusted for the covariates" if contents.leading.summary["covariates"] else ""
    return Drawing(
        figure,
        f"Correlations among {drawn}{adjusted}, {ordering}. Triangles mark those that the "
        f"{contents.leading.method} method selected.",
    )


def draw_correlations(axes: Axes, correlations: Correlations) -> str:
    """Draw the matrix, and return its order in words."""
    rows, ordering = _arranged(correlations)
    matrix = correlations.matrix[np.ix_(rows.index, rows.index)]
    limit = _colour_limit(matrix)
    shades = colormaps["RdBu_r"].resampled(_SHADES)
    image = axes.imshow(matrix, cmap=shades, vmin=-limit, vmax=limit, interpolation="none")
    extend = "both" if limit < 1 else "neither"
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.7, extend=extend, label="Correlation")
    bar.outline.set_visible(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelsize=7.5)
    _label(axes, rows)
    selected = np.flatnonzero(rows["status"] == "selected")
    top = np.full(len(selected), 1.018)
    above = axes.get_xaxis_transform()
    axes.plot(selected, top, "v", ms=4, mew=0, color=INK, transform=above, clip_on=False)
    return ordering


def _arranged(correlations: Correlations) -> tuple[pd.DataFrame, str]:
    """The rows in drawing order, indexed by their place in the matrix, and that order in words."""
    rows = correlations.rows.reset_index(drop=True).assign(block=None)
    if _has(rows, "chromosome", "position"):
        rows = in_genome_order(rows)
        return rows.assign(block="Chromosome " + rows["chromosome"]), "in genome order"
    distances = squareform(np.clip(1 - correlations.matrix, 0, 2), checks=False)
    rows = rows.iloc[leaves_list(linkage(distances, "average"))]
    if _has(rows, "group_1", "group_2"):
        pairs = rows[["group_1", "group_2"]].astype(str).to_numpy()
        blocks = [" – ".join(sorted(pair)).replace("_", " ") for pair in pairs]
        if len(set(blocks)) <= _MAX_BLOCKS:
            rows = rows.assign(block=blocks).sort_values("block", kind="stable")
            return rows, "by their regions' groups and then by similarity"
    return rows, "ordered by similarity"


def _has(rows: pd.DataFrame, *columns: str) -> bool:
    return bool(rows.reindex(columns=list(columns)).notna().all(axis=None))


def _colour_limit(matrix: np.ndarray) -> float:
    """Edges correlate weakly, and on a scale to 1 would all look white."""
    if len(matrix) <= _MAX_NAMED:
        return 1.0
    strong = np.quantile(abs(matrix[np.triu_indices(len(matrix), 1)]), 0.995)
    return float(np.clip(math.ceil(10 * strong) / 10, 0.3, 1.0))


def _height(rows: pd.DataFrame) -> float:
    """Inches for a line of text to a row, and for the upright names below."""
    if len(rows) > _MAX_NAMED:
        return 5.6
    longest = max(len(short(name, _NAME_LENGTH)) for name in labels_of(rows))
    return max(2.0, 0.115 * len(rows)) + 0.06 * longest + 0.5


def _label(axes: Axes, rows: pd.DataFrame) -> None:
    if len(rows) <= _MAX_NAMED:
        names = [short(name, _NAME_LENGTH) for name in labels_of(rows)]
        axes.set_xticks(range(len(rows)), names, rotation=90)
        axes.set_yticks(range(len(rows)), names)
        return
    sizes = rows.groupby("block", sort=False).size()
    ends = sizes.cumsum() - 0.5
    for end in ends.iloc[:-1]:
        axes.axhline(end, color=GREY, lw=0.3)
        axes.axvline(end, color=GREY, lw=0.3)
    centres = (ends - sizes / 2)[sizes >= _LABELLED_SHARE * len(rows)]
    axes.set_xticks([])
    axes.set_yticks(centres, [short(block, 36) for block in centres.index])
