"""A summary.json in a few lines for the terminal."""

from memm._tables import joined
from memm.results import _direction, _words as words


def headline(summary: words.Summary, terms: words.Terms = words.CONNECTIONS) -> str:
    held_out, decimal = summary["held_out"], "{:.2f}".format
    notice = "SYNTHETIC DATA. " if summary["synthetic"] else ""
    proportion = words.with_interval(words.proportion_of(held_out), decimal)
    exposures = words.selected_of(summary["exposures"], terms.exposure)
    mediators = words.selected_of(summary["mediators"], terms.mediator)
    lines = [
        f"Proportion mediated, through {words.route_of(summary, terms)}: {proportion}",
        f"Test of mediation: {words.test_of(held_out)}",
        f"Effects, in {words.effect_unit(summary)} per SD of the {words.score_of(summary, terms)}:",
        *(f"  {name}: {words.with_interval(e)}" for name, e in held_out["effects"].items()),
        f"  {words.sign_of_score(summary, terms)}",
        *(
            f"{label}: {words.share_with_test(share, decimal)}"
            for label, share in words.shares_of(summary, terms).items()
        ),
        f"Selected: {exposures} and {mediators}",
    ]
    if supported := _supported(summary, terms):
        lines.append(f"Supported, allowing for their number: {supported}")
    if words.shows_mediation(summary):
        lines.append(f"Direction: {_direction.direction(summary, terms)}")
    if controls := _direction.negative_controls(summary, terms):
        lines.append(controls)
    if in_sample := words.in_sample_proportion(summary, decimal):
        lines.append(f"In-sample proportion (optimistic; do not quote): {in_sample}")
    lines += [f"Note: {note}" for note in (*summary["diagnostics"].values(), *summary["warnings"])]
    title = f"{notice}{summary['outcome']['name']}, {summary['method']} method"
    return "\n  ".join([f"{title}, {words.people_of(summary, terms)}", *lines])


def _supported(summary: words.Summary, terms: words.Terms) -> str:
    nouns = {
        "mediators": (terms.mediator, ""),
        "networks": (terms.network, terms.networks),
        "loci": (terms.locus, terms.loci),
        "pathways": ("pathway", ""),
    }
    counts = summary["supported"]
    return joined([words.counted(counts[k], *nouns[k]) for k in nouns if counts[k] is not None])
