"""The report's tables of results, as rows of text."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from memm.model import written_penalties
from memm.results import _words as words
from memm.results._contents import COORDINATES, Contents, Fit, labels_of, numbers_in
from memm.results._supported import has_both_paths

MAX_ROWS = 500
_MAX_COMPARISON_ROWS = 15
_MAX_ANNOTATIONS = 3
_MAX_CELL_LENGTH = 160
_OFTEN = 0.5
_ABSENT = "–"
_AGREEMENTS = {
    "gene_path": "Groups differ in the {terms.exposure} → {terms.mediator} path",
    "total_effect": "Groups differ in the total effect",
}


class Column(NamedTuple):
    """`kind` is the cells' class in the style sheet: text, number or bar."""

    title: str
    cells: Sequence[Any]
    kind: str = "number"


class Table(NamedTuple):
    columns: list[Column]
    note: str = ""
    title: str = ""

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def text_column(title: str, values: Iterable[Any]) -> Column:
    return Column(title, _written(values, _clipped), "text")


def number_column(title: str, values: Iterable[Any], write: Callable[[Any], str]) -> Column:
    return Column(title, _written(values, write))


def count_column(title: str, values: Iterable[Any]) -> Column:
    return number_column(title, values, "{:,.0f}".format)


def left_off(shown: int, notable: int, file: str, noun: str = "candidate") -> str:
    cut = f"The first {shown:,} of {notable:,} rows are shown. " * (shown < notable)
    return f"{cut}Every {noun} is in {file}."


def effects_table(contents: Contents) -> Table:
    by_method = [_figures_of(fit, contents.terms) for fit in contents.fits]
    columns = [
        Column(f"{fit.method.capitalize()} method", list(figures.values()), "value")
        for fit, figures in zip(contents.fits, by_method, strict=True)
    ]
    return Table([text_column("", by_method[0]), *columns])


def exposure_table(contents: Contents) -> Table:
    """The leading method's order, with each method's weight and frequency."""
    by_method = [fit.exposures.set_index("name", drop=False) for fit in contents.fits]
    notable = (table[_is_often_selected(table) | table["signal"].notna()] for table in by_method)
    names = list(dict.fromkeys(name for table in notable for name in table["name"]))
    shown = by_method[0].loc[names[:MAX_ROWS]]
    if contents.stages:
        columns = _gene_columns(shown, contents.terms.exposure)
    else:
        columns = [text_column("Exposure", shown["name"]), *_annotation_columns(shown)]
    for fit, table in zip(contents.fits, by_method, strict=True):
        suffix = f", {fit.method}" if len(contents.fits) > 1 else ""
        columns += _selection_columns(table.loc[shown.index], suffix)
    columns.append(number_column("Weight in the score", shown["score_weight"], _signed))
    if len(by_method[0]) > 1:
        columns.append(count_column(contents.terms.locus.capitalize(), shown["locus"]))
        shares = _written(shown["share"], "{:.1%}".format)
        tests = shown["p_adjusted"].map(words.p_clause, na_action="ignore")
        columns.append(_two_line_column("Own share", shares, tests, "number"))
    return Table(columns, left_off(len(shown), len(names), "exposures.tsv"))


def mediator_tables(contents: Contents) -> list[Table]:
    return [_mediator_table(fit, contents) for fit in contents.fits]


def controls_table(contents: Contents) -> Table | None:
    """The supported mediators' paths from the exposures, beside those in the controls."""
    fit, path = contents.leading, f"{contents.terms.exposure.capitalize()} path"
    if not fit.summary["negative_controls"]:
        return None
    shown = fit.mediators[has_both_paths(fit.mediators)].head(MAX_ROWS)
    return Table(
        [
            text_column(contents.terms.mediator.capitalize(), shown["name"]),
            _path_column(f"{path} in all with scans", shown, "gene_path"),
            _path_column("In the negative controls", shown, "control_path"),
        ]
    )


def _figures_of(fit: Fit, terms: words.Terms) -> dict[str, str]:
    summary, held_out = fit.summary, fit.summary["held_out"]
    in_sample = words.in_sample_proportion(summary, words.percent)
    misfit = words.p_clause(held_out["lack_of_fit_p_value"])
    several = summary["exposures"]["candidates"] > 1
    return {
        "Proportion mediated": words.with_interval(words.proportion_of(held_out), words.percent),
        "Test of mediation": words.test_of(held_out),
        **{
            f"{name.capitalize()} effect": words.with_interval(held_out["effects"][name])
            for name in ("indirect", "direct", "total")
        },
        "The headline is the share through": words.route_of(summary, terms)
        if held_out["through"] == "selected"
        else "all candidates",
        **{
            label: words.share_with_test(share, words.percent)
            for label, share in words.shares_of(summary, terms).items()
        },
        **{
            _AGREEMENTS[name].format(terms=terms): words.p_clause(p_value)
            for name, p_value in summary["agreement_p_values"].items()
        },
        f"Path from the {words.score_of(summary, terms)}": words.p_clause(
            held_out["gene_path_p_value"]
        ),
        "Path to the outcome": words.p_clause(held_out["outcome_path_p_value"]),
        **(
            {f"{terms.exposure.capitalize()}s differ in their proportion": misfit}
            if several
            else {}
        ),
        "Selected in the whole sample": f"{words.selected_of(summary['exposures'], terms.exposure)}"
        f", {words.selected_of(summary['mediators'], terms.mediator)}",
        "Penalties": written_penalties(summary["fit"]["penalties"]),
        "In-sample proportion (optimistic; do not quote)": in_sample or "not shown",
    }


def _mediator_table(fit: Fit, contents: Contents) -> Table:
    terms, both = contents.terms, has_both_paths(fit.mediators)
    notable = pd.concat(
        [fit.mediators[both], fit.mediators[_is_often_selected(fit.mediators) & ~both]]
    )
    shown = notable.head(MAX_ROWS if fit is contents.leading else _MAX_COMPARISON_ROWS)
    if contents.stages and "region_1" in shown and shown["region_1"].notna().all():
        columns = [_region_column(shown, end) for end in "12"]
    else:
        names = text_column(terms.mediator.capitalize(), shown["name"])
        columns = [names, *_annotation_columns(shown)]
    supported = shown["supported_paths"].map(words.support_labels(terms))
    columns += [
        *_selection_columns(shown),
        _path_column(f"{terms.exposure.capitalize()} path", shown, "gene_path"),
        _path_column("Outcome path", shown, "outcome_path"),
        number_column("q", shown["q_value"], words.p_number),
        Column("Evidence for", list(supported), "paths"),
        number_column("Share of indirect", shown["indirect_share"], "{:.1%}".format),
    ]
    title = f"{fit.method.capitalize()} method" if len(contents.fits) > 1 else ""
    return Table(columns, left_off(len(shown), len(notable), "mediators.tsv"), title)


def _is_often_selected(table: pd.DataFrame) -> pd.Series:
    return (table["status"] == "selected") | (table["selection_frequency"] >= _OFTEN)


def _selection_columns(table: pd.DataFrame, suffix: str = "") -> list[Column]:
    weights = table["weight"].where(table["status"] == "selected")
    return [
        number_column(f"Weight{suffix}", weights, _signed),
        Column(f"Splits{suffix}", list(table["selection_frequency"]), "bar"),
    ]


def _gene_columns(genes: pd.DataFrame, noun: str) -> list[Column]:
    places = [
        None if pd.isna(chromosome) else chromosome if pd.isna(at) else f"{chromosome}:{at:,.0f}"
        for chromosome, at in zip(genes["chromosome"], numbers_in(genes, "position"), strict=True)
    ]
    ids = genes["name"].where(genes["name"] != labels_of(genes))
    described = genes["description"].notna().any()
    return [
        _two_line_column(noun.capitalize(), labels_of(genes), ids, "text"),
        *([text_column("Description", genes["description"])] if described else []),
        number_column("Position", places, str),
        number_column("TWAS p", numbers_in(genes, "twas_neglog10_p"), words.p_from_logarithm),
    ]


def _annotation_columns(table: pd.DataFrame) -> list[Column]:
    """Annotations lie between the name and the weight."""
    names = list(table.columns[1 : table.columns.get_loc("weight")])
    names = [name for name in names if name not in COORDINATES and table[name].notna().any()]
    return [text_column(_clipped(name), table[name]) for name in names[:_MAX_ANNOTATIONS]]


def _region_column(edges: pd.DataFrame, end: str) -> Column:
    groups = edges.get(f"group_{end}", [None] * len(edges))
    return _two_line_column(f"Region {end}", edges[f"region_{end}"], groups, "text")


def _path_column(title: str, table: pd.DataFrame, path: str) -> Column:
    tests = table[f"{path}_p"].map(words.p_clause)
    return _two_line_column(title, table[path].map(_signed), tests, "number")


def _two_line_column(title: str, first: Iterable[Any], second: Iterable[Any], kind: str) -> Column:
    below = ["" if pd.isna(value) else _clipped(value) for value in second]
    return Column(title, list(zip(_written(first, _clipped), below, strict=True)), kind)


def _written(values: Iterable[Any], write: Callable[[Any], str]) -> list[str]:
    return [_ABSENT if pd.isna(value) else write(value) for value in values]


def _signed(value: float) -> str:
    return words.three_digits(value) if not 0.001 <= abs(value) < 10 else f"{value:.3f}"


def _clipped(value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _MAX_CELL_LENGTH else text[: _MAX_CELL_LENGTH - 1] + "…"
