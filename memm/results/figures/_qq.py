"""The TWAS's p-values against those expected if no gene acted."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from memm._errors import MemmError
from memm.results._contents import Contents, numbers_in
from memm.results.figures import _style as style
from memm.results.figures._manhattan import twas_table
from memm.results.figures._style import Drawing, new_figure

if TYPE_CHECKING:
    from memm.genetics import Twas

_FEWEST = 5  # tests, for the report to draw them
_FEWEST_FOR_LAMBDA = 100  # with fewer, the median says more of one locus than of inflation


def plot_qq(twas: "Twas | pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Draw a QQ plot of a TWAS, with the inflation factor λ if it has 100 genes or more.

    Parameters
    ----------
    twas : Twas or DataFrame
        A table needs `neglog10_p`. Its `uncalibrated_neglog10_p` is drawn too, if it has one.
    ax : matplotlib Axes, optional
        By default pyplot's current axes.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import memm, numpy as np, pandas as pd
    >>> from matplotlib.figure import Figure
    >>> twas = pd.DataFrame({"neglog10_p": -np.log10(np.arange(1, 1000) / 1000)})
    >>> memm.plot_qq(twas, ax=Figure().add_subplot()).get_legend_handles_labels()[1][-1]
    'Observed, λ = 1.00'
    """
    table = twas_table(twas, "neglog10_p")
    if not (count := len(_descending(table, "neglog10_p"))):
        raise MemmError("The TWAS has no p-value, so there is nothing to draw.")
    axes, ranks = style.current_axes(ax), np.arange(1, count + 1)
    expected = -np.log10(ranks / (count + 1))
    low, high = (-np.log10(special.betaincinv(ranks, ranks[::-1], q)) for q in (0.975, 0.025))
    crowded = count > style.CROWD
    band = "95% band for independent tests"
    axes.fill_between(
        expected, low, high, color=style.PALE, alpha=0.5, lw=0, label=band, rasterized=crowded
    )
    axes.plot([0, expected[0]], [0, expected[0]], color=style.GREY, lw=0.7)
    before = _descending(table, "uncalibrated_neglog10_p")
    series = [("Observed", _descending(table, "neglog10_p"), style.BLUE)]
    if len(before):
        series.insert(0, ("Before variance control", before, style.ORANGE))
    for label, observed, colour in series:
        if len(observed) >= _FEWEST_FOR_LAMBDA:
            label += f", λ = {inflation_factor(observed):.2f}"
        own = -np.log10(np.arange(1, len(observed) + 1) / (len(observed) + 1))
        axes.plot(own, observed, ".", color=colour, label=label, rasterized=crowded)
    axes.set(xlabel="Expected −log10 p", ylabel="Observed −log10 p")
    axes.legend(loc="upper left")
    return axes


def qq(contents: Contents) -> Drawing | None:
    if contents.stages is None or len(twas := contents.stages.twas) < _FEWEST:
        return None
    figure = new_figure(3.2)
    plot_qq(twas, ax=figure.add_subplot())
    caption = (
        f"The TWAS's {len(twas):,} p-values against those expected by chance. A rise along the "
        "whole line suggests inflation, as from a polygenic trait or relatives; a rise at its end "
        "alone suggests true associations. Neighbours share variants, so the band is too narrow."
    )
    return Drawing(figure, caption)


def inflation_factor(neglog10_p: np.ndarray) -> float:
    """λ: the χ² of the median p-value, over that of 0.5."""
    return float(special.chdtri(1, 10 ** -np.median(neglog10_p)) / special.chdtri(1, 0.5))


def _descending(table: pd.DataFrame, column: str) -> np.ndarray:
    return np.sort(numbers_in(table, column).dropna().to_numpy())[::-1]
