"""PLINK 2's PGEN and PLINK 1's BED, both through pgenlib."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pgenlib

from memm._errors import input_error
from memm._tables import open_maybe_gzipped
from memm.genetics._names import chromosome_name
from memm.genetics.formats._builds import build_of_header
from memm.genetics.formats._variants import Record
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import Genotypes, Request, damaged, read_columns


class Plink(Genotypes):
    def __init__(self, files: GenotypeFiles) -> None:
        assert files.samples and files.variants
        self.files = files
        self.listed_people = _read_people(files.samples)
        self.build = _declared_build(files.variants)
        self._reader: pgenlib.PgenReader | None = None
        self._variants: pgenlib.PvarReader | None = None

    def close(self) -> None:
        for reader in (self._reader, self._variants):
            if reader is not None:
                reader.close()

    def _open(self) -> tuple[pgenlib.PvarReader, pgenlib.PgenReader]:
        """Put off until needed, since it loads the whole list of variants."""
        if self._reader is not None:
            return self._variants, self._reader
        files, people = self.files, len(self.listed_people)
        assert files.samples and files.variants
        try:
            self._variants = pgenlib.PvarReader(os.fsencode(files.variants))
        except RuntimeError as error:
            raise damaged(files.variants, _reason(error)) from error
        count = self._variants.get_variant_ct()
        try:
            reader = pgenlib.PgenReader(os.fsencode(files.data), people, pvar=self._variants)
            reader.read(count - 1, np.empty(people, np.int8))  # fails if the end is cut off
        except RuntimeError as error:
            raise input_error(
                files.data,
                f"is truncated, or does not hold the {people:,} people of {files.samples.name} "
                f"and the {count:,} variants of {files.variants.name} ({_reason(error)}).",
                "Copy the three files again, and delete no row from them.",
            ) from error
        self._require_everyone_listed()
        self._reader = reader
        return self._variants, reader

    def _require_everyone_listed(self) -> None:
        """A PGEN's header counts its people, which pgenlib has checked."""

    def records(self, chromosome: str | None) -> Iterator[Record]:
        variants, _ = self._open()
        for index in range(variants.get_variant_ct()):
            name = chromosome_name(variants.get_variant_chrom(index).decode())
            if chromosome in (None, name):
                count = variants.get_allele_ct(index)
                alleles = [variants.get_allele_code(index, i).decode() for i in range(count)]
                names = variants.get_variant_id(index).decode(errors="replace")
                yield Record(index, names, name, variants.get_variant_pos(index), tuple(alleles))

    def dosages(self, requests: Sequence[Request]) -> Iterator[np.ndarray]:
        _, reader = self._open()
        calls = np.empty(len(self.listed_people), np.int8)
        for record, allele in requests:
            dosage = np.empty(len(calls), np.float32)  # exact: PGEN stores multiples of 2**-14
            try:
                if len(record.alleles) == 2:
                    reader.read_dosages(record.key, dosage)
                else:  # PGEN has only hard calls at multi-allelic sites
                    reader.read(record.key, calls, allele)
                    dosage[:] = calls
            except RuntimeError as error:
                raise damaged(self.files.data, _reason(error)) from error
            if dosage.min() < 0:
                dosage[dosage < 0] = np.nan
            yield dosage


class Bed(Plink):
    def _require_everyone_listed(self) -> None:
        data, samples, people = self.files.data, self.files.samples, len(self.listed_people)
        if samples and _has_unlisted_people(data, people):
            cause = f"does not hold the {people:,} people of {samples.name}, but more."
            raise input_error(data, cause, "Use the .fam that came with it, with every row.")


def _has_unlisted_people(bed: Path, people: int) -> bool:
    """A .fam that is up to three rows short fits the file's size, but the padding then varies."""
    if people % 4 == 0:
        return False
    stride = people // 4 + 1
    with bed.open("rb") as handle:
        last_bytes = handle.read(3 + 100 * stride)[2 + stride :: stride]
    return len({byte >> 2 * (people % 4) for byte in last_bytes}) > 1


def _declared_build(variants: Path) -> str | None:
    with suppress(Exception), open_maybe_gzipped(variants) as handle:  # pgenlib reports damage
        return build_of_header(handle.read(100_000).decode(errors="replace"))
    return None


def _reason(error: RuntimeError) -> str:
    message = error.args[0] if error.args else ""
    text = message.decode(errors="replace") if isinstance(message, bytes) else str(message)
    return " ".join(text.split()).rstrip(".")


def _read_people(path: Path) -> list[str]:
    columns = read_columns(path)
    if columns[0][0] == "#IID":
        return columns[0][1:]
    if len(columns) < 2:
        raise damaged(path, "it has no column of individual IDs")
    return columns[1][1:] if columns[0][0] == "#FID" else columns[1]
