"""File names that hold {chromosome}."""

from memm._files import PathLike


def fill_chromosome(pattern: PathLike, chromosome: str | None) -> str:
    return str(pattern).replace("{chromosome}", chromosome or "")
