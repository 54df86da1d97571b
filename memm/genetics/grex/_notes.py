"""What the report says of the prediction: warnings of poor coverage, and the methods text."""

import pandas as pd

from memm._errors import input_error
from memm._tables import joined, listed
from memm.genetics._names import chromosome_order
from memm.genetics.formats._variants import Model
from memm.genetics.grex._store import StoredGrex
from memm.genetics.matching._coverage import loss_warnings
from memm.genetics.matching._overlap import BuildNote

_WELL_COVERED = 0.8
_NEAR_ZERO_SHARE = 0.05
_PALINDROMIC = {"keep": "taken to be on the strand of the variants around them", "drop": "left out"}


def coverage_warnings(
    label: str, qc: pd.DataFrame, model: Model, note: BuildNote, chromosomes: list[str] | None
) -> list[str]:
    """`qc` holds one tissue's rows of the QC table."""
    symbols = qc.dropna(subset="symbol").set_index("gene")["symbol"].to_dict()
    warnings = loss_warnings(label, qc.to_dict("records"), symbols, note, f"{model.noun}s")
    if model.whole_score:
        return warnings + _score_warnings(label, qc.iloc[0], model, chromosomes)
    if not model.is_expression:
        return warnings + _snp_warnings(label, qc)
    placed = qc[qc["chromosome"].notna()]
    total, matched = placed["variants_in_model"].sum(), placed["matched"].sum()
    if matched < _WELL_COVERED * total:
        warnings.append(
            f"{label}: the genotypes supply only {matched:,} of {total:,} model weights, and "
            f"{(placed['matched'] == 0).sum():,} of {len(placed):,} genes have none."
        )
    return warnings


def _score_warnings(
    label: str, row: pd.Series, model: Model, chromosomes: list[str] | None
) -> list[str]:
    assert model.whole_score
    if not row["missing"]:
        return []
    text = (
        f"the genotypes supply {row['matched']:,} of {row['variants_in_model']:,} variants, with "
        f"{row['weight_covered']:.1%} of the weight."
    )
    counts = model.whole_score.variants_on
    outside = sorted(counts.keys() - set(chromosomes or counts), key=chromosome_order)
    if elsewhere := sum(counts[name] for name in outside):
        names = listed(outside, 25, quote=False)
        text += f" {elsewhere:,} lie on chromosomes that are not analysed: {names}."
    if row["matched"] < _NEAR_ZERO_SHARE * (row["variants_in_model"] - elsewhere):
        fix = (
            "Use the PGS Catalog's harmonised file for the genotypes' genome build, or set `chain`."
        )
        raise input_error(model.path, text, fix)
    return [f"{label}: {text}"]


def _snp_warnings(label: str, qc: pd.DataFrame) -> list[str]:
    unused = qc[qc["matched"] == 0]
    clashing = unused["wrong_alleles"] > 0
    groups = {
        "are not in the genotypes on the chromosomes analysed": ~clashing,
        "have other alleles in the genotypes, or more than two (give both in a table)": clashing,
    }
    return [
        f"{label}: {rows.sum():,} SNPs {what}: {listed(unused['gene'][rows], 10, quote=False)}."
        for what, rows in groups.items()
        if rows.any()
    ]


def prediction_methods(grex: StoredGrex, origins: list[str], noun: str, palindromic: str) -> str:
    names = ", ".join(tissue.replace("_", " ") for tissue in grex.tissues)
    if grex.imported:
        return f"Genetically regulated expression in {names} was taken from existing tables."
    origin = joined(dict.fromkeys(origins))
    what = (
        f"Genetically regulated expression in {names} was predicted from {origin}"
        if noun == "gene"
        else f"The exposures were {noun}s, taken from genotype dosages and {origin} ({names})"
    )
    builds = dict.fromkeys(note["builds"] for note in grex.builds.values() if note["builds"])
    return " ".join(
        [
            f"{what}, after harmonising alleles; A/T and C/G variants were "
            f"{_PALINDROMIC[palindromic]}, and missing calls took the variant's mean.",
            *builds,
        ]
    )
