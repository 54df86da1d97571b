"""Summing weight × dosage for many genes in one pass over the variants, in bounded memory.

Each gene's terms are added in file order, so its sum does not depend on which other genes or
tissues are computed with it, to the last bit.
"""

import heapq
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from memm._workflow import progress
from memm.genetics.formats._variants import Model
from memm.genetics.formats.genotypes._reader import Genotypes, Request
from memm.genetics.grex._store import Batch
from memm.genetics.matching._match import Matching

logger = logging.getLogger(__name__)

_SUM_BYTES = 1_600_000_000  # for the sums of the genes that are under way


def _standardised(dosage: np.ndarray) -> np.ndarray:
    return (dosage - dosage.mean()) / (dosage.std(ddof=1) if np.ptp(dosage) > 1e-9 else np.inf)


# What a weight multiplies, where that is not the effect allele's dosage itself. As in PLINK 2.
_CODINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "standardised": _standardised,
    "dominant": lambda dosage: np.minimum(dosage, 1),
    "recessive": lambda dosage: np.maximum(dosage - 1, 0),
}


class _Term(NamedTuple):
    place: int  # in the list of requests
    weight: float
    swapped: bool  # the effect allele's dosage is 2 minus the one read
    coding: str


class _Gene(NamedTuple):
    tissue: str
    name: str
    terms: list[_Term]  # in file order


def store_sums(
    genotypes: Genotypes,
    kept: np.ndarray,
    models: dict[str, Model],
    matchings: dict[str, Matching],
    store: Batch,
    variances: dict[tuple[int, int], float] | None = None,
) -> set[int]:
    """Store every gene that has a called variant; return the keys of records without a call.

    `variances` is filled with those of the dosages, by a record's key and allele.
    """
    requests, genes = _genes(models, matchings)
    slots, people = _share_slots(genes), int(kept.sum())
    room = max(1, _SUM_BYTES // (8 * people))
    uncalled: set[int] = set()
    for first in range(0, len(slots), room):
        if first:
            logger.info("Too many genes overlap to hold at once; reading their variants again")
        uncalled |= _one_pass(
            genotypes, kept, requests, slots[first : first + room], store, variances
        )
    return {requests[place][0].key for place in uncalled}


def _genes(
    models: dict[str, Model], matchings: dict[str, Matching]
) -> tuple[list[Request], list[_Gene]]:
    records = {
        (match.record.key, match.allele): match.record
        for matching in matchings.values()
        for match in matching.matches.values()
    }
    places = {wanted: place for place, wanted in enumerate(sorted(records))}
    genes = []
    for tissue, model in models.items():
        matches = matchings[tissue].matches
        for name, weights in model.weights.items():
            terms = [
                _Term(
                    places[match.record.key, match.allele],
                    weight,
                    match.swapped,
                    model.variants[index].coding,
                )
                for index, weight in weights.items()
                if weight and (match := matches.get(index))
            ]
            if terms:
                genes.append(_Gene(tissue, name, sorted(terms)))
    return [(records[key, allele], allele) for key, allele in places], genes


def _share_slots(genes: list[_Gene]) -> list[list[_Gene]]:
    """Group genes whose variants do not interleave, to take turns at one row of memory."""
    slots: list[list[_Gene]] = []
    ends: list[tuple[int, int]] = []
    for gene in sorted(genes, key=lambda gene: gene.terms[0].place):
        if ends and ends[0][0] < gene.terms[0].place:
            _, slot = heapq.heappop(ends)
        else:
            slot = len(slots)
            slots.append([])
        slots[slot].append(gene)
        heapq.heappush(ends, (gene.terms[-1].place, slot))
    return slots


def _one_pass(
    genotypes: Genotypes,
    kept: np.ndarray,
    requests: list[Request],
    slots: list[list[_Gene]],
    store: Batch,
    variances: dict[tuple[int, int], float] | None,
) -> set[int]:
    """Write each gene as soon as its last variant is read."""
    people = int(kept.sum())
    additions: dict[int, list[tuple[np.ndarray, _Term]]] = defaultdict(list)
    endings: dict[int, list[tuple[np.ndarray, _Gene]]] = defaultdict(list)
    for row, genes in zip(np.zeros((len(slots), people)), slots, strict=True):
        for gene in genes:
            endings[gene.terms[-1].place].append((row, gene))
            for term in gene.terms:
                additions[term.place].append((row, term))
    places, uncalled = sorted(additions), set()
    dosages = _filled(genotypes.dosages([requests[place] for place in places]), kept)
    for place, (dosage, missing) in zip(progress(places, "variants"), dosages, strict=True):
        if dosage is None:
            uncalled.add(place)
        else:
            _add(dosage, missing, additions[place])
            if variances is not None:
                variances[requests[place][0].key, requests[place][1]] = float(dosage.var(ddof=1))
        for row, gene in endings.get(place, ()):
            if called := [term for term in gene.terms if term.place not in uncalled]:
                turned = [term for term in called if term.swapped and term.coding == "additive"]
                if constant := 2 * sum(term.weight for term in turned):
                    row += constant
                store.add(gene.tissue, gene.name, row)
                row.fill(0)
    return uncalled


def _add(
    dosage: np.ndarray, missing: np.ndarray | None, terms: list[tuple[np.ndarray, _Term]]
) -> None:
    coded: dict[tuple[str, bool], np.ndarray] = {}
    for row, (_, weight, swapped, coding) in terms:
        if coding == "additive":  # the constant of 2 − dosage is added when the gene ends
            daxpy(dosage, row, len(row), -weight if swapped else weight)
            continue
        if (values := coded.get((coding, swapped))) is None:
            values = coded[coding, swapped] = _CODINGS[coding](2 - dosage if swapped else dosage)
            if missing is not None:
                values[missing] = values[~missing].mean()
        daxpy(values, row, len(row), weight)


def _filled(
    dosages: Iterator[np.ndarray], kept: np.ndarray
) -> Iterator[tuple[np.ndarray | None, np.ndarray | None]]:
    """Drop the withdrawn, and give missing calls the mean; also say whose those are, if any.

    The dosage is None where nobody has a call.
    """
    everyone = kept.all()
    buffer = np.empty(kept.sum())
    for dosage in dosages:
        buffer[:] = dosage if everyone else dosage[kept]
        missing = np.isnan(buffer) if np.isnan(dosage.max()) else None
        if missing is not None:
            if missing.all():
                yield None, missing
                continue
            buffer[missing] = 0
            buffer[missing] = buffer.sum() / (len(buffer) - missing.sum())
        yield buffer, missing
