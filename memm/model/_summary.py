"""A fit or a result as a small table with notes, for a terminal or a notebook."""

from collections.abc import Iterable
from html import escape
from typing import Any, Self

import numpy as np
import pandas as pd

_LEVEL = 0.05
_THROUGH = {"all": "all candidates", "selected": "the selected mediators"}


class Summary(str):
    """Text that shows itself unquoted at a prompt, and as a table in a notebook."""

    _html: str = ""

    @classmethod
    def of(cls, title: str, table: pd.DataFrame, notes: Iterable[str]) -> Self:
        notes = list(notes)
        summary = cls("\n".join([title, "", table.to_string(), *(f"\n{note}" for note in notes)]))
        paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
        summary._html = f"<p><b>{escape(title)}</b></p>{table.to_html()}{paragraphs}"
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def summary_of(result: Any) -> Summary:
    """Of an `InferenceResult`."""
    rows = {
        "Proportion mediated": (result.mediation_proportion, *result.interval),
        "Indirect effect": result.indirect,
        "Direct effect": result.direct,
        "Total effect": result.total,
    }
    tests = {"Proportion mediated": result.p_value}
    for name, share in (
        ("Through all candidates", result.through_all),
        ("Through the selected", result.through_selected),
        ("Complete people alone", result.complete_people),
    ):
        if share is not None:
            rows[name], tests[name] = share.proportion, share.p_value
    table = pd.DataFrame(
        [
            (*_written(row), f"{tests[name]:.2g}" if name in tests else "")
            for name, row in rows.items()
        ],
        list(rows),
        ["estimate", f"{100 * result.confidence:g}% interval", "p"],
    )
    others = [
        f"{count:,} {kind.replace('_', ' ')}"
        for kind, count in (result.people or {}).items()
        if count and kind != "complete"
    ]
    people = ", ".join([f"{result.n:,} complete people", *others])
    selected = [
        f"{np.count_nonzero(table['weight']):,} of {len(table):,}"
        for table in (result.exposures, result.mediators)
    ]
    unit = "the exposure" if len(result.exposures) == 1 else "the score that raises the outcome"
    notes = [
        f"Effects are per SD of {unit}. The sparse fit selected {selected[0]} exposures and "
        f"{selected[1]} mediators.",
        *_supported(result),
        *(f"Note: {message}" for message in result.diagnostics.values()),
    ]
    return Summary.of(f"Mediation through {_THROUGH[result.headline]}: {people}", table, notes)


def _supported(result: Any) -> list[str]:
    if "q_value" not in result.mediators:  # pickled in format 1
        return []
    both = np.count_nonzero(result.mediators["supported_paths"] == "both")
    notes = [f"Mediators with both paths, at a false discovery rate of 5%: {both:,}."]
    if result.reverse_p_value < _LEVEL:
        notes.append(
            f"Reverse causation alone would give {result.reverse_proportion:.2f}, which is too "
            f"little (p = {result.reverse_p_value:.2g}) if the outcome's reliability is above "
            f"{result.reverse_reliability:.2f}."
        )
    elif result.p_value < _LEVEL:
        notes.append("The direction is unknown: the outcome could be moving the mediators instead.")
    return notes


def _written(effect: tuple[float, ...]) -> tuple[str, str]:
    estimate, low, high = effect
    if np.isnan(estimate):
        return "not shown", ""
    return f"{estimate:.3g}", f"{low:.3g} to {high:.3g}" if np.isfinite(high - low) else "unbounded"
