"""How much of each gene's model was matched: the QC rows, and the warnings drawn from them."""

from collections.abc import Collection, Mapping, Sequence
from statistics import median_low
from typing import Any

from memm._tables import listed
from memm.genetics.formats._variants import Model
from memm.genetics.matching._alleles import is_palindromic
from memm.genetics.matching._match import Matching
from memm.genetics.matching._overlap import BuildNote

COUNTS = ("matched", "by_position", "swapped", "flipped", "palindromic", "wrong_alleles")
LOSSES = ("lost_to_build", "strand_inferred", "strand_unsure")

_MOST_NAMED = 10

Row = dict[str, Any]


def gene_rows(model: Model, matching: Matching, chromosomes: Collection[str] | None) -> list[Row]:
    """Describe each gene that lies on `chromosomes` (None: anywhere) or has a match there."""
    matches, variants, score = matching.matches, model.variants, model.whole_score
    kinds = {
        "matched": set(matches),
        "by_position": {index for index, match in matches.items() if match.by_position},
        "swapped": {index for index, match in matches.items() if match.swapped},
        "flipped": {index for index, match in matches.items() if match.flipped},
        "palindromic": {
            index
            for index in matches
            if is_palindromic(variants[index].other_allele, variants[index].effect_allele)
        },
        "wrong_alleles": matching.wrong_alleles,
        "lost_to_build": {
            index
            for index in matching.lost_to_build
            if chromosomes is None or variants[index].chromosome in chromosomes
        },
        "strand_inferred": matching.strand_inferred,
        "strand_unsure": matching.strand_unsure,
    }
    rows = []
    for gene, weights in model.weights.items():
        matched = [index for index in weights if index in matches]
        records = [matches[index].record for index in matched]
        home = next(filter(None, (variants[index].chromosome for index in weights)), None)
        home = home or (records[0].chromosome if records else None)
        if not (matched or score or chromosomes is None or home in chromosomes):
            continue
        positions = [record.position for record in records if record.position]
        covered = sum([abs(weights[index]) for index in matched])
        total = score.absolute_weight if score else sum(map(abs, weights.values()))
        rows.append(
            {
                "gene": gene,
                "chromosome": None if score else home,
                "position": median_low(positions) if positions and not score else None,
                "variants_in_model": score.variants if score else len(weights),
                **{kind: len(kinds[kind].intersection(weights)) for kind in (*COUNTS, *LOSSES)},
                "weight_covered": covered / (total or 1),
            }
        )
        if len(weights) == len(matched) == 1:
            rows[-1]["effect_allele"] = variants[matched[0]].effect_allele
    return rows


def loss_warnings(
    label: str,
    rows: Sequence[Row],
    symbols: Mapping[str, str],
    note: BuildNote,
    nouns: str = "genes",
) -> list[str]:
    """Name the genes that lose weights to the genome build, or whose strand is in question."""

    def names(genes: list[Row], with_share: bool = False) -> str:
        shares = (
            f" ({row['weight_covered']:.0%} of its weight is left)" * with_share for row in genes
        )
        named = (symbols.get(row["gene"], row["gene"]) for row in genes)
        return listed(map(str.__add__, named, shares), _MOST_NAMED, quote=False)

    def total(kind: str) -> tuple[int, list[Row]]:
        genes = sorted((row for row in rows if row[kind]), key=lambda row: row["weight_covered"])
        return int(sum(row[kind] for row in genes)), genes

    warnings = []
    count, genes = total("lost_to_build")
    if count:
        size = int(sum(row["variants_in_model"] for row in rows))
        parts = [
            f"{label}: {count:,} of {size:,} weights have no match by id and could not be sought "
            "by position.",
            note["builds"],
        ]
        if gone := [row for row in genes if not row["matched"]]:
            parts.append(
                f"{nouns.capitalize()} that lose every weight ({len(gone):,}): {names(gone)}."
            )
        if reduced := [row for row in genes if row["matched"]]:
            parts.append(
                f"{nouns.capitalize()} that lose some ({len(reduced):,}): {names(reduced, True)}."
            )
        warnings.append(" ".join(filter(None, [*parts, note["fix"]])))
    count, genes = total("strand_inferred")
    if count:
        warnings.append(
            f"{label}: {count:,} weights at A/T or C/G variants were taken to be on the other "
            f"strand, as the variants around them are, in {names(genes)}."
        )
    count, genes = total("strand_unsure")
    if count:
        fix = "Set `palindromic` to drop to leave such variants out."
        if note["unlifted"]:
            fix = f"They may lie in a stretch that is reversed between the builds. {note['fix']}"
        warnings.append(
            f"{label}: {count:,} weights at A/T or C/G variants may have the wrong sign, since the "
            f"strand is unclear there, in {names(genes)}. {fix}"
        )
    return warnings
