"""What the readers of the genotype formats share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Self

import numpy as np

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import normalise_ids
from memm.cohort import has_withdrawn
from memm.genetics.formats._variants import Record
from memm.genetics.formats.genotypes._files import GenotypeFiles

Request = tuple[Record, int]  # a record, and which of its alleles to count


class Genotypes(ABC):
    """An open genotype file. It is only ever read, and nothing is written beside it."""

    files: GenotypeFiles
    listed_people: list[str]
    build: str | None = None  # the genome build, where the file declares one

    @abstractmethod
    def records(self, chromosome: str | None) -> Iterator[Record]:
        """List a chromosome's variants (None: all), and those that name no chromosome."""

    @abstractmethod
    def dosages(self, requests: Sequence[Request]) -> Iterator[np.ndarray]:
        """Count alleles on a diploid scale, NaN where missing. Requests come in file order."""

    @abstractmethod
    def close(self) -> None: ...

    def warnings(self) -> list[str]:
        """What the user should know of the dosages that were read."""
        return []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def people(self, withdrawals: Sequence[PathLike] = ()) -> tuple[list[str], np.ndarray]:
        """The IDs of those who have not withdrawn, and which of the listed people they are."""
        source = self.files.samples or self.files.data
        ids = normalise_ids(self.listed_people)
        kept = ~has_withdrawn(ids, withdrawals)
        ids = ids[kept]
        if ids.empty:
            raise input_error(source, "lists nobody.", "Give a file with genotyped people.")
        if ids.has_duplicates:
            repeated = ids[ids.duplicated()]
            raise input_error(
                source,
                f"repeats {repeated.nunique():,} individual IDs, such as {repeated[0]!r}.",
                "People are joined by individual ID alone, so make these unique.",
            )
        return ids.tolist(), kept


def damaged(path: Path, reason: object) -> MemmError:
    return input_error(
        path,
        f"is truncated or damaged ({str(reason).strip().rstrip('.')}).",
        "Copy or download it again.",
    )


def read_columns(path: Path) -> list[list[str]]:
    """Read one of the formats' own whitespace-separated lists of people, header rows included."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        fix = "Use the plain text file that came with the genotypes."
        raise input_error(path, f"cannot be read as text ({error}).", fix) from error
    if not (columns := _split(text)):
        raise damaged(path, "it is empty, or its lines differ in their number of fields")
    return columns


@lru_cache(maxsize=1)  # every chromosome usually has the same list
def _split(text: str) -> list[list[str]]:
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("##")]
    width, fields = len(lines[0].split()) if lines else 0, " ".join(lines).split()
    return [fields[i::width] for i in range(width)] if len(fields) == width * len(lines) else []


def without_family(ids: list[str]) -> list[str]:
    """Undo PLINK's export of everyone as `ID_ID` or `0_ID`."""
    if all(name.startswith("0_") for name in ids):
        return [name[2:] for name in ids]
    if all(name == "_".join([name[: len(name) // 2]] * 2) for name in ids):
        return [name[: len(name) // 2] for name in ids]
    return ids


def allele_counts(alleles: int, ploidy: int, allele: int) -> np.ndarray:
    """The dosage of `allele` in each unphased genotype, in the order of VCF and BGEN."""
    genotypes = combinations_with_replacement(range(alleles), ploidy)
    in_file_order = sorted(genotypes, key=lambda genotype: genotype[::-1])
    return np.array([genotype.count(allele) for genotype in in_file_order]) * (2 / ploidy)
