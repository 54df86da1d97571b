"""Power and interval width against the number of complete people."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from memm._errors import MemmError, input_error
from memm._files import PathLike, written_whole
from memm.results.figures._style import BLUE, GREY, PALE, current_axes, house_style, new_figure

_LABELS = {"power": "Power at the 5% level", "width": "Width of the proportion's interval"}
# An interval wider than this says nothing about a proportion.
_WIDEST = 2.0


def plot_power(table: pd.DataFrame, column: str = "power", ax: Axes | None = None) -> Axes:
    """Draw a table of `memm.power`, with a line for each pair of sizes of the other two groups.

    Parameters
    ----------
    table : DataFrame
    column : {"power", "width"}, default "power"
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> memm.plot_power(memm.power([1000, 4000]), ax=Figure().add_subplot()).get_xlabel()
    'Complete people'
    """
    if column not in _LABELS or column not in table:
        raise MemmError("Give a table from memm.power, and the column 'power' or 'width'.")
    ax = current_axes(ax)
    for (scans, outcomes), rows in table.groupby(["scan_only", "outcome_only"]):
        label = f"With {scans:,} scan only and {outcomes:,} outcome only"
        rows = rows.sort_values("complete").replace(np.inf, np.nan)
        label, colour = (label, None) if scans or outcomes else ("Alone", GREY)
        ax.plot(rows["complete"], rows[column], ".-", label=label, color=colour)
    ax.set(xscale="log", xlabel="Complete people", ylabel=_LABELS[column])
    ax.set_ylim(0, 1.03 if column == "power" else min(ax.get_ylim()[1], _WIDEST))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    ax.xaxis.set_minor_formatter("")
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return ax


def save_power_plot(table: pd.DataFrame, complete: int, path: PathLike) -> None:
    with house_style():
        figure = new_figure(3.0)
        if (ending := str(path).rpartition(".")[2].lower()) not in ("png", "svg", "pdf"):
            raise input_error(path, "is not a kind of plot.", "End its name in .png, .svg or .pdf.")
        for axes, column in zip(figure.subplots(1, 2, sharex=True), _LABELS, strict=True):
            axes.set_prop_cycle(color=[BLUE])
            plot_power(table, column, axes).axvline(complete, color=PALE, lw=1, zorder=0)
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside upper center", ncols=2)
        with written_whole(path) as partial:
            figure.savefig(partial, format=ending)
