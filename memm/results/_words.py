"""Numbers and verdicts in words, for the terminal and the report alike."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from memm.model import SPLITS_PER_ROUND

Summary = dict[str, Any]

LEVEL = 0.05
TRAINING_SHARE = f"{1 - 1 / SPLITS_PER_ROUND:.0%}"
_SMALLEST_P = 1e-300


class Terms(NamedTuple):
    """What the two blocks of variables, and their scores, are called."""

    exposure: str
    mediator: str
    mediator_score: str

    @property
    def exposure_score(self) -> str:
        return f"{self.exposure} score"


CONNECTIONS = Terms("gene", "connection", "connectivity score")
IMAGING_PHENOTYPES = Terms("gene", "imaging phenotype", "imaging score")
GENERIC = Terms("exposure", "mediator", "mediator score")


def percent(share: float) -> str:
    rounded = round(100 * share)
    # An interval that ends at 0.3% excludes 0, which "0%" would hide.
    return f"{rounded:,}%" if rounded or not share else f"{100 * share:.1g}%"


def three_digits(value: float) -> str:
    if 100 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:#.3g}".removesuffix(".") if value else "0"


def p_number(p_value: float) -> str:
    if p_value <= _SMALLEST_P:
        return f"< {_SMALLEST_P:g}"
    text = f"{p_value:.2g}"
    return f"{p_value:.4f}" if float(text) == LEVEL else text  # show on which side it lies


def p_clause(p_value: float) -> str:
    return f"p {'' if p_value <= _SMALLEST_P else '= '}{p_number(p_value)}"


def p_from_logarithm(neglog10_p: float) -> str:
    """For p-values that may be too small for a float."""
    if neglog10_p < 300 or math.isinf(neglog10_p):
        return p_number(10**-neglog10_p)
    exponent = math.ceil(neglog10_p)
    return f"{min(10 ** (exponent - neglog10_p), 9.9):.2g}e-{exponent}"


def with_interval(effect: dict[str, Any], write: Callable[[float], str] = three_digits) -> str:
    if effect["estimate"] is None:
        return "not shown"
    if None in (effect["ci_low"], effect["ci_high"]):
        return f"{write(effect['estimate'])} (interval unbounded)"
    low, high = write(effect["ci_low"]), write(effect["ci_high"])
    return f"{write(effect['estimate'])} (95% CI {low} to {high})"


def proportion_of(summary: Summary) -> dict[str, float | None]:
    held_out = summary["held_out"]
    return {
        "estimate": held_out["mediation_proportion"],
        "ci_low": held_out["ci_low"],
        "ci_high": held_out["ci_high"],
    }


def in_sample_proportion(summary: Summary, write: Callable[[float], str]) -> str | None:
    """Withheld with the held-out proportion: it would be quoted in its place."""
    value = summary["in_sample"]["mediation_proportion"]
    if value is None or summary["held_out"]["mediation_proportion"] is None:
        return None
    return write(value) + ("" if 0 <= value <= 1 else " (not a share: the paths oppose)")


def shows_mediation(summary: Summary) -> bool:
    return summary["held_out"]["p_value"] < LEVEL


def diagnostics_of(summary: Summary, terms: Terms) -> list[str]:
    messages = summary["diagnostics"].values()
    return [message.replace("gene score", terms.exposure_score) for message in messages]


def outcome_label(summary: Summary) -> str:
    return summary["outcome"]["label"] or summary["outcome"]["name"]


def effect_unit(summary: Summary) -> str:
    outcome = summary["outcome"]
    if outcome["binary"]:
        return "absolute risk"
    unit = outcome["unit"] or f"units of {outcome['name']}"
    return f"{outcome['transform']}-transformed {unit}" if outcome["transform"] else unit


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def selected_of(counts: dict[str, int], noun: str) -> str:
    return f"{counts['selected']:,} of {counted(counts['candidates'], noun)}"


def joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def answer(summary: Summary, terms: Terms) -> str:
    """The held-out result in one sentence."""
    effect = f"the {terms.exposure_score}'s effect on {outcome_label(summary)}"
    through = f"runs through the {terms.mediator}s"
    test = p_clause(summary["held_out"]["p_value"])
    proportion = proportion_of(summary)
    estimate, share = proportion["estimate"], with_interval(proportion, percent)
    no_total = "the total effect cannot be told from 0, so no proportion is shown"
    if not shows_mediation(summary):
        rest = no_total if estimate is None else f"the estimated proportion is {share}"
        return f"Held-out data give no evidence that any of {effect} {through} ({test}); {rest}."
    if estimate is not None and estimate >= 0 and (proportion["ci_low"] or 0) <= 1:
        excess = "; the excess over 100% may be chance" if estimate > 1 else ""
        return f"In held-out data, an estimated {share} of {effect} {through} ({test}){excess}."
    indirect = with_interval(summary["held_out"]["effects"]["indirect"])
    caveat = "the direct effect has the opposite sign, so their ratio to the total is not a share"
    return (
        f"Held-out data show an indirect effect of the {terms.exposure_score} on "
        f"{outcome_label(summary)} through the {terms.mediator}s, {indirect} in "
        f"{effect_unit(summary)} per SD ({test}), but {no_total if estimate is None else caveat}."
    )
