"""Matching several models to one file, through a chain where that fits the file better."""

from collections.abc import Iterable

from memm.genetics.formats._builds import build_of_id
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._variants import Model, ModelVariant, Record
from memm.genetics.matching._match import Candidates, match_model, with_alleles
from memm.genetics.matching._overlap import Overlap
from memm.genetics.matching._strand import judge_strand


class Matcher:
    def __init__(
        self,
        models: dict[str, Model],
        chain: Chain | None = None,
        match_by: str = "auto",
        palindromic: str = "keep",
        chain_setting: str = "chain",
    ) -> None:
        self.models, self._chain, self._setting = models, chain, chain_setting
        self._match_by, self._palindromic = match_by, palindromic
        self._lifted = {
            name: chain.lift(model)
            for name, model in models.items()
            if chain and chain.starts_on(model.build)
        }

    def variants(self) -> list[ModelVariant]:
        """All that a reader should look for: as given, and lifted."""
        models = (*self.models.values(), *self._lifted.values())
        return [variant for model in models for variant in model.variants]

    def candidates(self, records: Iterable[Record], chromosome: str | None = None) -> Candidates:
        """`chromosome` is that of the records that name none; by default their ids tell."""
        variants = self.variants()
        candidates = Candidates(variants, records)
        if None in candidates.spans:
            named = {each.chromosome for each in variants if candidates.named(each)}
            homes = {chromosome} if chromosome else named or {each.chromosome for each in variants}
            if len(homes) == 1 and (home := homes.pop()):
                candidates.assume_chromosome(home)
        return candidates

    def match(self, candidates: Candidates, build: str | None = None) -> dict[str, Overlap]:
        """`build` is the one that the file declares."""
        if candidates.example:
            build = build or build_of_id(candidates.example.names)
        return {name: self._best(name, candidates, build) for name in self.models}

    def _best(self, name: str, candidates: Candidates, build: str | None) -> Overlap:
        chain = self._chain if name in self._lifted else None

        def attempt(model: Model, lifted: bool) -> Overlap:
            model = with_alleles(model, candidates)
            matching = match_model(model, candidates, self._match_by, self._palindromic)
            return Overlap(
                model,
                candidates,
                matching,
                build,
                chain,
                lifted,
                match_by=self._match_by,
                setting=self._setting,
            )

        given = self.models[name]
        best = attempt(self._lifted[name], True) if chain else attempt(given, False)
        if best.lifted and not best.matching.builds_agree:
            plain = attempt(given, False)
            plain.chain_is_needless = not plain.matching.builds_differ and (
                plain.matching.builds_agree
                or len(plain.matching.matches) > len(best.matching.matches)
            )
            if (
                plain.chain_is_needless
                or best.matching.builds_differ
                or (plain.matching.builds_differ and not _has_places(best.model))
            ):
                best = plain
        matching = best.matching
        found = matching.matches.keys() | matching.wrong_alleles | matching.palindromic_dropped
        matching.lost_to_build = {
            index
            for index, (before, after) in enumerate(
                zip(given.variants, best.model.variants, strict=True)
            )
            if before.position
            and (matching.builds_differ or not after.position)
            and index not in found
        }
        judge_strand(best.model, matching)
        return best


def _has_places(model: Model) -> bool:
    return any(variant.position for variant in model.variants)
