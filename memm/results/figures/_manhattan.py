"""The TWAS along the genome."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from memm._errors import MemmError
from memm._tables import joined
from memm.results._contents import Contents, in_genome_order, numbers_in, selected_rows
from memm.results.figures import _style as style
from memm.results.figures._style import Drawing, new_figure, short

if TYPE_CHECKING:
    from memm.genetics import Twas

_MAX_LABELS = 15
_LABEL_GAP_POINTS = 14


def plot_manhattan(
    twas: "Twas | pd.DataFrame",
    *,
    candidates: Iterable[str] = (),
    selected: Iterable[str] = (),
    p_threshold: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a TWAS along the genome. Genes with no known position are left out.

    Parameters
    ----------
    twas : Twas or DataFrame
        A table needs `gene`, `chromosome`, `position` and `neglog10_p`, as in `twas.tsv`.
    candidates : list of str, optional
        Ids of the genes to mark as having entered the mediation model.
    selected : list of str, optional
        Ids of the genes to mark and name.
    p_threshold : float, optional
        Where to draw a line.
    ax : matplotlib Axes, optional
        By default pyplot's current axes.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import memm, pandas as pd
    >>> from matplotlib.figure import Figure
    >>> twas = pd.DataFrame(
    ...     {"gene": ["A", "B"], "chromosome": 15, "position": [78e6, 79e6], "neglog10_p": [9, 1]}
    ... )
    >>> memm.plot_manhattan(twas, selected=["A"], ax=Figure().add_subplot()).get_xlabel()
    'Position on chromosome 15 (Mb)'
    """
    genes = _placed(twas_table(twas, "gene", "chromosome", "position", "neglog10_p"))
    if genes.empty:
        raise MemmError("No gene of the TWAS has a known position, so there is nothing to draw.")
    axes = style.current_axes(ax)
    _draw(axes, genes, list(candidates), list(selected), p_threshold)
    return axes


def manhattan(contents: Contents) -> Drawing | None:
    if contents.stages is None or (genes := _placed(contents.stages.twas)).empty:
        return None
    twas, fit, figure = contents.stages.twas, contents.leading, new_figure(3.2)
    selected = selected_rows(fit.exposures)["name"]
    threshold = contents.stages.genetics["p_threshold"]
    _draw(figure.add_subplot(), genes, list(fit.exposures["name"]), list(selected), threshold)
    noun = contents.stages.genetics.get("exposure", "gene")
    caption = (
        f"The TWAS of {len(genes):,} {noun}s. Candidates entered the mediation model, and the "
        f"{fit.method} method selected among them."
    )
    if genes["gene"].isin(selected).sum() > _MAX_LABELS:
        caption += f" The {_MAX_LABELS} strongest of the selected are named."
    if len(genes) < len(twas):
        caption += f" {len(twas) - len(genes):,} more, with no known position, are not drawn."
    return Drawing(figure, caption)


def twas_table(twas: "Twas | pd.DataFrame", *needed: str) -> pd.DataFrame:
    table = twas if isinstance(twas, pd.DataFrame) else getattr(twas, "genes", None)
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table.columns):
        raise MemmError(f"`twas` must be a TWAS, or a table with the columns {joined(needed)}.")
    return table.reset_index(drop=True)


def _placed(twas: pd.DataFrame) -> pd.DataFrame:
    genes = twas.assign(
        mb=numbers_in(twas, "position") / 1e6,
        y=numbers_in(twas, "neglog10_p"),
        symbol=twas.get("symbol"),
    )
    return genes[genes["chromosome"].notna() & np.isfinite(genes["mb"] + genes["y"])]


def _draw(
    axes: Axes,
    genes: pd.DataFrame,
    candidates: list[str],
    chosen: list[str],
    threshold: float | None,
) -> None:
    axes.set_ylabel("−log10 p")
    genes = _laid_out(axes, in_genome_order(genes))
    selected = genes["gene"].isin(chosen)
    candidate = genes["gene"].isin(candidates) | selected
    for odd, rows in genes[~candidate].groupby("odd"):
        colour = style.PALE if odd else "#929ba5"
        axes.plot(rows["x"], rows["y"], ".", color=colour, rasterized=len(genes) > style.CROWD)
    for label, rows, colour, marker in (
        ("Candidate", genes[candidate & ~selected], style.ORANGE, "o"),
        ("Selected", genes[selected], style.BLUE, "D"),
    ):
        if len(rows):
            axes.plot(rows["x"], rows["y"], marker, color=colour, ms=4.5, mew=0, label=label)
    if threshold and threshold < 1:
        label = f"p = {threshold:.3g}"
        axes.axhline(-np.log10(threshold), color=style.GREY, ls="--", lw=0.7, label=label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    _name(axes, genes[selected].nlargest(_MAX_LABELS, "y").sort_values("x"))


def _laid_out(axes: Axes, genes: pd.DataFrame) -> pd.DataFrame:
    """Add each gene's `x`, and mark every second chromosome as `odd`."""
    spans = genes.groupby("chromosome", sort=False)["mb"].agg(["min", "max"])
    if len(spans) == 1:
        axes.set_xlabel(f"Position on chromosome {short(spans.index[0])} (Mb)")
        axes.ticklabel_format(axis="x", useOffset=False)
        return genes.assign(x=genes["mb"], odd=False)
    lengths = (spans["max"] - spans["min"]).clip(lower=1e-6)
    # The models may cover only one locus of a chromosome, which still needs room to be seen.
    widths = lengths.clip(lower=0.6 * lengths.mean())
    gap = 0.1 * widths.mean()
    starts = (widths + gap).cumsum() - widths
    axes.set_xticks(starts + widths / 2, [short(name, 5) for name in spans.index], size=7)
    axes.set_xlabel("Chromosome")
    axes.margins(x=0.02)
    chromosome = genes["chromosome"]
    along = (genes["mb"] - chromosome.map(spans["min"])) * chromosome.map(widths / lengths)
    x = chromosome.map(starts) + along
    return genes.assign(x=x, odd=spans.index.get_indexer(genes["chromosome"]) % 2 == 1)


def _name(axes: Axes, genes: pd.DataFrame) -> None:
    """Set the names above the plot, pushed apart, since the genes are often neighbours."""
    if genes.empty:
        return
    left, right = axes.get_xlim()
    wanted = (genes["x"].to_numpy() - left) / (right - left)
    width_points = 72 * axes.bbox.width / axes.figure.dpi
    steps = min(_LABEL_GAP_POINTS / width_points, 1 / len(genes)) * np.arange(len(genes))
    pushed_right = np.maximum.accumulate(wanted - steps)
    pushed_left = np.minimum.accumulate((wanted - steps)[::-1])[::-1]
    places = np.clip((pushed_right + pushed_left) / 2, 0, 1 - steps[-1]) + steps
    line = {"arrowstyle": "-", "color": style.PALE, "lw": 0.5, "relpos": (0, 0), "patchA": None}
    for gene, place in zip(genes.itertuples(), places, strict=True):
        axes.annotate(
            short(gene.gene if pd.isna(gene.symbol) else gene.symbol, 16),
            (gene.x, gene.y),
            (place, 1.06),
            textcoords="axes fraction",
            rotation=50,
            size=7.5,
            style="italic",
            arrowprops=line,
            zorder=1,
        )
