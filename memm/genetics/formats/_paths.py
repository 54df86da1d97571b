"""File names that hold {chromosome}."""

from collections.abc import Iterable
from pathlib import Path

from memm._files import PathLike

PLACEHOLDER = "{chromosome}"

_NUMBERS = {"X": "23", "Y": "24"}


def fill_chromosome(pattern: PathLike, chromosome: str | None, endings: Iterable[str] = ()) -> str:
    """Spell the chromosome as the files do: 1 or 01, X or 23. `endings` may complete the name."""
    name = chromosome or ""
    spellings = (name, name.zfill(2), _NUMBERS.get(name, name))
    paths = list(dict.fromkeys(str(pattern).replace(PLACEHOLDER, each) for each in spellings))
    if len(paths) == 1:
        return paths[0]
    found = (path for path in paths for end in ("", *endings) if Path(path + end).is_file())
    return next(found, paths[0])


def files_by_chromosome(pattern: PathLike, chromosomes: Iterable[str]) -> dict[str, str | None]:
    """Each file that `pattern` names, with its chromosome; None for one that holds them all."""
    if PLACEHOLDER not in str(pattern):
        return {str(pattern): None}
    return {fill_chromosome(pattern, name): name for name in chromosomes}


def file_label(path: PathLike) -> str:
    """`PGS000001` for PGS000001_hmPOS_GRCh37.txt.gz."""
    return Path(Path(path).name.removesuffix(".gz")).stem.partition("_hmPOS")[0]
