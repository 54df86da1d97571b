"""Reading GWAS summary statistics: PLINK 2, REGENIE, BOLT-LMM, GWAS-SSF and MetaXcan's own."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import special

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import TableFile, find_column, listed, read_header, to_numbers
from memm.genetics._names import chromosome_name, locus_in
from memm.genetics.formats._variants import Model, Record

# SAIGE and METAL both write Allele1 and Allele2, with opposite meanings: that pair is refused.
_HEADERS = {
    "rsid": ("rsid", "rs_id", "SNP"),
    "id": ("ID", "variant_id", "MarkerName"),
    "panel_id": ("panel_variant_id",),
    "chromosome": ("chromosome", "#CHROM", "CHROM", "CHR"),
    "position": ("base_pair_location", "position", "POS", "GENPOS", "BP"),
    "effect": ("effect_allele", "A1", "EA"),
    "other": ("other_allele", "non_effect_allele", "ALLELE0", "OMITTED", "AX", "A2", "NEA"),
    "ref": ("REF",),
    "alt": ("ALT", "ALT1"),
    "beta": ("beta", "effect_size"),
    "ratio": ("odds_ratio", "OR", "hazard_ratio"),
    "se": ("standard_error", "SE", "LOG(OR)_SE"),
    "z": ("zscore", "Z", "Z_STAT"),
    "p": ("p_value", "pvalue", "P", "PVAL"),
    "neglog10_p": ("neg_log_10_p_value", "LOG10P", "NEG_LOG10_P", "LOG10_P"),
    "test": ("TEST",),
    "n": ("n", "OBS_CT", "sample_size"),
}
_NUMBERS = ("beta", "ratio", "se", "z", "p", "neglog10_p")
_ROWS_AT_ONCE = 500_000


def gwas_columns(path: PathLike) -> dict[str, str]:
    """Tell which column plays which part, and refuse a table that lacks one."""
    names = read_header(path)
    found = {part: find_column(names, *spellings) for part, spellings in _HEADERS.items()}
    if find_column(names, "ALLELE0"):
        found["effect"] = found["effect"] or find_column(names, "ALLELE1")
    columns = {part: name for part, name in found.items() if name}
    has = columns.keys()
    needs = {
        "an id (rsid) or a place (chromosome, base_pair_location)": has & {"rsid", "id", "panel_id"}
        or has >= {"chromosome", "position"},
        "effect_allele": "effect" in has,
        "other_allele": "other" in has or has >= {"ref", "alt"},
        "beta with standard_error, or zscore": "z" in has
        or (has & {"beta", "ratio"} and has & {"se", "p", "neglog10_p"}),
    }
    if absent := [what for what, present in needs.items() if not present]:
        raise input_error(
            path,
            f"is not a known GWAS layout: it lacks {'; '.join(absent)}. "
            f"Its columns are {listed(names, 20, quote=False)}.",
            "Give the output of PLINK 2 or REGENIE, or name the columns as GWAS-SSF does.",
        )
    return columns


@dataclass
class Gwas:
    """Rows with a usable result. A record's alleles are (other, effect), and its key is its row."""

    table: pd.DataFrame
    unusable: int

    def records(self) -> Iterator[Record]:
        fields = ["names", "chromosome", "position", "other", "effect"]
        rows = zip(*(self.table[name].tolist() for name in fields), strict=True)
        for key, (names, chromosome, position, other, effect) in enumerate(rows):
            if chromosome and position > 0:
                yield Record(
                    key, names, chromosome_name(chromosome), int(position), (other, effect)
                )
            else:
                yield Record(key, names, None, None, (other, effect))


def read_gwas(path: PathLike, models: Collection[Model]) -> Gwas:
    """Keep the rows that could match `models`, and those that mark how far the file reaches."""
    columns = gwas_columns(path)
    variants = [variant for model in models for variant in model.variants]
    names = pa.array({name for variant in variants for name in variant.names}, pa.large_string())
    positions = np.unique([variant.position or 0 for variant in variants])
    kept, unusable = [], 0
    for raw in _parts(path, list(columns.values())):
        table = _interpret(raw, columns, path)
        usable = np.isfinite(table["z"])
        table, unusable = table[usable], unusable + int((~usable).sum())
        wanted = table["position"].isin(positions)
        places = table.groupby("chromosome")["position"]
        wanted |= table["position"] == places.transform("min")
        wanted |= table["position"] == places.transform("max")
        ids = pc.split_pattern(pa.table({"names": table["names"]})["names"].combine_chunks(), ";")
        named = pc.list_parent_indices(ids).filter(pc.is_in(pc.list_flatten(ids), names))
        wanted.iloc[named.to_numpy()] = True
        wanted.iloc[:1] = True  # an example for messages
        kept.append(table[wanted])
    if not any(map(len, kept)):
        raise input_error(path, "has no additive test with a result.", "Check the file.")
    return Gwas(pd.concat(kept, ignore_index=True), unusable)


def _parts(path: PathLike, names: list[str]) -> Iterator[pd.DataFrame]:
    """A GWAS can have tens of millions of rows, so it is never held whole."""
    table = TableFile(path)
    if table.kind != "text":
        yield table.read(names)
        return
    batches, start = table.batches([table.names.index(name) for name in names]), 0
    while True:
        chunks: dict[str, list[pa.Array]] = {name: [] for name in names}
        count = 0
        while count < _ROWS_AT_ONCE and (batch := next(batches, None)) is not None:
            rows = len(batch) // len(names)
            for i, name in enumerate(names):
                chunks[name].append(batch.slice(i * rows, rows))
            count += rows
        if not count:
            return
        part = pa.table({name: pa.concat_arrays(each) for name, each in chunks.items()}).to_pandas()
        part.index, start = pd.RangeIndex(start, start + count), start + count
        part.attrs["decimal_comma"] = table.decimal_comma
        yield part


def _interpret(raw: pd.DataFrame, columns: dict[str, str], path: PathLike) -> pd.DataFrame:
    if "test" in columns:  # rows of covariates and of other genetic models share the file
        raw = raw[raw[columns["test"]].astype(str).str.fullmatch(r"ADD(-WGR-\w+)?")]

    def text(part: str) -> pd.Series:
        column = raw[columns[part]] if part in columns else pd.Series("", raw.index)
        return column.astype("string").fillna("")

    def number(part: str) -> pd.Series:
        if part not in columns:
            return pd.Series(np.nan, raw.index)
        column = raw[columns[part]]
        # GWAS programs print these where a fit fails; such rows are counted as unusable.
        return to_numbers(column.mask(column.isin(["inf", "-inf", "Inf", "-Inf", "-nan"])), path)

    effect = text("effect")
    other = text("other")
    if "other" not in columns:
        other = text("ref").where(text("ref").str.upper() != effect.str.upper(), text("alt"))
    elif "ref" in columns:  # PLINK 2 omits all the other alleles of a multi-allelic site
        other = other.mask(other.str.contains(","), text("ref"))
    names = [text(part) for part in ("rsid", "id", "panel_id") if part in columns] or [text("id")]
    beta, z = _effects({part: number(part) for part in _NUMBERS}, path)
    table = pd.DataFrame(
        {
            "names": names[0].str.cat(names[1:], sep=";") if names[1:] else names[0],
            "chromosome": text("chromosome"),
            "position": number("position"),
            "other": other,
            "effect": effect,
            "beta": beta,
            "z": z,
            "n": number("n"),
        }
    )
    for spelling in names:  # ids such as 15:123:A:G give the place too
        unplaced = (table["chromosome"] == "") | ~(table["position"] > 0)
        maybe = spelling[unplaced & ~spelling.str.startswith("rs")]
        if loci := {row: locus for row, name in maybe.items() if (locus := locus_in(name))}:
            table.loc[list(loci), "chromosome"] = [locus[0] for locus in loci.values()]
            table.loc[list(loci), "position"] = [locus[1] for locus in loci.values()]
    return table


def _effects(numbers: dict[str, pd.Series], path: PathLike) -> tuple[pd.Series, pd.Series]:
    """The effect on a linear or log scale, and its z-score.

    As in MetaXcan, p comes before beta / se: it carries any t, Firth or saddle-point correction.
    """
    p, neglog10_p = numbers["p"], numbers["neglog10_p"]
    if ((p < 0) | (p > 1) | (neglog10_p < 0)).any():
        fix = "Name a column of −log10 p `neg_log_10_p_value`, and one of p `p_value`."
        raise input_error(path, "has p-values outside 0 to 1.", fix)
    with np.errstate(divide="ignore", invalid="ignore"):
        beta = numbers["beta"].fillna(np.log(numbers["ratio"].where(numbers["ratio"] > 0)))
        wald = beta / numbers["se"].where(numbers["se"] > 0)
        # A p of 0 has underflowed. Without a standard error, all that we know is this bound.
        p = p.mask(p == 0, np.where(wald.isna(), np.finfo(float).tiny, np.nan))
        log_p = (-np.log(10) * neglog10_p).fillna(np.log(p))
        from_p = -np.sign(beta) * special.ndtri_exp(log_p - np.log(2))
    return beta, numbers["z"].fillna(from_p).fillna(wald)
