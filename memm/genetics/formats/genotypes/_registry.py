"""The genotype formats. Snakemake imports this, so a reader is imported only to open a file."""

import os
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import CHROMOSOMES
from memm.genetics.formats._paths import fill_chromosome
from memm.genetics.formats.genotypes._files import (
    GenotypeFiles,
    bed_files,
    bgen_files,
    pgen_files,
    vcf_files,
)

if TYPE_CHECKING:
    from memm.genetics.formats.genotypes._reader import Genotypes


class GenotypeFormat(NamedTuple):
    endings: tuple[str, ...]
    find_files: Callable[[Path, Path | None], GenotypeFiles]  # from the data and any `samples`
    reader: str  # a subclass of `Genotypes` in this folder, as "module:class"


GENOTYPE_FORMATS = (
    GenotypeFormat((".bgen",), bgen_files, "_bgen:Bgen"),
    GenotypeFormat((".pgen",), pgen_files, "_plink:Plink"),
    GenotypeFormat((".bed",), bed_files, "_plink:Bed"),
    GenotypeFormat((".bcf", ".vcf.gz", ".vcf.bgz", ".vcf"), vcf_files, "_vcf:Vcf"),
)
_BY_ENDING = {ending: each for each in GENOTYPE_FORMATS for ending in each.endings}


def find_genotypes(
    pattern: PathLike, chromosome: str | None = None, samples: PathLike | None = None
) -> GenotypeFiles:
    """Name one chromosome's files. A PLINK prefix will do where it can mean only one thing."""
    data = Path(fill_chromosome(pattern, chromosome, _BY_ENDING))
    if not data.is_file():
        completed = [path for ending in _BY_ENDING if (path := Path(f"{data}{ending}")).is_file()]
        if len(completed) > 1:
            choices = listed([path.name for path in completed], quote=False)
            raise input_error(data, f"could mean {choices}.", "Give the whole name of one.")
        if not completed:
            fix = "Check the path of the genotypes, and which chromosomes are asked for."
            raise input_error(data, "does not exist.", fix)
        data = completed[0]
    given = Path(fill_chromosome(samples, chromosome)) if samples else None
    files = _format_of(data).find_files(data, given)
    if given and not given.is_file():
        raise input_error(given, "does not exist.", "Check the path given as `samples`.")
    return files


def chromosomes_with_files(pattern: PathLike) -> list[str]:
    names = {name: fill_chromosome(pattern, name, _BY_ENDING) for name in CHROMOSOMES}
    return [
        name
        for name, path in names.items()
        if any(Path(path + ending).is_file() for ending in ("", *_BY_ENDING))
    ]


def open_genotypes(files: GenotypeFiles) -> "Genotypes":
    for path in files.paths():
        if not os.access(path, os.R_OK):
            raise input_error(path, "cannot be read.", "Ask for permission to read it.")
    return pkgutil.resolve_name(f"{__package__}.{_format_of(files.data).reader}")(files)


def _format_of(data: Path) -> GenotypeFormat:
    for ending, genotype_format in _BY_ENDING.items():
        if data.name.lower().endswith(ending):
            return genotype_format
    fix = f"Give a file that ends in {', '.join(_BY_ENDING)}."
    raise input_error(data, "is not named like a genotype file.", fix)
