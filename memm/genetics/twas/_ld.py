"""Linkage disequilibrium (LD) for a TWAS on summary statistics: from files, or from genotypes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm.genetics._names import gene_key
from memm.genetics._settings import TwasJobSettings
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._covariance import GeneCovariance, read_covariances
from memm.genetics.formats._variants import Model, ModelVariant
from memm.genetics.formats.genotypes._registry import find_genotypes
from memm.genetics.grex._predict import is_shared, predict_grex
from memm.genetics.grex._store import StoredGrex
from memm.genetics.matching._coverage import loss_warnings
from memm.genetics.matching._matcher import Matcher


@dataclass
class Term:
    """A model variant with its GWAS result, signed for the model's effect allele."""

    variant: ModelVariant
    weight: float
    beta: float
    z: float
    n: float


Terms = dict[str, dict[str, list[Term]]]  # by tissue, then by gene key


class TissueLd(NamedTuple):
    """One gene in one tissue, with the terms whose LD is known."""

    terms: list[Term]
    weights: np.ndarray  # for each copy of the effect allele
    variances: np.ndarray  # of the dosages
    grex_variance: float


class CovarianceFiles:
    """PredictDB's: one for each tissue, and one across tissues."""

    methods = ""

    def __init__(self, terms: Terms, own: Sequence[PathLike], across: PathLike | None) -> None:
        self._terms, self._across = terms, across
        self._own = dict(zip(terms, own, strict=True))
        self.warnings: list[str] = []

    def in_tissue(self, tissue: str) -> Iterator[tuple[str, TissueLd]]:
        terms, any_covered = self._terms[tissue], False
        for key, covariance in read_covariances(self._own[tissue], terms):
            covered, places = _covered(terms[key], covariance)
            matrix = covariance.matrix[np.ix_(places, places)]
            weights = _per_allele(covered, np.diag(matrix))
            any_covered |= bool(covered)
            yield key, TissueLd(covered, weights, np.diag(matrix), weights @ matrix @ weights)
        if terms and not any_covered:
            raise _foreign_covariance(self._own[tissue])

    def correlations(self, tissues: dict[str, list[str]]) -> dict[str, np.ndarray]:
        """Of each gene's GReX between the given tissues."""
        assert self._across
        found = {}
        for key, covariance in read_covariances(self._across, tissues):
            weights = np.zeros((len(tissues[key]), len(covariance.places)))
            for row, tissue in zip(weights, tissues[key], strict=True):
                covered, places = _covered(self._terms[tissue][key], covariance)
                np.add.at(
                    row,
                    np.array(places, int),
                    _per_allele(covered, np.diag(covariance.matrix)[places]),
                )
            used = weights.any(axis=0)
            between = weights[:, used] @ covariance.matrix[np.ix_(used, used)] @ weights[:, used].T
            with np.errstate(divide="ignore", invalid="ignore"):
                correlation = between / np.sqrt(np.outer(np.diag(between), np.diag(between)))
            if np.isfinite(correlation).all():
                found[key] = correlation
        if not found:
            raise _foreign_covariance(self._across)
        return found


class ReferenceGenotypes:
    """All that the tests need of the covariance Γ is its diagonal, and wᵀΓv for pairs of tissues.

    That is the covariance of the reference's own GReX, so Γ itself is never formed.
    """

    def __init__(
        self,
        terms: Terms,
        models: dict[str, Model],
        twas: TwasJobSettings,
        scratch: Path,
        withdrawals: Sequence[PathLike],
    ) -> None:
        reference = twas["reference"]
        chain = Chain(reference["chain"]) if "chain" in reference else None
        models = {tissue: _restricted(model, terms[tissue]) for tissue, model in models.items()}
        self._terms = terms
        self._variances: dict[tuple[str, ModelVariant], float] = {}
        sources: list[tuple[str, str]] = []
        for name in twas["chromosomes"]:
            own = {tissue: model.on([name]) for tissue, model in models.items()}
            if not any(model.variants for model in own.values()):
                continue
            predict_grex(
                find_genotypes(reference["genotypes"], name, reference.get("samples")),
                Matcher(own, chain, "auto", twas["palindromic"], "twas.reference.chain"),
                out := str(scratch / f"{name}.parquet"),
                chromosome=name,
                shared_file=is_shared(reference["genotypes"], twas["chromosomes"]),
                withdrawals=withdrawals,
                variances=self._variances,
            )
            sources += [(out, tissue) for tissue in models]
        if not sources:
            raise MemmError("The GWAS has none of the weights' variants on genetics.chromosomes.")
        self._grex = StoredGrex(sources)
        people = len(self._grex.people)
        self.methods = f"LD was computed from the reference genotypes of {people:,} people."
        self.warnings = [f"LD reference, {text}" for text in dict.fromkeys(self._grex.warnings)]
        for tissue, model in models.items():
            rows = [row for row in self._grex.qc if row["tissue"] == tissue]
            note = self._grex.builds[tissue]
            self.warnings += loss_warnings(
                f"LD reference, {tissue}", rows, model.symbols, note, f"{model.noun}s"
            )

    def in_tissue(self, tissue: str) -> Iterator[tuple[str, TissueLd]]:
        for key, terms in self._terms[tissue].items():
            if self._grex.predicts(key, tissue):
                covered = [term for term in terms if (tissue, term.variant) in self._variances]
                variances = np.array([self._variances[tissue, term.variant] for term in covered])
                variance = self._grex.read(key)[tissue].var(ddof=1)
                yield key, TissueLd(covered, _per_allele(covered, variances), variances, variance)

    def correlations(self, tissues: dict[str, list[str]]) -> dict[str, np.ndarray]:
        return {
            key: np.corrcoef(itemgetter(*names)(self._grex.read(key)))
            for key, names in tissues.items()
        }


def _restricted(model: Model, terms: dict[str, list[Term]]) -> Model:
    """Only the weights that have a GWAS result."""
    weights = {}
    for gene, own in model.weights.items():
        if wanted := {term.variant for term in terms.get(gene_key(gene), ())}:
            weights[gene] = {i: weight for i, weight in own.items() if model.variants[i] in wanted}
    return replace(model, weights=weights).only(weights)


def _per_allele(terms: list[Term], variances: np.ndarray) -> np.ndarray:
    standardised = np.array([term.variant.coding == "standardised" for term in terms], bool)
    deviations = np.where(variances > 1e-18, np.sqrt(variances), np.inf)
    return np.array([term.weight for term in terms]) / np.where(standardised, deviations, 1)


def _covered(terms: list[Term], covariance: GeneCovariance) -> tuple[list[Term], list[int]]:
    placed = [(term, covariance.place_of(term.variant.names)) for term in terms]
    return [t for t, p in placed if p is not None], [p for _, p in placed if p is not None]


def _foreign_covariance(path: PathLike) -> MemmError:
    return input_error(
        path,
        "lacks the covariances of the models' genes and variants.",
        "Use the covariance file of the same PredictDB release and kind of model, or "
        "twas.reference.",
    )
