"""How much of a model was matched: the QC rows, and when too little is a reason to stop."""

from dataclasses import dataclass
from statistics import median_low
from typing import Any

from memm._errors import input_error
from memm._files import PathLike
from memm.genetics.formats._variants import Model
from memm.genetics.matching._alleles import is_palindromic
from memm.genetics.matching._match import Candidates, Matching

COUNTS = ("matched", "by_position", "swapped", "flipped", "palindromic", "wrong_alleles")

_NEAR_ZERO_SHARE = 0.05
# In the wrong build, dense data still has records at many of the model's places, but no more
# than about half of them happen to have its alleles.
_ALLELE_AGREEMENT = 0.8
_ENOUGH_TO_JUDGE = 10

_BUILD_FIX = (
    "Give a `chain` file that leads from the model's build to this file's, such as "
    "hg38ToHg19.over.chain.gz for GTEx v8 models and GRCh37 data, or use data with rsids."
)


def gene_rows(model: Model, matching: Matching, chromosome: str | None) -> list[dict[str, Any]]:
    """Describe each gene that lies on `chromosome` (None: anywhere) or has a match there."""
    matches, variants = matching.matches, model.variants
    kinds = {
        "matched": set(matches),
        "by_position": {index for index, match in matches.items() if match.by_position},
        "swapped": {index for index, match in matches.items() if match.swapped},
        "flipped": {index for index, match in matches.items() if match.flipped},
        "palindromic": {
            index
            for index in matches
            if is_palindromic(variants[index].other_allele, variants[index].effect_allele)
        },
        "wrong_alleles": matching.wrong_alleles,
    }
    rows = []
    for gene, weights in model.weights.items():
        matched = [index for index in weights if index in matches]
        records = [matches[index].record for index in matched]
        home = next(filter(None, (variants[index].chromosome for index in weights)), None)
        home = home or (records[0].chromosome if records else None)
        if not matched and chromosome and home != chromosome:
            continue
        positions = [record.position for record in records if record.position]
        covered = sum([abs(weights[index]) for index in matched])
        rows.append(
            {
                "gene": gene,
                "chromosome": home,
                "position": median_low(positions) if positions else None,
                "variants_in_model": len(weights),
                **{kind: len(kinds[kind].intersection(weights)) for kind in COUNTS},
                "weight_covered": covered / (sum(map(abs, weights.values())) or 1),
            }
        )
    return rows


def strand_warnings(label: str, matched: int, flipped: int, palindromic: int) -> list[str]:
    if flipped <= 0.01 * matched or not palindromic:
        return []
    return [
        f"{label}: {flipped:,} weights matched on the other strand, so the {palindromic:,} at A/T "
        "or C/G variants may have the wrong sign. Consider setting `palindromic` to drop."
    ]


@dataclass
class Overlap:
    """A model's matches, set against the variants that the file could be expected to hold."""

    model: Model
    candidates: Candidates
    matching: Matching

    def expected(self) -> int:
        """Model variants inside the stretches that the file covers, as it may be one locus."""
        reachable = set(self.matching.matches) | self.matching.palindromic_dropped
        for weights in self.model.weights.values():
            if not self.matching.matches.keys().isdisjoint(weights):
                reachable.update(weights)
        for index, variant in enumerate(self.model.variants):
            span = self.candidates.spans.get(variant.chromosome)
            if span and variant.position and span[0] <= variant.position <= span[1]:
                reachable.add(index)
        return len(reachable)

    def require_enough(self, path: PathLike) -> None:
        matches, name = self.matching.matches, self.model.path.name
        placed = sum(match.by_position for match in matches.values())
        clashing = len(self.matching.wrong_alleles)
        by_position_alone = placed == len(matches) and self.matching.used_positions
        tried = placed + clashing
        by_chance = placed and tried >= _ENOUGH_TO_JUDGE and placed < _ALLELE_AGREEMENT * tried
        if by_position_alone and by_chance:
            raise input_error(
                path,
                f"has variants at {tried:,} positions of {name}, but only {placed:,} have the "
                "model's alleles, so the genome builds probably differ.",
                _BUILD_FIX,
            )
        if len(matches) >= _NEAR_ZERO_SHARE * len(self.model.variants):
            return
        expected = self.expected()
        if not matches or len(matches) < _NEAR_ZERO_SHARE * expected:
            cause, fix = self._likely_cause()
            total = expected or len(self.model.variants)
            raise input_error(
                path,
                f"matches only {len(matches):,} of {total:,} variants of {name}. {cause}",
                fix,
            )

    def _likely_cause(self) -> tuple[str, str]:
        record, variant = self.candidates.example, self.model.variants[0]
        if record is None:
            return "It lists no variant.", "Check that this is the file you meant."
        examples = (
            f"(the file has {record.names!r} at {record.chromosome}:{record.position}; "
            f"the model has {' = '.join(variant.names)})"
        )
        if len(self.matching.palindromic_dropped) > len(self.matching.matches):
            return "Most of those found are A/T or C/G.", "Set `palindromic` to keep."
        if len(self.matching.wrong_alleles) > 2 * len(self.matching.matches) and any(
            self.candidates.named(self.model.variants[i]) for i in self.matching.wrong_alleles
        ):
            return "The ids match but the alleles do not.", "Use alleles spelt with A, C, G and T."
        if not any(each.chromosome for each in self.model.variants):
            return (
                f"The model has no positions, so the id styles must agree {examples}.",
                "Use data with rsids, on the model's chromosomes, or models of GTEx v7 or later.",
            )
        if not self.matching.used_positions and not self.matching.builds_differ:
            return f"The id styles differ {examples}.", "Set `match_by` to auto or position."
        if record.names.startswith("rs") and not self.matching.used_names:
            return f"The genome builds probably differ {examples}.", "Set `match_by` to auto."
        if record.names.startswith("rs"):
            return (
                f"The file may be too sparse or cover another region; if not, the id style or "
                f"the genome build differs {examples}.",
                f"Check that the data is imputed and covers the model's genes. {_BUILD_FIX}",
            )
        return f"It has no rsids, and the genome builds probably differ {examples}.", _BUILD_FIX

    def warnings(self) -> list[str]:
        notes = []
        if count := self.matching.repeated:
            notes.append(f"{count:,} model variants have duplicate records; the first was used.")
        if count := self.matching.reversed_indels:
            notes.append(
                f"{count:,} indels were matched by position with their alleles swapped, although "
                "an insertion and the reverse deletion can be different variants."
            )
        if self.model.lifted and self.matching.builds_differ:
            notes.append(
                "The chain does not lead to this file's positions, so variants were matched by id "
                "alone. It must go from the model's genome build to that of the file."
            )
        return notes
