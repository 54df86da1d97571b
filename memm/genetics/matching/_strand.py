"""Judging the strand of A/T and C/G variants, whose alleles look the same on both, locally.

Some stretches are reversed between genome builds. There the other SNPs match only when
complemented, and positions run backwards. SNPs that are not A/T or C/G are the witnesses.
"""

from collections import defaultdict

from memm.genetics.formats._variants import Model
from memm.genetics.matching._alleles import is_palindromic, is_snp, orient
from memm.genetics.matching._match import Matching

_NEIGHBOURS = 3  # on each side
_WINDOW = 1_000_000  # bases, as far as a gene's variants usually lie from it
_SAME_DISTANCE = 0.05  # small indels change a distance between builds by less than this share
_SAME_OFFSET = 1000  # bases
_STRAY_FLIPS = 0.01  # above this share, the file's strand varies from variant to variant
_ENOUGH_WITNESSES = 10
_RARE_ORDER = 0.05


def judge_strand(model: Model, matching: Matching) -> None:
    """Complement the A/T and C/G matches that lie among flipped SNPs, and note the doubtful."""
    matches = matching.matches
    if not (matching.builds_differ or any(match.flipped for match in matches.values())):
        return
    evidence = _Evidence(model, matching)
    for index in evidence.palindromic:
        flipped = evidence.is_flipped(index)
        if flipped is None:
            matching.strand_unsure.add(index)
        elif flipped:
            variant, match = model.variants[index], matches[index]
            turned = orient(variant.effect_allele, variant.other_allele, match.record.alleles)
            assert turned  # the same two alleles have matched already
            matches[index] = match._replace(
                allele=turned.allele, swapped=turned.swapped, flipped=True
            )
            matching.strand_inferred.add(index)


class _Evidence:
    def __init__(self, model: Model, matching: Matching) -> None:
        self._variants, self._matches = model.variants, dict(matching.matches)
        self._builds_differ = matching.builds_differ
        self.palindromic: list[int] = []
        self._witnesses: dict[int, bool] = {}  # whether each is flipped
        for index, match in self._matches.items():
            alleles = model.variants[index].other_allele, model.variants[index].effect_allele
            if is_palindromic(*alleles):
                self.palindromic.append(index)
            elif is_snp(*alleles):
                self._witnesses[index] = match.flipped
        self._order = sorted(
            (i for i, m in self._matches.items() if m.record.position), key=self._locus
        )
        self._rank = {index: rank for rank, index in enumerate(self._order)}
        # For each variant, the numbers of flipped and of all witnesses in each of its genes.
        self._in_genes: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for weights in () if model.whole_score else model.weights.values():
            flips = [self._witnesses[index] for index in weights if index in self._witnesses]
            counts = sum(flips), len(flips)
            for index in weights:
                self._in_genes[index].append(counts)
        flipped = [index for index, flip in self._witnesses.items() if flip]
        total = len(self._witnesses)
        self._all_flipped = (
            total >= _ENOUGH_WITNESSES and len(flipped) >= (1 - _STRAY_FLIPS) * total
        )
        stray = [i for i in flipped if not (self._reversed_with(i) or self._in_flipped_gene(i))]
        self._strand_varies = len(stray) > _STRAY_FLIPS * total
        self._swapped_share = sum(self._matches[i].swapped for i in self._witnesses) / (total or 1)

    def is_flipped(self, index: int) -> bool | None:
        """None if the evidence conflicts."""
        if self._all_flipped and not self._reversed_with(index):
            return True
        if partners := self._reversed_with(index):
            votes = {self._witnesses[other] for other in partners if other in self._witnesses}
            return None if len(votes) > 1 else votes.pop() if votes else not self._all_flipped
        if self._strand_varies:
            return None
        near = self._neighbours(index)
        in_step = any(self._is_in_step(index, i) and not self._matches[i].flipped for i in near)
        if self._in_flipped_gene(index):
            return None if in_step else True  # a gene can straddle a reversed stretch's end
        if in_step:
            return False
        if any(flips for flips, _ in self._in_genes[index]) or any(map(self._witnesses.get, near)):
            return None
        # Alone in a reversed stretch, it shows only as a swap where the other SNPs have none.
        usual = abs(self._matches[index].swapped - self._swapped_share) < 1 - _RARE_ORDER
        return False if usual or not self._builds_differ else None

    def _locus(self, index: int) -> tuple[str, int]:
        record = self._matches[index].record
        return record.chromosome or self._variants[index].chromosome or "", record.position or 0

    def _neighbours(self, index: int) -> list[int]:
        if (rank := self._rank.get(index)) is None:
            return []
        chromosome, position = self._locus(index)
        return [
            other
            for other in self._order[max(0, rank - _NEIGHBOURS) : rank + _NEIGHBOURS + 1]
            if other != index
            and self._locus(other)[0] == chromosome
            and abs(self._locus(other)[1] - position) <= _WINDOW
        ]

    def _distances(self, index: int, other: int) -> tuple[int, int]:
        """In the model's build and in the file's; zeros where they can tell nothing."""
        here, there = self._variants[index].position, self._variants[other].position
        if not (self._builds_differ and here and there):
            return 0, 0
        return there - here, self._locus(other)[1] - self._locus(index)[1]

    def _reversed_with(self, index: int) -> list[int]:
        """The neighbours that lie as far away in both builds, but on opposite sides."""
        distances = {other: self._distances(index, other) for other in self._neighbours(index)}
        return [i for i, (a, b) in distances.items() if abs(a + b) < _SAME_DISTANCE * abs(a)]

    def _is_in_step(self, index: int, other: int) -> bool:
        in_model, in_file = self._distances(index, other)
        return abs(in_model - in_file) < min(_SAME_OFFSET, _SAME_DISTANCE * abs(in_model))

    def _in_flipped_gene(self, index: int) -> bool:
        counts = self._in_genes[index]
        return any(total > 1 for _, total in counts) and all(f == total for f, total in counts)
