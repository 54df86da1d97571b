"""BGEN 1.1 to 1.3, with or without a .bgi index."""

import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from bgen import BgenReader

from memm._errors import input_error
from memm.genetics._names import chromosome_name, locus_in
from memm.genetics.formats._sqlite import connect_read_only
from memm.genetics.formats._variants import Record
from memm.genetics.formats.genotypes._bgen_offsets import VariantsByOffset
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import (
    Genotypes,
    Request,
    allele_counts,
    damaged,
    read_columns,
    without_family,
)

logger = logging.getLogger(__name__)

_READ_ERRORS = (ValueError, IndexError, RuntimeError, OSError, MemoryError, StopIteration)


class Bgen(Genotypes):
    def __init__(self, files: GenotypeFiles) -> None:
        self.files = files
        self._size = files.data.stat().st_size
        self._index = Path(f"{files.data}.bgi")
        try:
            self._reader = BgenReader(str(files.data), delay_parsing=True)
            self._header = self._reader.header
            embedded = self._reader.samples if self._header.has_sample_ids else None
            self._variants = VariantsByOffset(self._reader)
        except (*_READ_ERRORS, sqlite3.Error) as error:
            raise damaged(files.data, str(error) or "it holds no variant") from error
        self.listed_people = self._people(embedded and without_family(embedded))

    def close(self) -> None:
        self._reader.close()

    def _people(self, embedded: list[str] | None) -> list[str]:
        path, name = self.files.samples, self.files.data.name
        if path is None:
            if not embedded:
                fix = "Put its .sample file beside it, or give that file as `samples`."
                raise input_error(self.files.data, "does not name its people.", fix)
            return embedded
        people = _read_sample_file(path)
        if len(people) != self._header.nsamples:
            raise input_error(
                path,
                f"lists {len(people):,} people, but {name} holds {self._header.nsamples:,}.",
                "Use the .sample file that came with it, and delete no row, even for withdrawals.",
            )
        if embedded and people != embedded and _is_reordered(people, embedded):
            fix = "Use the .sample file that came with it, in its original order."
            raise input_error(path, f"lists the people of {name} in another order.", fix)
        return people

    def _variant_at(self, offset: int) -> Any:
        try:
            variant = self._variants.at(offset)
        except _READ_ERRORS as error:
            raise damaged(self.files.data, f"no variant can be read at byte {offset:,}") from error
        if variant.next_variant_offset > self._size:
            raise damaged(self.files.data, f"it ends inside the variant {variant.rsid}")
        return variant

    def _walk(self) -> Iterator[Any]:
        offset = self._variants.first_offset
        for _ in range(self._header.nvariants):
            variant = self._variant_at(offset)
            offset = variant.next_variant_offset
            yield variant

    def records(self, chromosome: str | None) -> Iterator[Record]:
        if self._index_serves():
            yield from self._indexed_records(chromosome)
            return
        for variant in self._walk():
            name = _chromosome(variant.chrom) or _chromosome_in(variant.rsid, variant.varid)
            if chromosome in (None, name) or name is None:
                names = f"{variant.rsid};{variant.varid}" if variant.varid else variant.rsid
                yield Record(variant.fileoffset, names, name, variant.pos, tuple(variant.alleles))

    def _index_serves(self) -> bool:
        if not self._index.is_file():
            return False
        try:
            with closing(connect_read_only(self._index)) as index:
                count, end = index.execute(
                    "SELECT COUNT(*), MAX(file_start_position + size_in_bytes) FROM Variant"
                ).fetchone()
        except sqlite3.Error:
            count = end = None
        if (count, end) != (self._header.nvariants, self._size):
            logger.warning("%s does not describe its BGEN file, and is ignored.", self._index)
            return False
        # The index lacks the second id field, which is where some files keep their rsids.
        return not any(
            variant.varid.startswith("rs") and not variant.rsid.startswith("rs")
            for variant in islice(self._walk(), 200)
        )

    def _indexed_records(self, chromosome: str | None) -> Iterator[Record]:
        query = (
            "SELECT file_start_position, rsid, position, number_of_alleles, allele1, allele2 "
            "FROM Variant WHERE chromosome = ?"
        )
        with closing(connect_read_only(self._index)) as index:
            for (spelling,) in index.execute("SELECT DISTINCT chromosome FROM Variant").fetchall():
                name = _chromosome(spelling)
                if name and chromosome not in (None, name):
                    continue
                for offset, rsid, position, count, *alleles in index.execute(query, (spelling,)):
                    if count != 2:
                        alleles = self._variant_at(offset).alleles
                    own = name or _chromosome_in(rsid)
                    if chromosome in (None, own) or own is None:
                        yield Record(offset, rsid, own, position, tuple(alleles))

    def dosages(self, requests: Sequence[Request]) -> Iterator[np.ndarray]:
        for record, allele in requests:
            variant = self._variant_at(record.key)
            if (variant.pos, tuple(variant.alleles)) != (record.position, record.alleles):
                fix = "Delete the index, or make it again with bgenix."
                raise input_error(self._index, "belongs to another BGEN file.", fix)
            try:
                dosage = _dosage(variant, allele)
            except _READ_ERRORS as error:
                raise damaged(self.files.data, f"{variant.rsid}: {error}") from error
            yield dosage


def _chromosome(spelling: str) -> str | None:
    """The field is blank in UK Biobank's haplotypes, and NA in files converted from GEN."""
    name = chromosome_name(spelling)
    return None if name in ("", "NA", ".") else name


def _chromosome_in(*ids: str) -> str | None:
    return next((locus[0] for name in ids if (locus := locus_in(name))), None)


def _is_reordered(people: list[str], embedded: list[str]) -> bool:
    """Other IDs are a renaming, but the same ones, withdrawals aside, must keep their places."""
    pairs = [pair for pair in zip(people, embedded, strict=True) if not pair[0].startswith("-")]
    shared = {new for new, _ in pairs}.intersection(embedded)
    return len(shared) == len(pairs) and any(new != old for new, old in pairs)


@lru_cache(maxsize=1)
def _diploid(people: int) -> bytes:
    return b"\2" * people


def _dosage(variant: Any, allele: int) -> np.ndarray:
    ploidy, alleles = variant.ploidy, len(variant.alleles)
    if alleles == 2 and ploidy.tobytes() == _diploid(len(ploidy)):
        return variant.alt_dosage
    probabilities = variant.probabilities
    dosage = np.full(len(ploidy), np.nan)
    for copies in map(int, np.unique(ploidy[ploidy > 0])):
        if variant.is_phased:
            counts = np.tile(np.arange(alleles) == allele, copies) * (2 / copies)
        else:
            counts = allele_counts(alleles, copies, allele)
        rows = ploidy == copies
        dosage[rows] = probabilities[rows, : len(counts)] @ counts
    return dosage


def _read_sample_file(path: Path) -> list[str]:
    columns = read_columns(path)
    if columns[0][1:2] != ["0"]:
        raise input_error(
            path,
            "is not a .sample file, whose second line gives column types such as `0 0 0 D`.",
            "Use the .sample file that came with the genotypes.",
        )
    first = columns[0][2:]
    if len(columns) < 2 or columns[1][0].upper() not in ("ID_2", "IID"):
        return first
    # PLINK puts the individual second; other tools put it first and fill the second with a dummy.
    second = columns[1][2:]
    return first if len(second) > 1 and second.count(second[0]) == len(second) else second
