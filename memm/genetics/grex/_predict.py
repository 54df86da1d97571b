"""Genetically regulated expression: the sum of weight × effect-allele dosage, for each gene."""

import logging
from collections.abc import Collection, Sequence

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm.genetics._batches import Member, record_batch
from memm.genetics._settings import GeneticsSettings, chromosomes_of
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._paths import PLACEHOLDER
from memm.genetics.formats._variants import Model, ModelVariant, without_cycle_collection
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import Genotypes
from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.grex._store import Batch, new_batch
from memm.genetics.grex._sums import store_sums
from memm.genetics.matching._coverage import gene_rows
from memm.genetics.matching._match import Candidates
from memm.genetics.matching._matcher import Matcher
from memm.genetics.matching._overlap import Overlap

logger = logging.getLogger(__name__)


@without_cycle_collection()
def predict_batch(
    genetics: GeneticsSettings,
    chromosome: str,
    members: dict[str, Member],
    out: PathLike,
    withdrawals: Sequence[PathLike] = (),
) -> None:
    """Compute one chromosome's batch of tissues, and record that it exists."""
    if not members:
        raise MemmError("The genotypes or models changed during the run. Run it again.")
    models = {label: member.weights.read([chromosome]) for label, member in members.items()}
    chain = Chain(genetics["chain"]) if genetics.get("chain") else None
    predict_grex(
        find_genotypes(genetics["genotypes"], chromosome, genetics.get("samples")),
        Matcher(models, chain, genetics["match_by"], genetics["palindromic"]),
        out,
        chromosome=chromosome,
        shared_file=is_shared(genetics["genotypes"], chromosomes_of(genetics)),
        withdrawals=withdrawals,
    )
    record_batch(members, out)


def is_shared(pattern: PathLike, chromosomes: Collection[str]) -> bool:
    """Whether one file serves for several chromosomes."""
    return len(chromosomes) > 1 and PLACEHOLDER not in str(pattern)


def predict_grex(
    files: GenotypeFiles,
    matcher: Matcher,
    out: PathLike | None = None,
    *,
    chromosome: str | None = None,
    shared_file: bool = False,
    withdrawals: Sequence[PathLike] = (),
    variances: dict[tuple[str, ModelVariant], float] | None = None,
) -> Batch:
    """Compute the GReX of all the matcher's tissues, decoding each variant once.

    `variances` is filled with that of each tissue's matched variants.
    """
    with open_genotypes(files) as genotypes:
        people, kept = genotypes.people(withdrawals)
        logger.info("%s: %d people; listing its variants", files.data, len(people))
        candidates = matcher.candidates(genotypes.records(chromosome), chromosome)
        require_records(candidates, genotypes, chromosome, shared_file)
        overlaps = matcher.match(candidates, genotypes.build)
        for tissue, overlap in overlaps.items():
            require_overlap(overlap, files.data, chromosome)
            logger.info("%s: %d variants matched", tissue, len(overlap.matching.matches))
        models = {tissue: overlap.model for tissue, overlap in overlaps.items()}
        matchings = {tissue: overlap.matching for tissue, overlap in overlaps.items()}
        held = {name for name in candidates.spans if name} if None not in candidates.spans else None
        by_record: dict[tuple[int, int], float] | None = None if variances is None else {}
        with new_batch(out, people, withdrawn=len(kept) - len(people)) as batch:
            uncalled = store_sums(genotypes, kept, models, matchings, batch, by_record)
            for tissue, overlap in overlaps.items():
                matching = overlap.matching
                batch.builds[tissue] = overlap.build_note()
                batch.warnings[tissue] = [f"{tissue}: {note}" for note in overlap.warnings()]
                batch.warnings[tissue] += genotypes.warnings()
                matching.matches = {
                    index: match
                    for index, match in matching.matches.items()
                    if match.record.key not in uncalled
                }
                batch.qc[tissue] = gene_rows(
                    overlap.model, matching, [chromosome] if chromosome else held
                )
                if variances is not None and by_record:
                    variances |= {
                        (tissue, matcher.models[tissue].variants[index]): by_record[place]
                        for index, match in matching.matches.items()
                        if (place := (match.record.key, match.allele)) in by_record
                    }
    return batch


def require_overlap(overlap: Overlap, path: PathLike, chromosome: str | None) -> None:
    if not overlap.model.is_expression:  # one chromosome may hold a single variant of a score
        overlap.require_same_build(path)
    elif has_variants_on(overlap.model, chromosome):
        overlap.require_enough(path)


def has_variants_on(model: Model, chromosome: str | None) -> bool:
    """Whether to expect matches. A model without positions is taken to cover the autosomes."""
    if not chromosome:
        return True
    places = (chromosome, None) if chromosome.isdigit() else (chromosome,)
    return any(variant.chromosome in places for variant in model.variants)


def require_records(
    candidates: Candidates, genotypes: Genotypes, chromosome: str | None, shared_file: bool = False
) -> None:
    if shared_file and candidates.lacks_chromosomes:
        raise input_error(
            genotypes.files.data,
            "has variants that name no chromosome, and is given for several chromosomes.",
            "Put {chromosome} in the file's name, or list only its own in genetics.chromosomes.",
        )
    if candidates.count:
        return
    first = next(genotypes.records(None), None)
    if first is None:
        raise input_error(genotypes.files.data, "has no variant.", "Check the file.")
    raise input_error(
        genotypes.files.data,
        f"has no variant on chromosome {chromosome}; it starts on {first.chromosome!r}.",
        "List only the chromosomes that you have, in genetics.chromosomes.",
    )
