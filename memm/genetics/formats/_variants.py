"""Variants as a genotype or GWAS file lists them, and as a model weights them."""

import gc
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

Coding = Literal["additive", "standardised", "dominant", "recessive"]


class Record(NamedTuple):
    """A variant as a file lists it. `key` lets the file's reader find it, and rises in the file."""

    key: int
    names: str  # several are separated by semicolons, as in a VCF
    chromosome: str | None
    position: int | None
    alleles: tuple[str, ...]


class ModelVariant(NamedTuple):
    names: tuple[str, ...]  # the rsid, then the varID
    chromosome: str | None
    position: int | None
    other_allele: str  # either may be "", for the genotypes to supply
    effect_allele: str
    coding: Coding = "additive"  # what the weight multiplies


class ScoreSize(NamedTuple):
    variants: int
    absolute_weight: float
    variants_on: dict[str, int]  # by chromosome


@dataclass
class Model:
    path: Path
    variants: list[ModelVariant] = field(default_factory=list)
    # gene -> index into `variants` -> weight
    weights: dict[str, dict[int, float]] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    descriptions: dict[str, str] = field(default_factory=dict)
    noun: str = "gene"  # what each entry of `weights` is
    build: str | None = None  # the genome build, where the file declares one
    phi: dict[str, float] = field(default_factory=dict)  # each gene's inflation factor
    warnings: list[str] = field(default_factory=list)
    # A polygenic score is read a chromosome at a time, so it carries the size of the whole.
    whole_score: ScoreSize | None = None

    @property
    def is_expression(self) -> bool:
        """Scores and listed SNPs are few, and the user has chosen them already."""
        return self.noun == "gene"

    def on(self, chromosomes: Collection[str]) -> "Model":
        """Leave out the genes that are known to lie elsewhere, which are most of its memory."""
        wanted = [v.chromosome is None or v.chromosome in chromosomes for v in self.variants]
        if all(wanted):
            return self
        if self.whole_score:
            ((name, terms),) = self.weights.items()
            kept = {index: weight for index, weight in terms.items() if wanted[index]}
            return replace(self, weights={name: kept}).only([name])
        return self.only(
            {gene for gene, terms in self.weights.items() if any(wanted[index] for index in terms)}
        )

    def only(self, genes: Collection[str]) -> "Model":
        indices: dict[int, int] = {}
        weights = {
            gene: {indices.setdefault(index, len(indices)): w for index, w in terms.items()}
            for gene, terms in self.weights.items()
            if gene in genes
        }
        return replace(self, variants=[self.variants[index] for index in indices], weights=weights)


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """Models are many small tuples without cycles, which the collector would scan repeatedly."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
