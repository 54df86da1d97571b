"""Cross-validation in the fit to everyone."""

from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from memm.results._contents import Findings
from memm.results._words import Terms
from memm.results.figures._style import BLUE, INK, VERMILION, Drawing, new_figure

Penalties = dict[str, float]
Canvas = Figure | SubFigure | None


def tuning(method: str, contents: Findings) -> Drawing | None:
    for fit in contents.fits:
        if fit.method == method and len(fit.cross_validation):
            chosen = fit.summary["fit"]["penalties"]
            return TUNING_PAINTERS[method](fit.cross_validation, chosen, contents.terms, None)
    return None


def _adaptive(table: pd.DataFrame, chosen: Penalties, terms: Terms, given: Canvas) -> Drawing:
    """A panel for each path, since errors under different w_M are on different scales."""
    at_chosen = {name: np.isclose(table[name], chosen[name], atol=0) for name in chosen}
    by_weight = table.groupby("w_m", sort=False)
    figure = given or new_figure(2.3)
    *panels, last = figure.subplots(1, by_weight.ngroups + 1)
    for axes, (w_m, rows) in zip(panels, by_weight, strict=True):
        path = rows[rows["lambda_a"] == rows["lambda_a"].iloc[0]]
        _path(
            axes, path, "lambda_b", chosen["lambda_b"] if np.isclose(w_m, chosen["w_m"]) else None
        )
        axes.set(title=f"wM = {w_m:.3g}", xlabel=f"λb, on {terms.mediator}s")
    _path(last, table[at_chosen["w_m"] & at_chosen["lambda_b"]], "lambda_a", chosen["lambda_a"])
    last.set(title=f"Then, at wM = {chosen['w_m']:.3g}", xlabel=f"λa, on {terms.exposure}s")
    panels[0].set_ylabel("Sum of log held-out errors")
    return Drawing(
        cast(Figure, figure),
        "Five-fold cross-validation of the adaptive method, ± one standard error: a path in λb "
        "for each weight wM of the mediator model, then one in λa. Errors compare only within one "
        "wM. The dashed lines mark the choice, which prefers the sparsest of near-equal fits.",
    )


def _published(table: pd.DataFrame, _: Penalties, __: Terms, given: Canvas) -> Drawing:
    best = table.loc[table["cv_error"].idxmin()]
    across, up = np.unique(table["lambda_b"]), np.unique(table["lambda_a"])
    by_reward = table.groupby("lambda_n")
    figure = given or new_figure(2.1, "compressed")
    panels = figure.subplots(1, by_reward.ngroups, sharey=True, squeeze=False)[0]
    for axes, (reward, rows) in zip(panels, by_reward, strict=True):
        grid = rows.pivot(index="lambda_a", columns="lambda_b", values="cv_error")
        image = axes.imshow(
            grid.reindex(index=up, columns=across),
            cmap="cividis_r",
            vmin=best["cv_error"],
            vmax=table["cv_error"].max(),
            origin="lower",
            interpolation="none",
        )
        axes.set_xticks(range(len(across)), [f"{value:g}" for value in across], rotation=90)
        axes.set(title=f"λn = {reward:g}", xlabel="λb")
        if reward == best["lambda_n"]:
            place = across.searchsorted(best["lambda_b"]), up.searchsorted(best["lambda_a"])
            axes.plot(*place, "*", ms=9, color=INK, mew=0)
    panels[0].set_yticks(range(len(up)), [f"{value:g}" for value in up])
    panels[0].set_ylabel("λa")
    figure.colorbar(image, ax=panels, label="Held-out error", aspect=12)
    return Drawing(
        cast(Figure, figure),
        "Five-fold cross-validation of the published method: the mean squared error of the "
        "standardised outcome. The search goes from coarse to fine, so white cells were not "
        "tried. The star marks the choice.",
    )


def _path(axes: Axes, rows: pd.DataFrame, penalty: str, chosen: float | None) -> None:
    rows = rows.sort_values(penalty)
    errors, spread = rows["cv_error"], rows["cv_se"]
    axes.fill_between(rows[penalty], errors - spread, errors + spread, color=BLUE, alpha=0.2, lw=0)
    axes.plot(rows[penalty], errors, ".-", color=BLUE, lw=1, ms=4)
    if chosen is not None:
        axes.axvline(chosen, color=VERMILION, ls="--", lw=1)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(numticks=4))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.2g}"))  # no mathtext
    axes.xaxis.set_minor_locator(NullLocator())
    axes.tick_params(labelsize=7.5)


# A method without a painter has no such figure.
TUNING_PAINTERS = {"adaptive": _adaptive, "published": _published}
