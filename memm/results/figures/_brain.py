"""The selected connections on nilearn's glass brain."""

from collections import defaultdict

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from memm._errors import MemmError
from memm._tables import joined, listed
from memm.results._contents import COORDINATES, Contents, numbers_in, selected_rows
from memm.results.figures._style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Drawing,
    current_axes,
    new_figure,
    short,
)

_MAX_EDGES = 60
_MAX_NAMED = 32
_KEY_COLUMNS = 4
# nilearn's name for each view, and the MNI axes that run across it and up it.
_VIEWS = {"x": ("Side", "y", "z"), "y": ("Back", "x", "z"), "z": ("Top", "x", "y")}


def plot_connectome(mediators: pd.DataFrame, ax: Axes | None = None, view: str = "top") -> Axes:
    """Draw connections on a glass brain, as the report does.

    Red is a positive weight and blue a negative one; a thicker line is a larger weight. At most
    the 60 heaviest are drawn.

    Parameters
    ----------
    mediators : pandas.DataFrame
        A row for each connection, as in the workflow's ``mediators.tsv``: ``weight``,
        ``region_1``, ``region_2`` and their MNI coordinates ``x_1`` to ``z_2``. Rows with a weight
        of 0, or a ``status`` other than ``selected``, are left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.
    view : {"top", "side", "back"}, default "top"
        The direction to look from.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm, pandas as pd
    >>> from matplotlib.figure import Figure
    >>> ends = dict(x_1=-13, y_1=11, z_1=9, x_2=25, y_2=2, z_2=0)
    >>> edges = pd.DataFrame([dict(region_1="Caudate", region_2="Putamen", weight=0.8, **ends)])
    >>> memm.plot_connectome(edges, Figure().add_subplot(), view="back").get_title()
    'Back'
    """
    directions = {title.lower(): direction for direction, (title, _, _) in _VIEWS.items()}
    if view not in directions:
        raise MemmError(f"Unknown view {view!r}. Use {joined(directions, 'or')}.")
    if absent := [
        c for c in ("weight", "region_1", "region_2", *COORDINATES) if c not in mediators
    ]:
        raise MemmError(f"mediators lacks the columns {listed(absent)}. Give them for each edge.")
    rows = selected_rows(mediators) if "status" in mediators else mediators
    rows = rows[rows["weight"].abs() > 0].sort_values("weight", key=abs, ascending=False)
    edges = _placed(rows).assign(supported_paths=lambda e: e.get("supported_paths", "both"))
    if edges.empty:
        raise MemmError("No selected connection has coordinates at both ends, so none is drawn.")
    ax = current_axes(ax)
    _view(ax, directions[view], edges, _regions(edges))
    return ax


def connectome(contents: Contents) -> Drawing | None:
    fit = contents.leading
    selected = selected_rows(fit.mediators)
    if "region_1" in selected:  # imaging measures may stand beside the edges
        selected = selected.dropna(subset="region_1")
    edges = _placed(selected)
    if edges.empty or not {"region_1", "region_2"} <= set(edges):
        return None
    regions = _regions(edges)
    named = regions.head(_MAX_NAMED)
    key_rows = -(-len(named) // _KEY_COLUMNS)
    heights = [2.7, 0.15 * key_rows]
    figure = new_figure(sum(heights) + 0.55)
    panels = figure.subplot_mosaic(
        [list(_VIEWS), ["key"] * 3], height_ratios=heights, width_ratios=[195, 153, 150]
    )
    for direction in _VIEWS:
        _view(panels[direction], direction, edges, regions)
        _, across, up = _VIEWS[direction]
        _number(panels[direction], named[[across, up]].to_numpy())
    panels["key"].set_axis_off()
    for number, name in enumerate(named.index):
        column, row = divmod(number, key_rows)
        place = (column / _KEY_COLUMNS + 0.02, 1 - row / key_rows)
        panels["key"].text(*place, f"{number + 1}  {short(name, 28)}", size=7.5, va="top")
    legend = {
        "Positive weight": Line2D([], [], color=VERMILION, lw=2),
        "Negative weight": Line2D([], [], color=BLUE, lw=2),
        "Evidence for both paths": Line2D([], [], color=GREY),
        "For one or neither": Line2D([], [], color=GREY, ls=":"),
    }
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=len(legend))

    drawn = "The connections"
    if len(edges) < len(selected):
        drawn = (
            f"The {len(edges)} heaviest with known coordinates of the {len(selected):,} connections"
        )
    numbered = f" The {_MAX_NAMED} heaviest regions are numbered." * (len(regions) > _MAX_NAMED)
    return Drawing(
        figure,
        f"{drawn} that the {fit.method} method selected, between the centres of their regions in "
        f"MNI space. A thicker line has a larger weight.{numbered}",
    )


def _placed(rows: pd.DataFrame) -> pd.DataFrame:
    """The first connections whose two ends have coordinates."""
    edges = rows.assign(**{name: numbers_in(rows, name) for name in COORDINATES})
    return edges.dropna(subset=COORDINATES).head(_MAX_EDGES)


def _regions(edges: pd.DataFrame) -> pd.DataFrame:
    """Each region's centre, the one with the most weight first."""
    ends = pd.concat(
        pd.DataFrame(
            {name: edges[f"{name}_{end}"] for name in ("region", "x", "y", "z")}
            | {"weight": edges["weight"].abs()}
        )
        for end in "12"
    )
    regions = ends.groupby("region").agg(
        {"x": "first", "y": "first", "z": "first", "weight": "sum"}
    )
    return regions.sort_values("weight", ascending=False, kind="stable")


def _view(axes: Axes, direction: str, edges: pd.DataFrame, regions: pd.DataFrame) -> None:
    title, across, up = _VIEWS[direction]
    _outline(axes, direction)
    axes.set_title(title)
    for x, side in zip((0.02, 0.94), "PA" if across == "y" else "LR", strict=True):
        axes.text(x, 0.94, side, transform=axes.transAxes, color=GREY)
    lightest_first = edges.iloc[::-1]
    weights = lightest_first["weight"]
    ends = [lightest_first[[f"{across}_{end}", f"{up}_{end}"]].to_numpy() for end in "12"]
    lines = LineCollection(
        list(np.stack(ends, axis=1)),
        colors=np.where(weights > 0, VERMILION, BLUE).tolist(),
        linewidths=0.5 + 1.8 * weights.abs() / weights.abs().max(),
        linestyles=["-" if paths == "both" else ":" for paths in lightest_first["supported_paths"]],
    )
    axes.add_collection(lines, autolim=False)
    axes.plot(regions[across], regions[up], "o", ms=3.5, color=INK, mew=0)


def _outline(axes: Axes, direction: str) -> None:
    from nilearn.plotting.glass_brain import plot_brain_schematics  # takes seconds to import

    users_patches = len(axes.patches)
    left, right, bottom, top = plot_brain_schematics(axes, direction)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    # One patch for each shade draws far faster than hundreds, and makes a smaller file.
    curves = defaultdict(list)
    for patch in list(axes.patches)[users_patches:]:
        curves[to_hex(patch.get_edgecolor())].append(patch.get_path())
        transform = patch.get_transform()
        patch.remove()
    for shade, paths in curves.items():
        path = Path.make_compound_path(*paths)
        merged = PathPatch(path, fill=False, ec=shade, alpha=0.45, lw=0.6, transform=transform)
        merged.set_in_layout(False)
        axes.add_artist(merged)


def _number(axes: Axes, points: np.ndarray) -> None:
    """Skip a number that would cover an earlier one; it shows in another view."""
    taken: list[np.ndarray] = []
    for number, point in enumerate(points, 1):
        if all(np.hypot(*(point - other)) > 8 for other in taken):
            taken.append(point)
            axes.plot(*point, "o", ms=8.5, mfc="white", mec=INK, mew=0.5)
            x, y = point
            axes.text(x, y, str(number), size=6, ha="center", va="center_baseline", clip_on=True)
