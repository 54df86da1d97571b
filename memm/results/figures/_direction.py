"""The evidence on direction: what reversal would give, and the negative controls' paths."""

import numpy as np
from matplotlib.ticker import PercentFormatter

from memm.results import _supported, _words as words
from memm.results._contents import Findings
from memm.results.figures import _style as style
from memm.results.figures._style import Drawing, new_axes

_LOWEST_RELIABILITY = 0.02


def reverse_causation(findings: Findings) -> Drawing | None:
    summary = findings.leading.summary
    tested, share = summary["direction"], words.proportion_of(summary["through_all"])
    estimate, low, high = share.values()
    explained = tested["reverse_proportion"]
    if estimate is None or low is None or high is None or explained is None:
        return None
    if not words.shows_mediation(summary):
        return None
    figure, axes = new_axes(2.5, None)
    reliability = np.linspace(max(explained, _LOWEST_RELIABILITY), 1, 200)
    axes.axhspan(low, high, color=style.BLUE, alpha=0.15, lw=0)
    axes.axhline(estimate, color=style.BLUE, label="Through all candidates")
    axes.plot(reliability, explained / reliability, color=style.VERMILION, label="Under reversal")
    if (failing := tested["failing_reliability"]) is not None:
        axes.axvline(failing, color=style.GREY, lw=0.8, ls=":", label="The test fails below")
    axes.set(xlim=(0, 1), xlabel="Reliability of the outcome", ylabel="Share")
    axes.set_ylim(max(min(0, low), -1), min(max(1, high), 2))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return Drawing(
        figure,
        "The estimated share and its 95% interval, against what reverse causation alone would "
        "give. That rises as the outcome is measured less reliably, where reliability is the part "
        "of its variance that is not error.",
    )


def control_paths(findings: Findings) -> Drawing | None:
    fit, terms = findings.leading, findings.terms
    if not fit.summary["negative_controls"]:
        return None
    table = fit.mediators[fit.mediators["status"] != "constant"]
    both = _supported.has_both_paths(table)
    figure, axes = new_axes(2.9, None)
    axes.axhline(0, color=style.PALE, lw=0.8, zorder=0)
    axes.axline((0, 0), slope=1, color=style.GREY, lw=0.6, ls=":", zorder=0)
    for label, rows, colour, marker in (
        ("Others", table[~both], style.PALE, "."),
        ("Both paths", table[both], style.BLUE, "o"),
    ):
        if len(rows):
            axes.plot(
                *(rows[path] for path in ("gene_path", "control_path")),
                marker,
                color=colour,
                mew=0,
                label=f"{label} ({len(rows):,})",
                rasterized=len(rows) > style.CROWD,
            )
    axes.set_xlabel(
        f"Path from the {words.score_of(fit.summary, terms)} in all with scans (SD per SD)"
    )
    axes.set_ylabel("In the negative controls alone")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    return Drawing(
        figure,
        "A path that the outcome causes is absent in the controls, and lies near the horizontal "
        "line. The controls are among those on the other axis, so even noise leans towards the "
        "dotted diagonal.",
    )
