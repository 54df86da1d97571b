"""The selected imaging measures, such as volumes and thicknesses, by kind."""

import pandas as pd
from matplotlib.axes import Axes

from memm._errors import MemmError
from memm.results._contents import Contents, selected_rows
from memm.results.figures._style import (
    BLUE,
    GREY,
    VERMILION,
    Drawing,
    current_axes,
    new_figure,
    short,
)

_MAX_MEASURES = 40


def plot_measures(mediators: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the weights of imaging measures, kind by kind, as the report does.

    At most the 40 heaviest are drawn.

    Parameters
    ----------
    mediators : pandas.DataFrame
        A row for each mediator, as in the workflow's ``mediators.tsv``: ``name``, ``weight`` and
        optionally ``kind`` and ``group``. Edges, rows with a weight of 0 and rows with a
        ``status`` other than ``selected`` are left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm, pandas as pd
    >>> from matplotlib.figure import Figure
    >>> measures = pd.DataFrame({"name": ["Caudate", "Fornix"], "weight": [0.8, -0.6]})
    >>> len(memm.plot_measures(measures, Figure().add_subplot()).patches)
    2
    """
    if not {"name", "weight"} <= set(mediators) or (rows := _selected_measures(mediators)).empty:
        raise MemmError("mediators has no selected measure, with a name and a weight, to draw.")
    ax = current_axes(ax)
    rows = rows.head(_MAX_MEASURES).reindex(columns=["name", "weight", "kind", "group"])
    rows = rows.assign(kind=rows["kind"].astype("string").fillna(""))
    rows = rows.sort_values(["kind", "weight"], ascending=[True, False], ignore_index=True)
    ax.barh(
        rows.index,
        rows["weight"],
        0.7,
        color=[VERMILION if w > 0 else BLUE for w in rows["weight"]],
    )
    ax.axvline(0, color=GREY, lw=0.6)
    ax.set_yticks(rows.index, [short(name, 40) for name in rows["name"]], parse_math=False)
    ax.set(xlabel="Weight in the imaging score", ylim=(len(rows) - 0.4, -0.6))
    beside = ax.get_yaxis_transform()
    for place, row in rows.iterrows():
        note = ", ".join(
            str(word) for word in (row["kind"], row["group"]) if pd.notna(word) and word
        )
        text = short(note.replace("_", " "), 36)
        ax.text(1.02, place, text, transform=beside, va="center", color=GREY, parse_math=False)
    for first in rows.drop_duplicates("kind").index[1:]:
        ax.axhline(first - 0.5, color=GREY, lw=0.4)
    return ax


def measure_weights(contents: Contents) -> Drawing | None:
    fit = contents.leading
    if not contents.stages or "column" not in fit.mediators:
        return None
    if not (count := len(_selected_measures(fit.mediators))):
        return None
    figure = new_figure(0.8 + 0.18 * min(count, _MAX_MEASURES))
    plot_measures(fit.mediators, figure.add_subplot())
    drawn = "The" if count <= _MAX_MEASURES else f"The {_MAX_MEASURES} heaviest of the {count:,}"
    return Drawing(
        figure,
        f"{drawn} imaging measures that the {fit.method} method selected, with each one's kind and "
        "group.",
    )


def _selected_measures(mediators: pd.DataFrame) -> pd.DataFrame:
    """The heaviest first."""
    rows = selected_rows(mediators) if "status" in mediators else mediators
    rows = rows[rows["region_1"].isna()] if "region_1" in rows else rows
    return rows[rows["weight"].abs() > 0].sort_values("weight", key=abs, ascending=False)
