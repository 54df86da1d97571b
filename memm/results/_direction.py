"""What can be said of the direction between the mediators and the outcome."""

from memm.results import _words as words
from memm.results._words import Summary, Terms


def direction(summary: Summary, terms: Terms) -> str:
    tested = summary["direction"]
    if not words.shows_mediation(summary):
        return "There is no evidence of mediation, so there is no direction to tell."
    if tested["reverse_proportion"] is None:
        return "Unknown. Too few people have both to test it."
    reversed_share = (
        f"If the outcome changed the {terms.mediator}s, and not the reverse, the share would be "
        f"{words.percent(tested['reverse_proportion'])}"
    )
    test = words.p_clause(tested["p_value"])
    if not words.excludes_reversal(summary):
        return (
            f"Unknown: reverse causation could explain the result. {reversed_share}, and the "
            f"share through all candidates is not clearly larger ({test})."
        )
    return (
        "Reverse causation alone does not explain the result, if the outcome's reliability is "
        f"above {tested['failing_reliability']:.2f}. {reversed_share}, and the share through all "
        f"candidates is larger ({test}). An unmeasured cause of both could still explain it."
    )


def negative_controls(summary: Summary, terms: Terms) -> str | None:
    if not (controls := summary["negative_controls"]):
        return None
    share = words.share_with_test(controls, words.percent)
    opening = (
        f"With the {terms.exposure} → {terms.mediator} path taken from the {controls['n']:,} "
        f"negative controls alone, the share is {share}."
    )
    own, whole = (
        each["effects"]["indirect"]["estimate"] or 0 for each in (controls, summary["through_all"])
    )
    if controls["p_value"] < words.LEVEL and own * whole > 0:
        return f"{opening} So the path exists in people whom the outcome cannot have affected."
    return f"{opening} They do not confirm the path, which may be for want of people."
