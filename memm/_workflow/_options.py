"""Reading the options that `memm run` hands on to Snakemake."""

import os
from collections.abc import Sequence

from memm._errors import MemmError
from memm._files import shipped

_PROFILES = ("local", "slurm")
# Short flags that take no value, and so may be followed by another in the same word.
SWITCHES = "DFSafhklnptv"

_OURS = {"--configfile", "--configfiles", "-d", "--directory", "-s", "--snakefile"}
# With these Snakemake only looks, so it may do so beside a run.
_LOOKING = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--filegraph", "--d3dag"}
_LOOKING |= {"-S", "--summary", "-D", "--detailed-summary", "-l", "--list", "--list-rules"}
_LOOKING |= {"--lint", "--list-target-rules", "--lt", "--list-untracked", "--lu", "-v", "--version"}
_UPKEEP = {"--unlock", "--report", "--delete-all-output", "--cleanup-metadata"}


class Options:
    def __init__(self, given: Sequence[str]) -> None:
        self._given = [word for option in given for word in _separated(option)]
        if clashes := _OURS.intersection(self._given):
            raise MemmError(
                f"{min(clashes)} cannot be passed on to Snakemake, since memm sets it. "
                "Use `memm run --config FILE --directory DIR`."
            )

    def has(self, *names: str) -> bool:
        return any(name in self._given for name in names)

    def value(self, *names: str) -> str | None:
        pairs = zip(self._given, self._given[1:], strict=False)
        return next((value for name, value in reversed(list(pairs)) if name in names), None)

    @property
    def only_looks(self) -> bool:
        abbreviated = any(len(word) > 4 and "--dry-run".startswith(word) for word in self._given)
        return abbreviated or self.has(*_LOOKING)

    @property
    def runs_jobs(self) -> bool:
        return not (self.only_looks or self.has(*_UPKEEP))

    @property
    def uses_slurm(self) -> bool:
        return (self.value("--executor", "-e") or self.value("--profile")) == "slurm"

    def words(self) -> list[str]:
        """Spell out the profiles that ship with memm, and pick one if none is chosen."""
        words = list(self._given)
        executor = self.value("--executor", "-e") or "local"
        if executor in _PROFILES and not (self.has("--profile") or os.getenv("SNAKEMAKE_PROFILE")):
            words += ["--profile", executor]
        return [
            str(shipped(f"workflow/profiles/{word}"))
            if before == "--profile" and word in _PROFILES
            else word
            for before, word in zip(["", *words], words, strict=False)
        ]


def _separated(option: str) -> list[str]:
    """`-npc4` is `-n -p -c 4`, and `--profile=slurm` is `--profile slurm`."""
    if option.startswith("--"):
        name, equals, value = option.partition("=")
        # Parted, a value that starts with a dash would be taken for an option.
        matters = name in _OURS | _LOOKING | _UPKEEP or name in ("--profile", "--executor")
        return [name, value] if equals and matters else [option]
    if len(option) <= 2 or option[0] != "-" or not option[1].isalpha():
        return [option]
    rest = option[2:]
    if option[1] in SWITCHES:
        return [option[:2], *_separated(f"-{rest}")]
    return [option[:2], rest.removeprefix("=")]
