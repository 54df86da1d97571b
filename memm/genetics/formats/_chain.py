"""Moving a model's variants to another genome build through a UCSC or Ensembl chain file."""

from dataclasses import replace
from pathlib import Path

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import open_maybe_gzipped
from memm.genetics._names import chromosome_name
from memm.genetics.formats._builds import build_of_lengths
from memm.genetics.formats._variants import Model, ModelVariant
from memm.genetics.matching._alleles import complement, is_snp


class Chain:
    def __init__(self, path: PathLike) -> None:
        from pyliftover import LiftOver

        try:
            # Given an open file rather than build names, the library downloads nothing.
            with open_maybe_gzipped(path) as handle:
                self._chain = LiftOver(handle)
        except Exception as error:  # the library raises bare Exceptions
            fix = "Give a complete chain file, such as UCSC's hg38ToHg19.over.chain.gz."
            raise input_error(path, f"is not a readable chain file ({error}).", fix) from error
        self._spelling = {
            chromosome_name(name): name for name in self._chain.chain_file.chain_index
        }
        if not self._spelling:
            fix = "Give a chain file, such as UCSC's hg38ToHg19.over.chain.gz."
            raise input_error(path, "holds no chain.", fix)
        chains = self._chain.chain_file.chains
        self.name = Path(path).name
        self.source_build = build_of_lengths(chain.source_size for chain in chains)
        self.target_build = build_of_lengths(chain.target_size for chain in chains)

    def starts_on(self, build: str | None) -> bool:
        """False only where both builds are known, as for a score that needs no lifting."""
        return None in (build, self.source_build) or build == self.source_build

    def lift(self, model: Model) -> Model:
        return replace(model, variants=list(map(self._lift, model.variants)))

    def _lift(self, variant: ModelVariant) -> ModelVariant:
        """A variant without one sure place on its own chromosome keeps only its names."""
        if variant.position is None or variant.chromosome is None:
            return variant
        unplaced = variant._replace(position=None)
        source = self._spelling.get(variant.chromosome)
        places = self._chain.convert_coordinate(source, variant.position - 1) or []
        if len(places) != 1 or chromosome_name(places[0][0]) != variant.chromosome:
            return unplaced
        _, offset, strand, _ = places[0]
        if strand == "+":
            return variant._replace(position=offset + 1)
        if not is_snp(variant.other_allele, variant.effect_allele):
            return unplaced  # a reversed indel needs a new anchor base, hence the genome itself
        return variant._replace(
            position=offset + 1,
            other_allele=complement(variant.other_allele),
            effect_allele=complement(variant.effect_allele),
        )
