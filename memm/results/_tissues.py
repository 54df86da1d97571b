"""`by_tissue`: the pooled analysis and each tissue's, side by side in a table and a figure."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from memm._files import PathLike, written_whole
from memm._tables import write_table
from memm.results._contents import labels_of, numbers_in, read_result, selected_rows
from memm.results.figures import _style as style

POOLED = "All tissues"

_COLUMNS = ["tissue", "analysis", "method", "n", "mediation_proportion", "ci_low", "ci_high"]
_COLUMNS += ["p_value", "p_holm", "exposures_candidates", "mediators_selected", "selected_genes"]


def compare_tissues(
    overview: PathLike,
    tissues: Mapping[str, str | None],
    exposures: Sequence[PathLike],
    table_path: PathLike,
    figure_path: PathLike,
) -> None:
    """`tissues` has each analysis's tissue, or None for the pooled one.

    `exposures` are their leading methods' tables, in the same order.
    """
    rows = read_result(overview).astype({"analysis": str}).drop_duplicates("analysis")
    rows = rows.set_index("analysis").loc[list(tissues)].reset_index()
    rows["tissue"] = [tissue or POOLED for tissue in tissues.values()]
    chosen = (labels_of(selected_rows(read_result(Path(path)))) for path in exposures)
    rows["selected_genes"] = [",".join(genes) or None for genes in chosen]
    synthetic = "data" in rows
    write_table(rows[[*_COLUMNS, *["data"] * synthetic]], table_path)
    with style.house_style(), written_whole(figure_path) as partial:
        partial.write_text(style.as_svg(_forest(rows), synthetic), encoding="utf-8")


def _forest(rows: pd.DataFrame) -> Figure:
    figure = style.new_figure(1.1 + 0.3 * len(rows))
    axes = figure.add_subplot(xlabel="Mediation proportion, with its interval")
    estimate, low, high = (
        numbers_in(rows, name) for name in ("mediation_proportion", "ci_low", "ci_high")
    )
    # An unbounded interval runs to the edge, and a wide one must not squash the others.
    finite = np.concatenate([each[np.isfinite(each)] for each in (estimate, low, high)])
    left, right = np.clip([min([0, *finite]) - 0.05, max([0.1, *finite]) + 0.05], -1, 2)
    y = np.arange(len(rows))
    colours = [style.INK if tissue == POOLED else style.BLUE for tissue in rows["tissue"]]
    known = estimate.notna()
    axes.hlines(
        y[known],
        low.fillna(left).clip(left)[known],
        high.fillna(right).clip(upper=right)[known],
        np.array(colours)[known],
    )
    axes.scatter(estimate, y, color=colours, s=18, zorder=3)
    axes.axvline(0, color=style.GREY, lw=0.7, ls="--")
    axes.set_yticks(y, [style.short(name.replace("_", " "), 40) for name in rows["tissue"]])
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.5, -0.5))
    for place, p in zip(y, numbers_in(rows, "p_holm"), strict=True):
        text = f"Holm p = {p:.2g}" if p > 0 else "Holm p < 1e-300" if p == 0 else ""
        axes.annotate(text, (1.02, place), xycoords=("axes fraction", "data"), va="center")
    return figure
