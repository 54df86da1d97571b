"""Matching a model's variants to the records of a genotype or GWAS file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from memm.genetics.formats._variants import Model, ModelVariant, Record
from memm.genetics.matching._alleles import is_palindromic, is_snp, orient

# Builds count as the same when this share of the variants matched by name lie at the same place.
_SAME_BUILD_SHARE = 0.9


class Match(NamedTuple):
    record: Record
    allele: int
    swapped: bool
    flipped: bool
    by_position: bool


@dataclass
class Matching:
    """One model's matches, keyed like its weights, and the evidence on whether to trust them."""

    matches: dict[int, Match] = field(default_factory=dict)
    wrong_alleles: set[int] = field(default_factory=set)
    palindromic_dropped: set[int] = field(default_factory=set)
    lost_to_build: set[int] = field(default_factory=set)  # could not be sought by position
    strand_inferred: set[int] = field(default_factory=set)  # A/T or C/G, taken as flipped
    strand_unsure: set[int] = field(default_factory=set)
    repeated: int = 0
    reversed_indels: int = 0  # matched by place alone, against the order of most SNPs
    used_names: bool = False
    used_positions: bool = False
    # What the positions of the variants that match by id show; neither, if none does.
    builds_differ: bool = False
    builds_agree: bool = False


class Candidates:
    """The records that share a name or a place with some model variant, from one pass."""

    def __init__(self, variants: Sequence[ModelVariant], records: Iterable[Record]) -> None:
        names = {name for variant in variants for name in variant.names}
        positions = {variant.position for variant in variants} - {None}
        self.by_name: dict[str, list[Record]] = defaultdict(list)
        self.by_locus: dict[tuple[str | None, int | None], list[Record]] = defaultdict(list)
        self.spans: dict[str | None, list[int]] = {}
        self.example: Record | None = None
        self.count = 0
        for record in records:
            _, listed, chromosome, position, _ = record
            self.count += 1
            self.example = self.example or record
            for name in listed.split(";"):
                if name in names:
                    self.by_name[name].append(record)
            if position is None:
                continue
            if position in positions:
                self.by_locus[chromosome, position].append(record)
            span = self.spans.get(chromosome) or self.spans.setdefault(chromosome, [position] * 2)
            if position > span[1]:
                span[1] = position
            elif position < span[0]:
                span[0] = position

    @property
    def lacks_chromosomes(self) -> bool:
        """Whether a record that some model may want names no chromosome."""
        groups = (*self.by_name.values(), *self.by_locus.values())
        return any(record.chromosome is None for records in groups for record in records)

    def assume_chromosome(self, chromosome: str) -> None:
        """Let the records that name no chromosome be found by position on this one."""
        for (own, position), records in list(self.by_locus.items()):
            if own is None:
                self.by_locus[chromosome, position] += records
        if span := self.spans.pop(None, None):
            both = span + self.spans.get(chromosome, [])
            self.spans[chromosome] = [min(both), max(both)]

    def named(self, variant: ModelVariant) -> list[Record]:
        return [
            record
            for name in variant.names
            for record in self.by_name.get(name, ())
            if record.chromosome == variant.chromosome
            or None in (record.chromosome, variant.chromosome)
        ]

    def placed(self, variant: ModelVariant) -> list[Record]:
        if variant.chromosome is None:
            return []
        return self.by_locus.get((variant.chromosome, variant.position), [])


def match_model(
    model: Model, candidates: Candidates, match_by: str = "auto", palindromic: str = "keep"
) -> Matching:
    """Match by name, then by position unless the names show that the genome builds differ."""
    matching = Matching(used_names=match_by != "position")
    options: dict[int, list[Match]] = {}
    if match_by != "position":
        for index, variant in enumerate(model.variants):
            _consider(index, variant, candidates.named(variant), False, options, matching)
        same_place = _same_place(model, options)
        matching.builds_differ = sum(same_place) < _SAME_BUILD_SHARE * len(same_place)
        matching.builds_agree = bool(same_place) and not matching.builds_differ
    if match_by == "position" or (match_by == "auto" and not matching.builds_differ):
        matching.used_positions = True
        for index, variant in enumerate(model.variants):
            if index not in options:
                _consider(index, variant, candidates.placed(variant), True, options, matching)
    reference_last = _is_reference_last(model, options)
    for index, choices in options.items():
        variant = model.variants[index]
        if palindromic == "drop" and is_palindromic(variant.other_allele, variant.effect_allele):
            matching.palindromic_dropped.add(index)
        elif len(choices) == 1:
            matching.matches[index] = choices[0]
        else:
            ranks = {choice: _rank(choice, variant, reference_last) for choice in choices}
            best = min(ranks.values())
            tied = sorted(choice for choice, rank in ranks.items() if rank == best)
            matching.matches[index] = tied[0]
            matching.repeated += len(tied) > 1
    matching.reversed_indels = sum(
        len(model.variants[index].other_allele) != len(model.variants[index].effect_allele)
        for index, match in matching.matches.items()
        if match.by_position and match.swapped != reference_last
    )
    matching.wrong_alleles -= options.keys()
    return matching


def _consider(
    index: int,
    variant: ModelVariant,
    records: list[Record],
    by_position: bool,
    options: dict[int, list[Match]],
    matching: Matching,
) -> None:
    for record in records:
        if orientation := orient(variant.other_allele, variant.effect_allele, record.alleles):
            options.setdefault(index, []).append(Match(record, *orientation, by_position))
        else:
            matching.wrong_alleles.add(index)


def _same_place(model: Model, options: dict[int, list[Match]]) -> list[bool]:
    return [
        any(choice.record.position == position for choice in choices)
        for index, choices in options.items()
        if (position := model.variants[index].position) and choices[0].record.position
    ]


def _is_reference_last(model: Model, options: dict[int, list[Match]]) -> bool:
    swaps = [
        choices[0].swapped
        for index, choices in options.items()
        if is_snp(model.variants[index].other_allele, model.variants[index].effect_allele)
    ]
    return 2 * sum(swaps) > len(swaps)


def _rank(choice: Match, variant: ModelVariant, reference_last: bool) -> tuple[bool, ...]:
    # An insertion A>AT and a deletion AT>A can share a place; only the order tells them apart.
    return (
        choice.flipped,
        choice.record.position != variant.position,
        choice.swapped != reference_last,
    )


def with_alleles(model: Model, candidates: Candidates) -> Model:
    """Take from the file the alleles that a SNP list or a polygenic score leaves out."""
    if all(variant.other_allele for variant in model.variants):
        return model
    return replace(model, variants=[_completed(each, candidates) for each in model.variants])


def _completed(variant: ModelVariant, candidates: Candidates) -> ModelVariant:
    """The variant stays incomplete, and so unmatched, unless the file allows one reading."""
    if variant.other_allele:
        return variant
    pairs = set()  # of the other allele and the effect allele
    for record in candidates.named(variant) or candidates.placed(variant):
        first, *others = (allele.upper() for allele in record.alleles)
        for other in others:
            if variant.effect_allele in ("", other):
                pairs.add((first, other))
            elif variant.effect_allele == first:
                pairs.add((other, first))
    if len(pairs) != 1:
        return variant
    ((other, effect),) = pairs
    return variant._replace(other_allele=other, effect_allele=effect)
