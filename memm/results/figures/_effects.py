"""The shares and effects: of each method, of each mediator, and under confounding."""

from itertools import cycle
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from memm.results import _words as words
from memm.results._contents import Findings, Fit
from memm.results.figures import _style as style
from memm.results.figures._style import Drawing, new_axes, new_figure, short

_EFFECTS = ("indirect", "direct", "total")
_SUPPORT = {
    "neither": (style.GREY, "X"),
    "gene path only": (style.ORANGE, ">"),
    "outcome path only": (style.SKY, "^"),
    "both": (style.BLUE, "o"),
}
# One wild interval must not squeeze the others into a point.
_WIDEST_VIEW = (-1.0, 2.0)


def shares(contents: Findings, axes: Axes | None = None) -> Drawing | None:
    by_method = [
        {
            label: words.proportion_of(share)
            for label, share in words.shares_of(fit.summary, contents.terms).items()
        }
        for fit in contents.fits
    ]
    if not any(each["estimate"] is not None for rows in by_method for each in rows.values()):
        return None
    figure, axes = new_axes(0.9 + 0.2 * len(by_method[0]) * (1 + len(by_method)), axes)
    _forest(axes, contents.fits, by_method)
    left, right = axes.get_xlim()
    axes.axvline(1, color=style.PALE, lw=0.8, zorder=0)
    limits = max(min(left, -0.05), _WIDEST_VIEW[0]), min(max(right, 1.05), _WIDEST_VIEW[1])
    axes.set(xlim=limits, xlabel="Proportion mediated")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return Drawing(
        figure,
        "Each share with its 95% interval. A share is not shown if its total effect cannot be "
        "told from 0, or if too few people are held out to estimate it.",
    )


def effects(contents: Findings, axes: Axes | None = None) -> Drawing:
    figure, axes = new_axes(1.2 + 0.45 * len(contents.fits), axes)
    by_method = [
        {name.capitalize(): fit.summary["held_out"]["effects"][name] for name in _EFFECTS}
        for fit in contents.fits
    ]
    _forest(axes, contents.fits, by_method)
    axes.set_xlabel(f"Effect ({_scale(contents)})")
    return Drawing(figure, "The headline's effects, with 95% intervals.")


def _forest(axes: Axes, fits: list[Fit], by_method: list[dict[str, dict[str, Any]]]) -> None:
    axes.axvline(0, color=style.PALE, lw=0.8, zorder=0)
    labels, looks = list(by_method[0]), cycle(style.METHOD_LOOKS)
    for number, (fit, values) in enumerate(zip(fits, by_method, strict=True)):
        colour, marker = next(looks)
        rows = np.arange(len(labels)) + 0.3 * (number - (len(fits) - 1) / 2)
        estimate, low, high = (
            np.array([effect[part] for effect in values.values()], float)
            for part in ("estimate", "ci_low", "ci_high")
        )
        axes.hlines(rows, low, high, color=colour, lw=1.8)
        axes.plot(estimate, rows, marker, color=colour, ms=5.5, label=fit.method.capitalize())
        for row in rows[np.isnan(estimate)]:
            axes.annotate(
                "not shown", (0, row), (5, 0), textcoords="offset points", va="center", color=colour
            )
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    if len(fits) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def mediator_paths(contents: Findings, axes: Axes | None = None) -> Drawing:
    fit, terms = contents.leading, contents.terms
    table = fit.mediators[fit.mediators["status"] != "constant"]
    selected = table["status"] == "selected"
    figure, axes = new_axes(3.3, axes)
    axes.axhline(0, color=style.PALE, lw=0.8, zorder=0)
    axes.axvline(0, color=style.PALE, lw=0.8, zorder=0)
    groups = [("Not selected", table[~selected], style.PALE, ".")] + [
        (
            f"Selected: {words.support_labels(terms)[support]}",
            table[selected & (table["supported_paths"] == support)],
            *look,
        )
        for support, look in _SUPPORT.items()
    ]
    for label, rows, colour, marker in groups:
        if len(rows):
            axes.plot(
                *(rows[path] for path in ("gene_path", "outcome_path")),
                marker,
                color=colour,
                ms=7,
                mew=0,
                label=f"{label} ({len(rows):,})",
                rasterized=len(rows) > style.CROWD,
            )
    axes.set_xlabel(f"Path from the {words.score_of(fit.summary, terms)} (SD per SD)")
    axes.set_ylabel(f"Path to the outcome\n({short(words.effect_unit(fit.summary), 40)} per SD)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    return Drawing(
        figure,
        f"Each {terms.mediator}'s two paths ({fit.method} method), and which hold at a false "
        "discovery rate of 5%. A mediator needs both: a point near the horizontal line follows the "
        f"{terms.exposure}s, but passes little on to the outcome.",
    )


def sensitivity(contents: Findings, given: Axes | None = None) -> Drawing:
    fits = contents.fits
    panels = (
        [given] if given else new_figure(2.7).subplots(1, len(fits), sharey=True, squeeze=False)[0]
    )
    # A weak effect vanishes at a small correlation, and the whole range would hide where.
    reach = min(
        1.0,
        max(0.1, *(3 * abs(fit.summary["held_out"]["vanishing_correlation"] or 1) for fit in fits)),
    )
    for axes, fit, (colour, _) in zip(panels, fits, cycle(style.METHOD_LOOKS), strict=False):
        curve = fit.sensitivity[fit.sensitivity["correlation"].abs() <= reach]
        axes.axhline(0, color=style.GREY, lw=0.6)
        axes.axvline(0, color=style.PALE, lw=0.8)
        band = (curve[column] for column in ("correlation", "ci_low", "ci_high"))
        axes.fill_between(*band, color=colour, alpha=0.2, lw=0)
        axes.plot(curve["correlation"], curve["indirect_effect"], color=colour)
        if (vanishing := _vanishing_correlation(fit)) is not None:
            axes.plot(vanishing, 0, "o", color=colour, mfc="white")
            axes.annotate(
                f"ρ = {vanishing:.2f}", (vanishing, 0), (5, 7), textcoords="offset points"
            )
        axes.set(xlim=(-reach, reach), xlabel="Correlation of the two models' errors, ρ")
        if len(fits) > 1:
            axes.set_title(f"{fit.method.capitalize()} method")
    panels[0].set_ylabel("Indirect effect")
    return Drawing(
        cast(Figure, panels[0].figure),
        f"The indirect effect ({_scale(contents)}) and its 95% interval, had an unmeasured cause "
        f"of both the {contents.terms.mediator}s and the outcome made the errors of their models "
        f"correlate at ρ. The estimates above assume ρ = 0.{_vanishing(contents.leading)}",
    )


def _vanishing_correlation(fit: Fit) -> float | None:
    """None without evidence of an effect, which it would make look robust."""
    found = words.shows_mediation(fit.summary)
    return fit.summary["held_out"]["vanishing_correlation"] if found else None


def _vanishing(fit: Fit) -> str:
    if (correlation := _vanishing_correlation(fit)) is None:
        return ""
    return (
        f" The {fit.method} method's effect vanishes at ρ = {correlation:.2f}: a cause that "
        f"explained {abs(correlation):.0%} of the remaining variance of the outcome, and of the "
        "most affected combination of mediators, would be enough."
    )


def _scale(contents: Findings) -> str:
    unit = short(words.effect_unit(contents.leading.summary), 60)
    return f"{unit} per SD of the {words.score_of(contents.leading.summary, contents.terms)}"
