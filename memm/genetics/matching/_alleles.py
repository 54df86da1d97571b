"""Deciding whether a model's two alleles are those of a record, and which way round."""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

_COMPLEMENT = {"A": "T", "T": "A", "C": "G", "G": "C"}


class Orientation(NamedTuple):
    allele: int  # the record's allele to count, never its first
    swapped: bool  # the effect dosage is 2 minus that count
    flipped: bool  # the record is on the other strand


def complement(base: str) -> str:
    return _COMPLEMENT[base]


def is_snp(first: str, second: str) -> bool:
    return first in _COMPLEMENT and second in _COMPLEMENT


def is_palindromic(first: str, second: str) -> bool:
    return _COMPLEMENT.get(first) == second


def _trimmed(first: str, second: str) -> tuple[str, str]:
    """Remove the shared ending that a longer allele at the same site forces on a pair."""
    while len(first) > 1 and len(second) > 1 and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    return first, second


@lru_cache(maxsize=65536)
def orient(other: str, effect: str, alleles: tuple[str, ...]) -> Orientation | None:
    """Try as given, swapped, then (SNPs only) both again on the other strand."""
    other, effect = _trimmed(other, effect)
    readings = [(other, effect, False)]
    if is_snp(other, effect):
        readings.append((complement(other), complement(effect), True))
    for other, effect, flipped in readings:
        for low, high in combinations(range(len(alleles)), 2):
            if flipped and low:
                break  # two alternatives that complement the model's alleles are a coincidence
            pair = _trimmed(alleles[low].upper(), alleles[high].upper())
            if pair == (other, effect):
                return Orientation(high, False, flipped)
            if pair == (effect, other):
                # Against the first allele, count as the site's split records would.
                return Orientation(low, False, flipped) if low else Orientation(high, True, flipped)
    return None
