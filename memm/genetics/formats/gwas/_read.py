"""Reading the rows of a GWAS that some model may want, as effects and z-scores."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import special

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import TEXT, to_numbers
from memm.genetics._names import chromosome_name
from memm.genetics.formats._variants import ModelVariant, Record
from memm.genetics.formats.gwas._filter import RowFilter, places_in
from memm.genetics.formats.gwas._layouts import ID_PARTS, Columns, gwas_columns
from memm.genetics.formats.gwas._scan import wanted_rows

_NUMBERS = ("beta", "odds_ratio", "se", "z", "chi2", "p", "neglog10_p", "log10_p")
# GWAS-SSF writes #NA, and programs print the others where a fit fails.
_NO_VALUE = [
    "",
    ".",
    "NA",
    "#NA",
    "N/A",
    "NaN",
    "nan",
    "-nan",
    "inf",
    "-inf",
    "Inf",
    "-Inf",
    "INF",
    "Infinity",
    "-Infinity",
]


@dataclass
class Gwas:
    """Rows with a usable result. A record's alleles are (other, effect), and its key is its row."""

    table: pd.DataFrame
    unusable: int  # rows at the models' variants without a result
    columns: Columns

    def records(self) -> Iterator[Record]:
        fields = ["names", "chromosome", "position", "other", "effect"]
        rows = zip(*(self.table[name].tolist() for name in fields), strict=True)
        for key, (names, chromosome, position, other, effect) in enumerate(rows):
            place = int(position) if position > 0 else None
            yield Record(key, names, chromosome_name(chromosome) or None, place, (other, effect))


def read_gwas(
    files: Mapping[str, str | None],
    variants: Sequence[ModelVariant],
    given_columns: Mapping[str, Any] | None = None,
) -> Gwas:
    """`files` pairs each path with its chromosome, or None if it may hold several."""
    keep, tables, unusable, found = RowFilter(variants), [], 0, []
    for path, chromosome in files.items():
        columns = gwas_columns(path, given_columns)
        found.append(columns)
        if columns.sentence() != found[0].sentence():
            cause = f"has another layout than {next(iter(files))}."
            raise input_error(path, cause, "Give every chromosome's file from the same analysis.")
        raw = wanted_rows(path, columns.names, keep)
        table = _interpret(raw, columns, path) if len(raw) else None
        if table is None or not (usable := np.isfinite(table["z"])).any():
            fix = "Check the file, and the columns taken for the effect and its test."
            raise input_error(path, "has no additive test with a result.", fix)
        if chromosome:
            table["chromosome"] = table["chromosome"].replace("", chromosome)
        if len(lost := table[~usable]):
            split = pc.split_pattern(_arrow(lost["names"]), ";")
            named = pc.list_parent_indices(split).filter(pc.is_in(split.flatten(), keep.ids))
            unusable += len(
                {*named.to_pylist(), *np.flatnonzero(np.isin(lost["position"], keep.positions))}
            )
        tables.append(table[usable])
    return Gwas(pd.concat(tables, ignore_index=True), unusable, found[0])


def _interpret(raw: pd.DataFrame, columns: Columns, path: PathLike) -> pd.DataFrame:
    names = columns.names
    # Files that were joined end to end repeat their header.
    header = raw
    for part, name in names.items():
        header = header[header[part].isin([name, f"#{name}"])]
    raw = raw.drop(header.index) if len(header) else raw
    if "test" in names:  # rows of covariates and of other genetic models share the file
        raw = raw[raw["test"].fillna("").str.fullmatch(r"ADD(-WGR-\w+)?")]

    def text(part: str) -> pd.Series:
        column = raw[part] if part in names else pd.Series("", raw.index, TEXT)
        return column.fillna("").mask(column.isin(_NO_VALUE), "")

    def number(part: str) -> pd.Series:
        if part not in names:
            return pd.Series(np.nan, raw.index)
        column = raw[part].mask(raw[part].isin(_NO_VALUE)).rename(names[part])
        column.attrs = raw.attrs
        return to_numbers(column, path)

    ids = [text(part).str.replace(",", ";") for part in ID_PARTS if part in names] or [text("id")]
    numbers = {part: number(part) for part in _NUMBERS}
    beta, z = _effects(numbers, text("p"), path)
    other, effect = _alleles(text, columns)
    table = pd.DataFrame(
        {
            "names": ids[0].str.cat(ids[1:], sep=";") if ids[1:] else ids[0],
            "chromosome": text("chromosome"),
            "position": number("position"),
            "other": other,
            "effect": effect,
            "beta": beta,
            "z": z,
            "n": number("n").fillna(number("n_cases") + number("n_controls")),
        }
    )
    for spelling in ids:  # ids such as 15:123:A:G give the place too
        unplaced = (table["chromosome"] == "") | ~(table["position"] > 0)
        if len(maybe := spelling[unplaced & ~spelling.str.startswith("rs")]):
            chromosomes, positions = places_in(_arrow(maybe))
            found = pd.DataFrame(
                {
                    "chromosome": pd.array(chromosomes, TEXT),
                    "position": pc.cast(positions, pa.float64()),
                },
                maybe.index,
            ).dropna()
            for part, values in found.items():
                table[part] = values.reindex(table.index).fillna(table[part])
    return table


def _arrow(text: pd.Series) -> pa.Array:
    return pa.table({"text": text})["text"].combine_chunks().cast(pa.string())


def _alleles(text: Callable[[str], pd.Series], columns: Columns) -> tuple[pd.Series, pd.Series]:
    """The other allele, and the effect allele."""
    effect, other = text("effect_allele"), text("other_allele")
    if columns.layout.alleles_in_id and "effect_allele" not in columns.names:
        ids = text("second_id")
        parts = pc.split_pattern(_arrow(ids.where(ids.str.count(":") == 3, ":::")), ":")
        other, effect = (
            pd.Series(pd.array(pc.list_element(parts, i), TEXT), ids.index) for i in (2, 3)
        )
        return other, effect
    if "other_allele" not in columns.names:
        other = text("ref").where(text("ref").str.upper() != effect.str.upper(), text("alt"))
    elif "ref" in columns.names:  # PLINK 2 omits all the other alleles of a multi-allelic site
        other = other.mask(other.str.contains(","), text("ref"))
    return other, effect


def _effects(
    numbers: dict[str, pd.Series], p_text: pd.Series, path: PathLike
) -> tuple[pd.Series, pd.Series]:
    """The effect on a linear or log scale, and its z-score.

    As in MetaXcan, p comes before beta / se: it carries any t, Firth or saddle-point correction.
    """
    p, neglog10_p = numbers["p"], numbers["neglog10_p"].fillna(-numbers["log10_p"])
    if ((p < 0) | (p > 1) | (neglog10_p < 0)).any():
        fix = "In twas.columns, name a column of −log10 p as neglog10_p, and one of p as p."
        raise input_error(path, "has p-values outside 0 to 1.", fix)
    if (numbers["odds_ratio"] < 0).any():
        fix = "If they are logarithms, name the column as beta in twas.columns."
        raise input_error(path, "has negative odds ratios.", fix)
    neglog10_p = neglog10_p.fillna(p_text[p == 0].map(written_neglog10).astype(float))
    with np.errstate(divide="ignore", invalid="ignore"):
        beta = numbers["beta"].fillna(
            np.log(numbers["odds_ratio"].where(numbers["odds_ratio"] > 0))
        )
        wald = beta / numbers["se"].where(numbers["se"] > 0)
        # A p of 0 has underflowed. Without a standard error, all that we know is this bound.
        p = p.mask(p == 0, np.where(wald.isna(), np.finfo(float).tiny, np.nan))
        log_p = (-np.log(10) * neglog10_p).fillna(np.log(p))
        size = np.sqrt(numbers["chi2"]).fillna(-special.ndtri_exp(log_p - np.log(2)))
    return beta, numbers["z"].fillna(np.sign(beta) * size).fillna(wald)


def written_neglog10(text: str) -> float:
    """Of a p-value such as 3e-512, which no float can hold; NaN for a plain 0."""
    with suppress(InvalidOperation):
        if written := Decimal(text.replace(",", ".")):
            return float(-written.log10())
    return math.nan
