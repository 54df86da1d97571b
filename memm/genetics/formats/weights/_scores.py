"""A polygenic score from a PGS Catalog scoring file, as a model of one "gene"."""

import io
import warnings
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import TEXT, find_column, listed, open_maybe_gzipped, read_table, to_numbers
from memm.genetics._names import chromosome_name
from memm.genetics.formats._builds import build_named
from memm.genetics.formats._paths import file_label
from memm.genetics.formats._variants import Model, ModelVariant, ScoreSize

_ALLELES = "[ACGT]+"
_NOT_ONE_VARIANT = ("is_haplotype", "is_diplotype", "is_interaction")


def read_score(path: PathLike, chromosomes: Collection[str] | None = None) -> Model:
    """Hold only the variants that may lie on `chromosomes`: a score can have millions."""
    about, table = _read(path)
    name = file_label(path)
    model = Model(Path(path))

    def column(*spellings: str) -> pd.Series:
        found = find_column(table.columns, *spellings)
        return (
            table[found].astype("string").fillna("")
            if found
            else pd.Series("", table.index, "string")
        )

    def flag(name: str) -> pd.Series:
        return column(name).str.upper().isin(["TRUE", "1"])

    weights = _weights(path, table)
    harmonised = find_column(table.columns, "hm_pos") is not None
    model.build = build_named(about.get("HmPOS_build" if harmonised else "genome_build", ""))
    place = ("hm_chr", "hm_pos") if harmonised else ("chr_name", "chr_position")
    spelt = column(place[0])
    other = column("other_allele", "reference_allele")
    other = other.mask(other == "", column("hm_inferOtherAllele")).str.upper()
    variants = pd.DataFrame(
        {
            "rsid": column("hm_rsID").mask(column("hm_rsID") == "", column("rsID")),
            "chromosome": spelt.map({each: chromosome_name(each) for each in spelt.unique()}),
            "position": to_numbers(column(place[1]).replace("", pd.NA).rename(place[1]), path)
            .fillna(0)
            .astype(int),
            "other": other.where(other.str.fullmatch(_ALLELES), ""),
            "effect": column("effect_allele").str.upper(),
            "coding": np.select(
                [flag("is_dominant"), flag("is_recessive")], ["dominant", "recessive"], "additive"
            ),
            "weight": weights,
        }
    )
    counts = variants["chromosome"].value_counts().drop("", errors="ignore")
    model.whole_score = ScoreSize(len(variants), float(weights.abs().sum()), counts.to_dict())
    complex_terms = np.any([flag(each) for each in _NOT_ONE_VARIANT], axis=0)
    usable = ~complex_terms & (variants["effect"] != "")
    if ((variants["rsid"] == "") & (variants["position"] == 0)).all():
        fix = "Give the column rsID, or chr_name and chr_position."
        raise input_error(path, "does not say where its variants lie.", fix)
    if chromosomes is not None:
        usable &= variants["chromosome"].isin([*chromosomes, ""])
    kept = variants[usable]
    model.variants = [
        ModelVariant((rsid,) if rsid else (), chromosome or None, position or None, *rest)
        for rsid, chromosome, position, *rest in zip(
            *(kept[part].tolist() for part in kept.columns[:-1]), strict=True
        )
    ]
    model.weights[name] = dict(enumerate(kept["weight"].tolist()))
    if trait := about.get("trait_reported"):
        model.descriptions[name] = trait
    model.warnings = _doubts(about, weights, int(complex_terms.sum()))
    return model


def outline_score(path: PathLike, _chromosomes: Collection[str] | None) -> Model:
    """Its name, trait and size."""
    return read_score(path, ())


def _read(path: PathLike) -> tuple[dict[str, str], pd.DataFrame]:
    """The `#key=value` lines, and the table. A table without such lines may take any form."""
    try:
        with open_maybe_gzipped(path) as handle:
            text, header = io.TextIOWrapper(handle, "utf-8-sig", "replace"), []
            while (line := text.readline()).startswith(("#", '"#')):
                header.append(line.strip().strip('",;').strip().lstrip("#").partition("="))
            if not (about := {key: value for key, _, value in header if value}):
                return about, read_table(path)
            # Some of the Catalog's rows end before their empty cells, which `read_table` refuses.
            delimiter = max("\t,;", key=line.count)
            names = [name.strip('" \n') for name in line.split(delimiter)]
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                table = pd.read_csv(text, sep=delimiter, names=names, dtype=TEXT, index_col=False)
        return about, table.dropna(how="all").apply(lambda column: column.str.strip())
    except MemmError:
        raise
    except Exception as error:  # from the decompressor or the parser
        fix = "Check the path, or download the scoring file again."
        raise input_error(path, f"cannot be read ({str(error).strip()}).", fix) from error


def _weights(path: PathLike, table: pd.DataFrame) -> pd.Series:
    names = [find_column(table.columns, name) for name in ("effect_weight", "effect_allele")]
    if not all(names) or table.empty:
        raise input_error(
            path,
            "is not a scoring file with rows of effect_allele and effect_weight; its columns are "
            f"{listed(table.columns, 12)}.",
            "Give a tab-separated file from the PGS Catalog. Weights for each dosage are not read.",
        )
    weights = to_numbers(table[names[0]], path)
    if weights.isna().any():
        cause = f"has no effect_weight in data row {weights.isna().argmax() + 1:,}."
        raise input_error(path, cause, "Download it again, or remove the row.")
    return weights


def _doubts(about: dict[str, str], weights: pd.Series, complex_terms: int) -> list[str]:
    doubts = []
    if complex_terms:
        doubts.append(
            f"{complex_terms:,} weights of haplotypes or interactions cannot be scored, and count "
            "as missing."
        )
    if (declared := about.get("variants_number", "")).isdigit() and int(declared) != len(weights):
        doubts.append(
            f"The file has {len(weights):,} variants, but its header declares {int(declared):,}. "
            "It may be cut short."
        )
    if about.get("weight_type", "").upper() in ("OR", "HR", "ODDS RATIO") and (weights > 0).all():
        doubts.append(
            "The weights are declared as ratios, and were summed as they are. Take their "
            "logarithms first, unless that has been done."
        )
    return doubts
