"""Predicting outside the workflow, for `memm grex` and the Python interface."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import CHROMOSOMES, chromosome_name, chromosome_order, gene_key
from memm.genetics._settings import MatchBy, Palindromic
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._paths import PLACEHOLDER, file_label
from memm.genetics.formats._variants import Model, without_cycle_collection
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._registry import chromosomes_with_files, find_genotypes
from memm.genetics.formats.weights._find import tissue_of
from memm.genetics.formats.weights._registry import MODEL_ENDINGS, weights_in
from memm.genetics.grex._genes import tabulate_genes
from memm.genetics.grex._predict import predict_grex
from memm.genetics.grex._store import Batch, StoredGrex
from memm.genetics.matching._matcher import Matcher


@dataclass
class Prediction:
    grex: StoredGrex
    models: dict[str, Model]
    genes: pd.DataFrame
    qc: pd.DataFrame
    notes: list[str]
    warnings: list[str]

    def columns(self, tissue: str) -> dict[str, np.ndarray]:
        keys = {gene: gene_key(gene) for gene in self.models[tissue].weights}
        return {
            gene: self.grex.read(key)[tissue]
            for gene, key in keys.items()
            if self.grex.predicts(key, tissue)
        }


def label_of(model: PathLike) -> str:
    return tissue_of(Path(model)) if Path(model).suffix in MODEL_ENDINGS else file_label(model)


def genotype_files(
    pattern: PathLike, chromosome: str | None, samples: PathLike | None
) -> dict[str | None, GenotypeFiles]:
    """By chromosome: the one asked for, each that has a file, or None for a single file."""
    names: Sequence[str | None] = [None]
    if chromosome:
        names = [chromosome_name(chromosome)]
    elif PLACEHOLDER in str(pattern) and not (names := chromosomes_with_files(pattern)):
        raise input_error(pattern, "fits no file for any chromosome.", "Check the path.")
    return {name: find_genotypes(pattern, name, samples) for name in names}


@without_cycle_collection()
def predict_in_memory(
    genotypes: PathLike,
    paths: Mapping[str, PathLike],
    samples: PathLike | None,
    chromosome: str | None,
    chain: PathLike | None,
    match_by: str,
    palindromic: str,
) -> Prediction:
    require_choice("match_by", match_by, get_args(MatchBy))
    require_choice("palindromic", palindromic, get_args(Palindromic))
    asked = [chromosome_name(chromosome)] if chromosome else None
    models = {label: weights_in(path).read(asked) for label, path in paths.items()}
    lifter = Chain(chain) if chain else None
    files = genotype_files(genotypes, chromosome, samples)
    sources: list[tuple[Batch, str]] = []
    for name, each in files.items():
        own = {label: model.on([name]) if name else model for label, model in models.items()}
        batch = predict_grex(each, Matcher(own, lifter, match_by, palindromic), chromosome=name)
        sources += [(batch, label) for label in models]
    grex = StoredGrex(sources)
    for label, model in models.items():
        if not any(grex.predicts(gene_key(gene), label) for gene in model.weights):
            fix = (
                "Use genotypes of a chromosome on which it has variants, with the same ids or "
                "genome build."
            )
            raise input_error(
                paths[label], f"has no {model.noun} that {genotypes} can predict.", fix
            )
    by_pattern = not asked and None not in files
    genes, qc, warnings = tabulate_genes(grex, models, chromosomes=asked, every_gene=by_pattern)
    notes = list(dict.fromkeys(note["builds"] for note in grex.builds.values() if note["builds"]))
    if not asked:
        held = set(files) if by_pattern else set(qc["chromosome"].dropna())
        # A file of one chromosome is meant to leave the others out.
        (warnings if by_pattern or len(held) > 1 else notes).extend(
            _left_out(models, held, by_pattern)
        )
    if grex.withdrawn:
        warnings.append(f"{grex.withdrawn:,} people with negative IDs were left out.")
    if grex.incomplete:
        warnings.append(f"{grex.incomplete:,} people who are not in every file were left out.")
    return Prediction(grex, models, genes, qc, notes, warnings)


def _left_out(
    models: dict[str, Model], held: Collection[str | None], by_pattern: bool
) -> Iterator[str]:
    for label, model in models.items():
        if model.whole_score and not by_pattern:
            continue  # its own warning counts what is missing
        placed = {variant.chromosome for variant in model.variants if variant.chromosome}
        if not placed and model.is_expression and by_pattern:
            placed = set(CHROMOSOMES[:22])
        if absent := placed.difference(held):
            names = listed(sorted(absent, key=chromosome_order), 25, quote=False)
            why = "no genotype file was found for" if by_pattern else "the genotypes do not hold"
            yield f"{label}: {why} chromosomes {names}, so the weights there were left out."


def require_choice(option: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise MemmError(f"{option} is {value!r}. Choose from {', '.join(choices)}.")
