"""What the data support, each part with its own error rate: the top of the report."""

from collections.abc import Iterable

import pandas as pd

from memm._tables import joined
from memm.model import FALSE_DISCOVERY_RATE
from memm.results import _direction, _words as words
from memm.results._contents import Findings, Fit, labels_of

_NAMED = 4


def claims(findings: Findings) -> dict[str, tuple[str, str]]:
    """Each claim's title and text, by the section of the report that holds its evidence."""
    fit, terms = findings.leading, findings.terms
    found = {}
    if words.shows_mediation(fit.summary):
        found["direction"] = "Direction", _direction.direction(fit.summary, terms)
    if len(fit.networks):
        text = _shares(fit.networks, network_labels(fit), terms.network, terms.networks)
        found["networks"] = terms.networks.capitalize(), text
    if len(fit.exposures) > 1:
        text = _shares(fit.loci, locus_labels(fit), terms.locus, terms.loci)
        found["loci"] = terms.loci.capitalize(), text + _untraced(fit, terms)
    found["mediators"] = f"{terms.mediator.capitalize()}s", _mediators(fit, terms)
    if len(fit.pathways) > 1:
        labels = "pathway " + fit.pathways["pathway"].astype(str)
        found["pathways"] = "Pathways", _shares(fit.pathways, labels, "pathway")
    if len(fit.levels):
        text = _shares(fit.levels, fit.levels["level"], "category", "categories")
        found["levels"] = "The outcome's categories", text
    return found


def is_supported(shares: pd.DataFrame) -> pd.Series:
    return shares["p_adjusted"] < words.LEVEL


def has_both_paths(mediators: pd.DataFrame) -> pd.Series:
    return mediators["q_value"] < FALSE_DISCOVERY_RATE


def strongest_first(shares: pd.DataFrame) -> pd.DataFrame:
    return shares.sort_values("p_value", kind="stable")


def network_labels(fit: Fit) -> pd.Series:
    return fit.networks["network"].astype(str).str.replace("--", " – ")


def locus_labels(fit: Fit) -> pd.Series:
    """What its share was traced to, or else all its exposures."""
    return traced_to(fit).fillna(members_of_loci(fit))


def members_of_loci(fit: Fit) -> pd.Series:
    by_locus = labels_of(fit.exposures).groupby(fit.exposures["locus"])
    return fit.loci["locus"].map(by_locus.agg(_some_of))


def traced_to(fit: Fit) -> pd.Series:
    """As `traced_to` in the table of loci, with symbols for names."""
    traced = fit.exposures.assign(label=labels_of(fit.exposures)).dropna(subset="signal")
    signals = traced.groupby(["locus", "signal"])["label"].agg(_some_of, "or")
    return fit.loci["locus"].map(signals.groupby("locus").agg("; ".join)).astype(object)


def _some_of(names: Iterable[str], conjunction: str = "and") -> str:
    names = list(names)
    if len(names) > _NAMED + 1:
        names = [*names[:_NAMED], f"{len(names) - _NAMED:,} more"]
    return joined(names, conjunction)


def _shares(table: pd.DataFrame, labels: pd.Series, noun: str, plural: str = "") -> str:
    found, among = (
        strongest_first(table[is_supported(table)]),
        words.counted(len(table), noun, plural),
    )
    if found.empty:
        return f"No share can be told from 0, among {among}."
    named = [
        labels[row] + ("" if pd.isna(share) else f" ({words.percent(share)})")
        for row, share in found["share"].head(_NAMED).items()
    ]
    more = f"; and {len(found) - _NAMED:,} more" * (len(found) > _NAMED)
    verb = "carries" if len(found) == 1 else "carry"
    return f"{len(found):,} of {among} {verb} a share: {'; '.join(named)}{more}."


def _untraced(fit: Fit, terms: words.Terms) -> str:
    if not fit.exposures["signal"].dropna().duplicated().any():
        return ""
    return f" The data cannot tell apart the {terms.exposure}s that “or” joins."


def _mediators(fit: Fit, terms: words.Terms) -> str:
    found = fit.mediators[has_both_paths(fit.mediators)].sort_values("q_value", kind="stable")
    among, rate = words.counted(len(fit.mediators), terms.mediator), f"{FALSE_DISCOVERY_RATE:.0%}"
    if found.empty:
        return f"No single one of {among} has both paths at a false discovery rate of {rate}."
    return (
        f"{len(found):,} of {among} {'has' if len(found) == 1 else 'have'} both paths, at a false "
        f"discovery rate of {rate}: {_some_of(found['name'])}."
    )
