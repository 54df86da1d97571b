"""Numbers and verdicts in words, for the terminal and the report alike."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from memm._tables import joined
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
    network: str = "mediator group"
    locus: str = "locus"
    loci: str = "loci"

    @property
    def networks(self) -> str:
        return f"{self.network}s"

    @property
    def exposure_score(self) -> str:
        return "combined score" if self.exposure.endswith("score") else f"{self.exposure} score"


CONNECTIONS = Terms("gene", "connection", "connectivity score", "connection group")
IMAGING_PHENOTYPES = Terms("gene", "imaging phenotype", "imaging score", "phenotype group")
GENERIC = Terms(
    "exposure", "mediator", "mediator score", locus="exposure cluster", loci="exposure clusters"
)
# By the genetics stage's noun. Headings capitalise these, which would spoil "SNP".
EXPOSURE_NOUNS = {"gene": "gene", "SNP": "variant", "polygenic score": "polygenic score"}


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


def with_interval(
    effect: dict[str, Any], write: Callable[[float], str] = three_digits, confidence: float = 0.95
) -> str:
    if effect["estimate"] is None:
        return "not shown"
    if None in (effect["ci_low"], effect["ci_high"]):
        return f"{write(effect['estimate'])} (interval unbounded)"
    low, high = write(effect["ci_low"]), write(effect["ci_high"])
    return f"{write(effect['estimate'])} ({100 * confidence:g}% CI {low} to {high})"


def proportion_of(share: dict[str, Any]) -> dict[str, float | None]:
    return {"estimate": share["mediation_proportion"]} | {
        k: share[k] for k in ("ci_low", "ci_high")
    }


def shares_of(summary: Summary, terms: Terms) -> dict[str, dict[str, Any]]:
    """Each share by its label."""
    labelled = {
        f"Through all candidate {terms.mediator}s": summary["through_all"],
        f"Through the selected {terms.mediator}s": summary["through_selected"],
        "Through all, in the complete people alone": summary["complete_people"],
    }
    return {label: share for label, share in labelled.items() if share}


def share_with_test(share: dict[str, Any], write: Callable[[float], str]) -> str:
    if share["effects"]["indirect"]["estimate"] is None:
        return "not available"
    return f"{with_interval(proportion_of(share), write)}; {test_of(share)}"


def test_of(share: dict[str, Any]) -> str:
    testable = share["effects"]["indirect"]["ci_low"] is not None
    return p_clause(share["p_value"]) if testable else "no test is possible"


def route_of(summary: Summary, terms: Terms) -> str:
    """What the headline's share runs through."""
    return f"the {'selected ' * (summary['held_out']['through'] == 'selected')}{terms.mediator}s"


def score_of(summary: Summary, terms: Terms) -> str:
    """One exposure is its own score."""
    return terms.exposure if summary["exposures"]["candidates"] == 1 else terms.exposure_score


def sign_of_score(summary: Summary, terms: Terms) -> str:
    if summary["exposures"]["candidates"] - summary["exposures"]["constant"] == 1:
        return f"The {terms.exposure} keeps its own sign."
    return f"The {terms.exposure_score} is signed so that it raises the outcome."


def support_labels(terms: Terms) -> dict[str, str]:
    """The values of `supported_paths`, in the report's terms."""
    return {
        "neither": "neither",
        "gene path only": f"{terms.exposure} path only",
        "outcome path only": "outcome path only",
        "both": "both",
    }


def uses_everyone(summary: Summary) -> bool:
    return sum(summary["people"].values()) > summary["n"]


def people_of(summary: Summary, terms: Terms) -> str:
    if not uses_everyone(summary):
        return f"n = {summary['n']:,}"
    people = summary["people"]
    others = {
        f"{terms.mediator}s only": people["scan_only"],
        "the outcome only": people["outcome_only"],
    }
    besides = joined([f"{count:,} with {what}" for what, count in others.items() if count])
    return f"n = {summary['n']:,} complete, besides {besides}"


def informing(summary: Summary) -> dict[str, int]:
    """How many people inform each path."""
    people = summary["people"]
    return {
        "gene_path": people["complete"] + people["scan_only"],
        "outcome_path": people["complete"],
        "total": people["complete"] + people["outcome_only"],
    }


def in_sample_proportion(summary: Summary, write: Callable[[float], str]) -> str | None:
    """Withheld with the held-out proportion: it would be quoted in its place."""
    value = summary["in_sample"]["mediation_proportion"]
    if value is None or summary["held_out"]["mediation_proportion"] is None:
        return None
    return write(value) + ("" if 0 <= value <= 1 else " (not a share: the paths oppose)")


def shows_mediation(summary: Summary) -> bool:
    return summary["held_out"]["p_value"] < LEVEL


def excludes_reversal(summary: Summary) -> bool:
    p_value = summary["direction"]["p_value"]
    return p_value is not None and p_value < LEVEL


def outcome_label(summary: Summary) -> str:
    return summary["outcome"]["label"] or summary["outcome"]["name"]


def effect_unit(summary: Summary) -> str:
    return summary["outcome"]["effect_unit"]


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def selected_of(counts: dict[str, int], noun: str) -> str:
    return f"{counts['selected']:,} of {counted(counts['candidates'], noun)}"


def answer(summary: Summary, terms: Terms) -> str:
    """The headline in one sentence."""
    held_out, score = summary["held_out"], score_of(summary, terms)
    effect, route = f"the {score}'s effect on {outcome_label(summary)}", route_of(summary, terms)
    indirect, proportion = held_out["effects"]["indirect"], proportion_of(held_out)
    if indirect["ci_low"] is None:
        return f"These data cannot tell whether any of {effect} runs through {route}."
    test = p_clause(held_out["p_value"])
    estimate, share = proportion["estimate"], with_interval(proportion, percent)
    no_total = "the total effect cannot be told from 0, so no proportion is shown"
    if not shows_mediation(summary):
        rest = no_total if estimate is None else f"the estimated proportion is {share}"
        return f"There is no evidence that any of {effect} runs through {route} ({test}); {rest}."
    opening = f"If the {terms.mediator}s act on the outcome, and not the reverse, "
    an, the = ("An", "The") if excludes_reversal(summary) else (f"{opening}an", f"{opening}the")
    if estimate is not None and estimate >= 0 and (proportion["ci_low"] or 0) <= 1:
        excess = "; the excess over 100% may be chance" if estimate > 1 else ""
        return f"{an} estimated {share} of {effect} runs through {route} ({test}){excess}."
    caveat = "the direct effect has the opposite sign, so their ratio to the total is not a share"
    return (
        f"{the} {score} has an indirect effect on {outcome_label(summary)} through {route}, "
        f"{with_interval(indirect)} in {effect_unit(summary)} per SD ({test}), but "
        f"{no_total if estimate is None else caveat}."
    )
