"""A model's overlap with a file: the two genome builds, and when too little is a reason to stop."""

from dataclasses import dataclass
from typing import TypedDict

from memm._errors import input_error
from memm._files import PathLike
from memm.genetics.formats._builds import CHAIN_FILES
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._variants import Model
from memm.genetics.matching._match import Candidates, Matching

_NEAR_ZERO_SHARE = 0.05
# In the wrong build, dense data still has records at many of the model's places, but no more
# than about half of them happen to have its alleles.
_ALLELE_AGREEMENT = 0.8
_ENOUGH_TO_JUDGE = 10


class BuildNote(TypedDict):
    """What the builds of a model and a file are, in whole sentences. It is stored with the GReX."""

    builds: str
    fix: str  # for the weights that were lost to a difference in builds
    unlifted: bool  # the builds differ, and no chain joined them


NO_BUILD_NOTE = BuildNote(builds="", fix="", unlifted=False)


@dataclass
class Overlap:
    model: Model  # as it was matched: lifted, if the chain served
    candidates: Candidates
    matching: Matching
    declared_build: str | None = None  # the file's
    chain: Chain | None = None
    lifted: bool = False
    chain_is_needless: bool = False
    match_by: str = "auto"
    setting: str = "chain"  # the name under which the user gives this file's chain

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

    def file_build(self) -> str | None:
        """Positions count for more than a header, which a liftover may have left as it was."""
        own = self.chain.target_build if self.chain and self.lifted else self.model.build
        if self.matching.builds_differ:
            return self.declared_build if self.declared_build != own else None
        if self.matching.builds_agree:
            return own or self.declared_build
        return self.declared_build or (
            own if self.matching.used_positions and self.matching.matches else None
        )

    def build_note(self) -> BuildNote:
        own, other = self.model.build, self.file_build()
        if self.chain and self.lifted:
            builds = (
                f"Positions were lifted from {own or 'the build of the weights'} to "
                f"{other or 'that of the data'} by {self.chain.name}."
            )
            fix = "The chain gives them no place, so only an id could match them."
            return BuildNote(builds=builds, fix=fix, unlifted=False)
        if self.matching.builds_differ:
            return differing_builds(own, other, self._build_fix())
        if other and (self.matching.builds_agree or own == other):
            return NO_BUILD_NOTE | {"builds": f"The weights and the data are both on {other}."}
        return NO_BUILD_NOTE

    def _build_fix(self) -> str:
        own, other = self.model.build, self.file_build()
        fix = chain_advice(own, other if other != own else None, self.setting)
        if self.chain:
            source, target = self.chain.source_build, self.chain.target_build
            leads = f", from {source} to {target}," if source and target else ""
            fix = (
                f"The chain that was given{leads} does not lead to these positions. It must go "
                "from the build of the weights to that of the data: reverse it, or leave "
                f"`{self.setting}` out if they are the same."
            )
        return fix if self.match_by != "id" else f"{fix} Set `match_by` to auto too."

    def require_same_build(self, path: PathLike) -> None:
        """Stop where matches by position alone may be chance."""
        matches, name = self.matching.matches, self.model.path.name
        placed = sum(match.by_position for match in matches.values())
        if not placed or placed < len(matches):
            return
        tried = placed + len(self.matching.wrong_alleles)
        if tried >= _ENOUGH_TO_JUDGE and placed < _ALLELE_AGREEMENT * tried:
            cause = (
                f"has variants at {tried:,} positions of {name}, but only {placed:,} have the "
                "model's alleles, so the genome builds probably differ."
            )
            raise input_error(path, cause, self._build_fix())
        own, declared = self.model.build, self.declared_build
        if (
            own
            and declared
            and own != declared
            and not self.lifted
            and 2 * placed < self.expected()
        ):
            cause = f"is on {declared} and {name} on {own}, and they share no variant id."
            raise input_error(path, cause, self._build_fix())

    def require_enough(self, path: PathLike) -> None:
        self.require_same_build(path)
        matches, name = self.matching.matches, self.model.path.name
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
            f"(the file has {record.names!r} at {record.chromosome or '?'}:{record.position}; "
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
                f"Check that the data is imputed and covers the model's genes. {self._build_fix()}",
            )
        return (
            f"It has no rsids, and the genome builds probably differ {examples}.",
            self._build_fix(),
        )

    def warnings(self) -> list[str]:
        notes = []
        if count := self.matching.repeated:
            notes.append(f"{count:,} model variants have duplicate records; the first was used.")
        if count := self.matching.reversed_indels:
            notes.append(
                f"{count:,} indels were matched by position with their alleles swapped, although "
                "an insertion and the reverse deletion can be different variants."
            )
        if self.chain and not self.lifted and any(v.position for v in self.model.variants):
            if self.matching.builds_differ:
                notes.append(f"Variants were matched by id alone. {self._build_fix()}")
            elif self.chain_is_needless:
                notes.append(
                    "The chain was not used, since the positions of the weights fit the data as "
                    f"they are. Leave `{self.setting}` out, unless other weights need it."
                )
        return notes


def chain_advice(model_build: str | None, file_build: str | None, setting: str = "chain") -> str:
    names = [
        name
        for (source, target), name in CHAIN_FILES.items()
        if model_build in (None, source) and file_build in (None, target)
    ]
    which = (
        names[0] if len(names) == 1 else "a chain from the build of the weights to that of the data"
    )
    return f"Set `{setting}` to {which}; see `memm manual genome-builds`."


def differing_builds(model_build: str | None, file_build: str | None, fix: str) -> BuildNote:
    if model_build and not file_build:
        file_build = f"another build, probably {dict(CHAIN_FILES.keys())[model_build]}"
    builds = (
        f"The weights are on {model_build or 'one genome build'} and the data on "
        f"{file_build or 'another'}."
    )
    return BuildNote(builds=builds, fix=fix, unlifted=True)
