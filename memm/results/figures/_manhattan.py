"""The TWAS along the genome."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from memm.results._contents import Contents, in_genome_order, numbers_in, selected_rows
from memm.results.figures import _style as style
from memm.results.figures._style import Drawing, new_figure, short

_MAX_LABELS = 15
_LABEL_GAP = 0.034


def manhattan(contents: Contents) -> Drawing | None:
    if contents.stages is None:
        return None
    twas, fit = contents.stages.twas, contents.leading
    genes = twas.assign(mb=numbers_in(twas, "position") / 1e6, y=numbers_in(twas, "neglog10_p"))
    genes = genes[genes["chromosome"].notna() & np.isfinite(genes["mb"] + genes["y"])]
    if genes.empty:
        return None
    figure = new_figure(3.2)
    axes = figure.add_subplot(ylabel="−log10 p")
    genes = _laid_out(axes, in_genome_order(genes))
    candidate = genes["gene"].isin(fit.exposures["name"])
    selected = genes["gene"].isin(selected_rows(fit.exposures)["name"])
    for odd, rows in genes[~candidate].groupby("odd"):
        colour = style.PALE if odd else "#929ba5"
        axes.plot(rows["x"], rows["y"], ".", color=colour, rasterized=len(genes) > style.CROWD)
    for label, rows, colour, marker in (
        ("Candidate", genes[candidate & ~selected], style.ORANGE, "o"),
        ("Selected", genes[selected], style.BLUE, "D"),
    ):
        if len(rows):
            axes.plot(rows["x"], rows["y"], marker, color=colour, ms=4.5, mew=0, label=label)
    threshold = contents.stages.genetics["p_threshold"]
    if threshold and threshold < 1:
        label = f"p = {threshold:.3g}"
        axes.axhline(-np.log10(threshold), color=style.GREY, ls="--", lw=0.7, label=label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    _name(axes, genes[selected].nlargest(_MAX_LABELS, "y").sort_values("x"))

    caption = (
        f"The TWAS of {len(genes):,} genes. Candidates entered the mediation model, and the "
        f"{fit.method} method selected among them."
    )
    if selected.sum() > _MAX_LABELS:
        caption += f" The {_MAX_LABELS} strongest of the selected are named."
    if len(genes) < len(twas):
        caption += f" {len(twas) - len(genes):,} more, with no known position, are not drawn."
    return Drawing(figure, caption)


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
    steps = _LABEL_GAP * np.arange(len(genes))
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
