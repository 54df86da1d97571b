"""The share's parts: by network, as a matrix where the groups are pairs, and by locus."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter

from memm.results import _supported, _words as words
from memm.results._contents import Findings
from memm.results.figures import _style as style
from memm.results.figures._style import Drawing, new_axes, short

_MAX_FOREST_ROWS = 25
_MAX_WRITTEN_SIDE = 14
_COLOURS = LinearSegmentedColormap.from_list("shares", [style.VERMILION, "#f6f7f8", style.BLUE])
_SHARE = ["share", "ci_low", "ci_high"]
_INDIRECT = ["indirect_effect", "indirect_ci_low", "indirect_ci_high"]


def network_shares(findings: Findings, axes: Axes | None = None) -> Drawing | None:
    fit, noun = findings.leading, findings.terms.network
    if fit.networks.empty:
        return None
    ends = fit.networks["network"].str.split("--")
    if (ends.str.len() == 2).all() and ends.map(frozenset).is_unique:
        return _matrix(fit.networks, ends.tolist(), noun, axes)
    return _forest(fit.networks, _supported.network_labels(fit), noun, axes)


def locus_shares(findings: Findings) -> Drawing | None:
    fit = findings.leading
    if len(fit.loci) < 2:
        return None
    return _forest(fit.loci, _supported.locus_labels(fit), findings.terms.locus, None)


def _drawn_columns(table: pd.DataFrame) -> tuple[list[str], str]:
    """There are no shares of a total effect that cannot be told from 0."""
    if table["share"].notna().any():
        return _SHARE, "Share of the total effect"
    return _INDIRECT, "Indirect effect"


def _forest(table: pd.DataFrame, labels: pd.Series, noun: str, given: Axes | None) -> Drawing:
    shown = _supported.strongest_first(table).head(_MAX_FOREST_ROWS)
    columns, title = _drawn_columns(table)
    figure, axes = new_axes(0.9 + 0.2 * len(shown), given)
    axes.axvline(0, color=style.PALE, lw=0.8, zorder=0)
    rows, (estimate, low, high) = np.arange(len(shown)), shown[columns].to_numpy(float).T
    supported = _supported.is_supported(shown).to_numpy()
    for chosen, colour, fill in ((supported, style.BLUE, None), (~supported, style.GREY, "white")):
        axes.hlines(rows[chosen], low[chosen], high[chosen], color=colour, lw=1.5)
        axes.plot(estimate[chosen], rows[chosen], "o", color=colour, mfc=fill, ms=5)
    axes.set_yticks(rows, [short(label, 44) for label in labels[shown.index]])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=title)
    if columns is _SHARE:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    cut = f" The {len(shown)} with the smallest p-values are drawn." * (len(shown) < len(table))
    return Drawing(
        figure,
        f"Each {noun}'s part, with its own 95% interval. Filled points are supported after "
        f"correction for their number.{cut}",
    )


def _matrix(table: pd.DataFrame, ends: list[list[str]], noun: str, given: Axes | None) -> Drawing:
    groups = pd.Index(sorted({group for pair in ends for group in pair}))
    # Edges are often those of a few seed regions, so most groups may need no column.
    (across, columns), (down, rows) = (
        np.unique(side, return_inverse=True)
        for side in np.sort([groups.get_indexer(pair) for pair in ends], axis=1).T
    )
    (name, *_), title = _drawn_columns(table)
    values = table[name].to_numpy(float)
    matrix = np.full((len(down), len(across)), np.nan)
    matrix[rows, columns] = values
    figure, axes = new_axes(min(6.5, 1.5 + 0.28 * len(groups)), given)
    reach = float(np.nanmax(abs(values), initial=0)) or 1.0
    image = axes.imshow(
        matrix, _COLOURS, vmin=-reach, vmax=reach, interpolation="none", aspect="auto"
    )
    scale = PercentFormatter(1) if name == "share" else None
    figure.colorbar(image, ax=axes, label=title, format=scale, shrink=0.7)
    is_written = name == "share" and len(groups) <= _MAX_WRITTEN_SIDE
    for x, y, value, found in zip(
        columns, rows, values, _supported.is_supported(table), strict=True
    ):
        if text := f"{value:.0%}".replace("-0%", "0%") * is_written + "*" * found:
            colour = "white" if abs(value) > 0.65 * reach else style.INK
            weight = "bold" if found else "normal"
            axes.text(x, y, text, ha="center", va="center", size=7.5, color=colour, weight=weight)
    labels, size = groups.map(short), min(8.5, 300 / len(groups))
    axes.set_xticks(
        range(len(across)), labels[across], rotation=40, ha="right", rotation_mode="anchor"
    )
    axes.set_yticks(range(len(down)), labels[down])
    axes.tick_params(length=0, labelsize=size)
    axes.spines[:].set_visible(False)
    return Drawing(
        figure,
        f"Each {noun}'s part. A star marks those supported after correction for their number "
        f"(adjusted p < {words.LEVEL}); the others may be chance. A blank has no candidates.",
    )
