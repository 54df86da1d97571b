"""Summing weight × dosage for many genes in one pass over the variants, in bounded memory.

Each gene's terms are added in file order, so its sum does not depend on which other genes or
tissues are computed with it, to the last bit.
"""

import heapq
import logging
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from memm._workflow import progress
from memm.genetics.formats._variants import Model
from memm.genetics.formats.genotypes._reader import Genotypes, Request
from memm.genetics.grex._store import GrexWriter
from memm.genetics.matching._match import Matching

logger = logging.getLogger(__name__)

_SUM_BYTES = 1_600_000_000  # for the sums of the genes that are under way


class _Gene(NamedTuple):
    tissue: str
    name: str
    # In file order: a place in the list of requests, a weight, and whether it is for 2 − dosage.
    terms: list[tuple[int, float, bool]]


def store_sums(
    genotypes: Genotypes,
    kept: np.ndarray,
    models: dict[str, Model],
    matchings: dict[str, Matching],
    store: GrexWriter,
) -> set[int]:
    """Store every gene that has a called variant; return the keys of records without a call."""
    requests, genes = _genes(models, matchings)
    slots, people = _share_slots(genes), int(kept.sum())
    room = max(1, _SUM_BYTES // (8 * people))
    uncalled: set[int] = set()
    for first in range(0, len(slots), room):
        if first:
            logger.info("Too many genes overlap to hold at once; reading their variants again")
        uncalled |= _one_pass(genotypes, kept, requests, slots[first : first + room], store)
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
                (places[match.record.key, match.allele], weight, match.swapped)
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
    for gene in sorted(genes, key=lambda gene: gene.terms[0][0]):
        if ends and ends[0][0] < gene.terms[0][0]:
            _, slot = heapq.heappop(ends)
        else:
            slot = len(slots)
            slots.append([])
        slots[slot].append(gene)
        heapq.heappush(ends, (gene.terms[-1][0], slot))
    return slots


def _one_pass(
    genotypes: Genotypes,
    kept: np.ndarray,
    requests: list[Request],
    slots: list[list[_Gene]],
    store: GrexWriter,
) -> set[int]:
    """Write each gene as soon as its last variant is read."""
    people = int(kept.sum())
    additions: dict[int, list[tuple[np.ndarray, float]]] = defaultdict(list)
    endings: dict[int, list[tuple[np.ndarray, _Gene]]] = defaultdict(list)
    for row, genes in zip(np.zeros((len(slots), people)), slots, strict=True):
        for gene in genes:
            endings[gene.terms[-1][0]].append((row, gene))
            for place, weight, swapped in gene.terms:
                additions[place].append((row, -weight if swapped else weight))
    places, uncalled = sorted(additions), set()
    dosages = _filled(genotypes.dosages([requests[place] for place in places]), kept)
    for place, dosage in zip(progress(places, "variants"), dosages, strict=True):
        if dosage is None:
            uncalled.add(place)
        else:
            for row, weight in additions[place]:
                daxpy(dosage, row, people, weight)
        for row, gene in endings.get(place, ()):
            if called := [term for term in gene.terms if term[0] not in uncalled]:
                if constant := 2 * sum(weight for _, weight, swapped in called if swapped):
                    row += constant
                store.add(gene.tissue, gene.name, row)
                row.fill(0)
    return uncalled


def _filled(dosages: Iterator[np.ndarray], kept: np.ndarray) -> Iterator[np.ndarray | None]:
    """Drop the withdrawn, and give missing calls the mean. None: nobody has a call."""
    everyone = kept.all()
    buffer = np.empty(kept.sum())
    for dosage in dosages:
        buffer[:] = dosage if everyone else dosage[kept]
        if np.isnan(dosage.max()):
            missing = np.isnan(buffer)
            if missing.all():
                yield None
                continue
            buffer[missing] = 0
            buffer[missing] = buffer.sum() / (len(buffer) - missing.sum())
        yield buffer
