"""The report's tables of the share's parts: networks, loci, pathways and categories."""

import numpy as np
import pandas as pd

from memm.results import _supported, _words as words
from memm.results._contents import Findings, labels_of
from memm.results._page_tables import (
    MAX_ROWS,
    Column,
    Table,
    count_column,
    left_off,
    number_column,
    text_column,
)


def networks_table(findings: Findings) -> Table:
    fit, terms = findings.leading, findings.terms
    shown = _supported.strongest_first(fit.networks).head(MAX_ROWS)
    columns = [
        text_column(terms.network.capitalize(), _supported.network_labels(fit)[shown.index]),
        count_column(f"{terms.mediator.capitalize()}s", shown["mediators"]),
        *_share_columns(shown),
    ]
    return Table(columns, left_off(len(shown), len(fit.networks), "networks.tsv", "row"))


def loci_table(findings: Findings) -> Table:
    fit, terms = findings.leading, findings.terms
    shown = _supported.strongest_first(fit.loci).head(MAX_ROWS)
    columns = [
        count_column("No.", shown["locus"]),
        text_column(
            f"{terms.exposure.capitalize()}s", _supported.members_of_loci(fit)[shown.index]
        ),
        text_column("Traced to", _supported.traced_to(fit)[shown.index]),
        *_share_columns(shown),
    ]
    return Table(columns, left_off(len(shown), len(fit.loci), "loci.tsv", "row"))


def pathway_tables(findings: Findings) -> list[Table]:
    """All of them side by side, and then each one's members."""
    fit, terms = findings.leading, findings.terms
    overview = [
        count_column("Pathway", fit.pathways["pathway"]),
        count_column(f"{terms.exposure.capitalize()}s", fit.pathways["exposures"]),
        count_column(f"{terms.mediator.capitalize()}s", fit.pathways["mediators"]),
        number_column("Overlap of splits", fit.pathways["selection_overlap"], words.percent),
        *_share_columns(fit.pathways),
    ]
    tables = [Table(overview)]
    symbols = dict(zip(fit.exposures["name"], labels_of(fit.exposures), strict=True))
    for number, members in fit.pathway_members.groupby("pathway"):
        shown = members.groupby("role").head(MAX_ROWS // 2)
        is_exposure = shown["role"] == "exposure"
        columns = [
            text_column("Name", shown["name"].mask(is_exposure, shown["name"].map(symbols))),
            text_column("Role", np.where(is_exposure, terms.exposure, terms.mediator)),
            number_column("Weight", shown["weight"], "{:.3f}".format),
        ]
        note = left_off(len(shown), len(members), "pathway_members.tsv", "member")
        tables.append(Table(columns, note, f"Pathway {number}"))
    return tables


def levels_table(findings: Findings) -> Table:
    levels = findings.leading.levels
    return Table(
        [
            text_column("Category", levels["level"]),
            count_column("Complete people", levels["people"]),
            _with_intervals(
                "Total effect", levels, ["total_effect", "total_ci_low", "total_ci_high"]
            ),
            *_share_columns(levels),
        ]
    )


def _share_columns(shares: pd.DataFrame) -> list[Column]:
    indirect = ["indirect_effect", "indirect_ci_low", "indirect_ci_high"]
    return [
        _with_intervals("Share", shares, ["share", "ci_low", "ci_high"], "{:.1%}"),
        _with_intervals("Indirect effect", shares, indirect),
        number_column("p", shares["p_value"], words.p_number),
        number_column("Adjusted p", shares["p_adjusted"], words.p_number),
        Column("Supported", list(np.where(_supported.is_supported(shares), "yes", "no")), "paths"),
    ]


def _with_intervals(title: str, table: pd.DataFrame, names: list[str], form: str = "") -> Column:
    write = form.format if form else words.three_digits
    cells = [
        ("–", "")
        if np.isnan(estimate)
        else (
            write(estimate),
            f"{write(low)} to {write(high)}" if np.isfinite(high - low) else "unbounded",
        )
        for estimate, low, high in table[names].to_numpy(float)
    ]
    return Column(title, cells)
