"""Variants as a genotype or GWAS file lists them, and as a model weights them."""

import gc
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple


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
    other_allele: str
    effect_allele: str


@dataclass
class Model:
    path: Path
    variants: list[ModelVariant] = field(default_factory=list)
    # gene -> index into `variants` -> weight
    weights: dict[str, dict[int, float]] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    lifted: bool = False

    def on(self, chromosomes: Collection[str]) -> "Model":
        """Leave out the genes that are known to lie elsewhere, which are most of its memory."""
        wanted = [v.chromosome is None or v.chromosome in chromosomes for v in self.variants]
        if all(wanted):
            return self
        indices: dict[int, int] = {}
        weights = {
            gene: {indices.setdefault(index, len(indices)): w for index, w in terms.items()}
            for gene, terms in self.weights.items()
            if any(wanted[index] for index in terms)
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
