"""The mediation triangle, with the headline's effects and who informed each path."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from memm.results import _words as words
from memm.results._contents import Findings
from memm.results.figures._style import BLUE, GREY, INK, Drawing, new_axes, short

Point = tuple[float, float]

_BOX_WIDTH, _BOX_HEIGHT = 24, 8


def path_diagram(contents: Findings, axes: Axes | None = None) -> Drawing:
    fit, terms = contents.leading, contents.terms
    summary, held_out = fit.summary, fit.summary["held_out"]
    figure, axes = new_axes(2.45, axes)
    axes.set(xlim=(-1, 101), ylim=(-3.5, 29))
    axes.set_axis_off()

    exposures, mediators = (
        "{selected:,} of {candidates:,}".format(**summary[kind])
        for kind in ("exposures", "mediators")
    )
    outcome = short(words.outcome_label(summary), 50)
    _box(axes, (12, 4), words.score_of(summary, terms).capitalize(), f"{exposures} selected")
    _box(axes, (50, 24), f"{terms.mediator.capitalize()}s", f"{mediators} selected")
    _box(axes, (88, 4), "Outcome", textwrap.fill(outcome, 28))

    people, confidence = words.informing(summary), held_out["confidence"]
    paths = (
        ("gene_path", (15, 8.6), (37.4, 22.5), 24, "right"),
        ("outcome_path", (62.6, 22.5), (85, 8.6), 76, "left"),
    )
    for path, start, end, x, side in paths:
        p_value = held_out[f"{path}_p_value"]
        _arrow(axes, start, end, BLUE, p_value < words.LEVEL or words.shows_mediation(summary))
        axes.text(x, 16.8, f"{people[path]:,} people\n{words.p_clause(p_value)}", ha=side, size=9)

    effects = held_out["effects"]
    written = {name: words.with_interval(e, confidence=confidence) for name, e in effects.items()}
    low, high = effects["direct"]["ci_low"], effects["direct"]["ci_high"]
    _arrow(axes, (24.6, 4), (75.4, 4), GREY, None not in (low, high) and low * high > 0)
    axes.text(50, 14.4, "Indirect effect", ha="center", size=9.5, color=BLUE, weight="bold")
    axes.text(50, 11.6, written["indirect"], ha="center", size=9.5, color=BLUE)
    axes.text(50, 5.2, f"Direct effect {written['direct']}", ha="center", size=9)
    total = f"Total effect {written['total']}, from {people['total']:,} people"
    axes.text(50, -3, total, ha="center", size=9)
    return Drawing(
        figure,
        f"The headline's effects through {words.route_of(summary, terms)}, in "
        f"{words.effect_unit(summary)} per SD of the {words.score_of(summary, terms)}. Beside each "
        f"path are the people who inform it, and the test that any {terms.mediator} has it. A "
        "dashed arrow cannot be told from 0.",
    )


def _box(axes: Axes, centre: Point, title: str, detail: str) -> None:
    x, y = centre
    corner = (x - _BOX_WIDTH / 2, y - _BOX_HEIGHT / 2)
    shape = "round,pad=0,rounding_size=1"
    axes.add_patch(
        FancyBboxPatch(corner, _BOX_WIDTH, _BOX_HEIGHT, shape, fc="#eef4f9", ec=INK, lw=0.7)
    )
    wrapped = "\n" in detail
    axes.text(x, y + (1.4 if wrapped else 0.6), title, ha="center", size=10, weight="bold")
    axes.text(x, y - 1.6, detail, ha="center", va="center", size=7.5 if wrapped else 8.5)


def _arrow(axes: Axes, start: Point, end: Point, colour: str, supported: bool) -> None:
    near_end = tuple(a + 0.97 * (b - a) for a, b in zip(start, end, strict=True))
    axes.plot(*zip(start, near_end, strict=True), color=colour, ls="-" if supported else "--")
    head = FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=18, color=colour, lw=0)
    head.shrinkA = head.shrinkB = 0
    axes.add_patch(head)
