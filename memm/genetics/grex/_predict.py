"""Genetically regulated expression: the sum of weight × effect-allele dosage, for each gene."""

import logging

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm.genetics._plan import record_batch
from memm.genetics._settings import GeneticsSettings
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._variants import Model, without_cycle_collection
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import Genotypes
from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.formats.weights._find import find_model
from memm.genetics.formats.weights._predictdb import read_model
from memm.genetics.grex._store import write_grex
from memm.genetics.grex._sums import store_sums
from memm.genetics.matching._coverage import Overlap, gene_rows
from memm.genetics.matching._match import Candidates, match_model

logger = logging.getLogger(__name__)


@without_cycle_collection()
def predict_batch(
    genetics: GeneticsSettings, chromosome: str, members: dict[str, str], out: PathLike
) -> None:
    """Compute one chromosome's batch of tissues, and record that it exists."""
    if not members:
        raise MemmError("The genotypes or models changed during the run. Run it again.")
    predict_grex(
        find_genotypes(genetics["genotypes"], chromosome, genetics.get("samples")),
        {
            tissue: read_model(find_model(genetics["models"], tissue)).on([chromosome])
            for tissue in members
        },
        out,
        chromosome=chromosome,
        chain=genetics.get("chain"),
        match_by=genetics["match_by"],
        palindromic=genetics["palindromic"],
    )
    record_batch(members, out)


def predict_grex(
    files: GenotypeFiles,
    models: dict[str, Model],
    out: PathLike,
    *,
    chromosome: str | None = None,
    chain: PathLike | None = None,
    match_by: str = "auto",
    palindromic: str = "keep",
) -> None:
    """Store the GReX of all the tissues in `models`, decoding each variant once."""
    if chain:
        lifter = Chain(chain)
        models = {tissue: lifter.lift(model) for tissue, model in models.items()}
    with open_genotypes(files) as genotypes:
        people, kept = genotypes.people()
        logger.info("%s: %d people; listing its variants", files.data, len(people))
        candidates = Candidates(models.values(), genotypes.records(chromosome))
        require_records(candidates, genotypes, chromosome)
        matchings = {
            tissue: match_model(model, candidates, match_by, palindromic)
            for tissue, model in models.items()
        }
        with write_grex(out, people, withdrawn=len(kept) - len(people)) as store:
            for tissue, model in models.items():
                overlap = Overlap(model, candidates, matchings[tissue])
                if has_variants_on(model, chromosome):
                    overlap.require_enough(files.data)
                store.warnings[tissue] = [f"{tissue}: {note}" for note in overlap.warnings()]
                logger.info("%s: %d variants matched", tissue, len(matchings[tissue].matches))
            uncalled = store_sums(genotypes, kept, models, matchings, store)
            for tissue, model in models.items():
                matching = matchings[tissue]
                matching.matches = {
                    index: match
                    for index, match in matching.matches.items()
                    if match.record.key not in uncalled
                }
                store.qc[tissue] = gene_rows(model, matching, chromosome)


def has_variants_on(model: Model, chromosome: str | None) -> bool:
    """Whether to expect matches. A model without positions is taken to cover the autosomes."""
    if not chromosome:
        return True
    places = (chromosome, None) if chromosome.isdigit() else (chromosome,)
    return any(variant.chromosome in places for variant in model.variants)


def require_records(candidates: Candidates, genotypes: Genotypes, chromosome: str | None) -> None:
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
