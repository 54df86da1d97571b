"""VCF and BCF through htslib. Dosages (DS) are used where a person has them, else calls (GT)."""

import logging
import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import closing
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from cyvcf2 import VCF
from cyvcf2.cyvcf2 import set_htslib_log_level

from memm._errors import input_error
from memm.genetics._names import chromosome_name
from memm.genetics.formats._variants import Record
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import Genotypes, Request, damaged, without_family

logger = logging.getLogger(__name__)

_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_INDEX_WINDOW = 16_384  # an index cannot seek more finely than this many bases
_MISSING_CALL, _NO_SUCH_COPY = -1, -2
_ROUNDING = 0.01  # how far a dosage may stray outside 0 to 2


class Vcf(Genotypes):
    def __init__(self, files: GenotypeFiles) -> None:
        set_htslib_log_level(0)  # faults are raised below; its remarks on headers are noise
        self.files = files
        _require_ending(files.data)
        with closing(self._open()) as reader:
            self.listed_people = without_family(list(reader.samples))
        # An index older than its file may point anywhere.
        written = files.data.stat().st_mtime
        indices = [Path(f"{files.data}{ending}") for ending in (".csi", ".tbi")]
        present = [index for index in indices if index.is_file()]
        self._indexed = bool(present) and all(i.stat().st_mtime >= written for i in present)
        if present and not self._indexed:
            logger.info("The index of %s is older than the file, and is ignored.", files.data)
        self._contigs: list[tuple[int, str]] = []  # the key at which each one starts
        # For each record that is not the first at its place, how many come before it there.
        self._earlier_at_place: dict[int, int] = {}

    def close(self) -> None:
        """Each pass opens and closes its own reader."""

    def _open(self, **options: Any) -> VCF:
        try:
            return VCF(str(self.files.data.absolute()), **options)
        except Exception as error:  # the library raises bare Exceptions
            raise damaged(self.files.data, "it has no readable VCF header") from error

    def _guarded(self, variants: Iterator[Any]) -> Iterator[Any]:
        try:
            # Not `yield from`, which would close the reader along with this generator.
            for variant in variants:  # noqa: UP028
                yield variant
        except Exception as error:
            raise damaged(self.files.data, error) from error

    def records(self, chromosome: str | None) -> Iterator[Record]:
        with closing(self._open(samples=[])) as reader:
            if self._indexed and chromosome:
                spellings = [s for s in reader.seqnames if chromosome_name(s) == chromosome]
                variants = (variant for spelling in spellings for variant in reader(spelling))
            else:
                variants = reader
            self._contigs, self._earlier_at_place = [], {}
            place, earlier = (None, 0), 0
            for key, variant in enumerate(self._guarded(variants)):
                name = chromosome_name(variant.CHROM)
                if chromosome not in (None, name):
                    continue
                if place[0] != variant.CHROM:
                    self._contigs.append((key, variant.CHROM))
                earlier = earlier + 1 if place == (variant.CHROM, variant.POS) else 0
                place = (variant.CHROM, variant.POS)
                if earlier:
                    self._earlier_at_place[key] = earlier
                yield Record(key, variant.ID or ".", name, variant.POS, (variant.REF, *variant.ALT))

    def dosages(self, requests: Sequence[Request]) -> Iterator[np.ndarray]:
        with closing(self._open()) as reader:
            for run, numbered in self._runs(reader, requests):
                key, variant = -1, None
                for record, allele in run:
                    while key < record.key:
                        key, variant = next(numbered, (record.key, None))
                    if variant is None or (record.position, record.alleles) != _identity(variant):
                        fix = "If it has an index, make that again or delete it."
                        cause = f"could not be read at {record.chromosome}:{record.position}."
                        raise input_error(self.files.data, cause, fix)
                    yield self._dosage(variant, allele)

    def _runs(
        self, reader: VCF, requests: Sequence[Request]
    ) -> Iterator[tuple[Sequence[Request], Iterator[tuple[int, Any]]]]:
        """Pair runs of nearby requests with the file's records there, numbered by their keys."""
        if not self._indexed:
            yield requests, enumerate(self._guarded(reader))
            return
        runs: list[list[Request]] = []
        last = (None, 0)
        for request in requests:
            contig, position = self._contig_of(request[0]), request[0].position or 0
            if contig != last[0] or position - last[1] > _INDEX_WINDOW:
                runs.append([])
            runs[-1].append(request)
            last = (contig, position)
        for run in runs:
            first, final = run[0][0], run[-1][0]
            region = reader(f"{self._contig_of(first)}:{first.position}-{final.position}")
            # A long deletion that starts earlier overlaps the region too.
            inside = (found for found in self._guarded(region) if first.position <= found.POS)
            yield run, enumerate(inside, first.key - self._earlier_at_place.get(first.key, 0))

    def _contig_of(self, record: Record) -> Any:
        return self._contigs[bisect_right(self._contigs, record.key, key=itemgetter(0)) - 1][1]

    def _dosage(self, variant: Any, allele: int) -> np.ndarray:
        place, has_calls = f"{variant.CHROM}:{variant.POS}", "GT" in variant.FORMAT
        if "DS" not in variant.FORMAT:
            if has_calls:
                return _called(variant, allele)
            fix = "Convert it with plink2 or bcftools so that it has one of them."
            raise input_error(self.files.data, f"has neither GT nor DS at {place}.", fix)
        dosage = self._listed_dosage(variant, allele, place)
        if has_calls and not chromosome_name(variant.CHROM).isdigit():
            haploid = (variant.genotype.array()[:, :-1] != _NO_SUCH_COPY).sum(axis=1) == 1
            if not (dosage[haploid] > 1).any():  # some tools have doubled them already
                dosage[haploid] *= 2
        # A merged file has people with only a call, and a writer may omit a DS that equals it.
        if has_calls and (absent := np.isnan(dosage)).any():
            dosage[absent] = _called(variant, allele)[absent]
        return dosage

    def _listed_dosage(self, variant: Any, allele: int, place: str) -> np.ndarray:
        values = variant.format("DS")
        if values is None or (values.dtype.kind == "f" and np.isnan(values).all()):
            return np.full(len(self.listed_people), np.nan)
        if values.dtype.kind not in "fi" or values.shape[1] < allele:
            fix = "Declare DS in the header as Number=A, Type=Float."
            raise input_error(self.files.data, f"has an unreadable DS at {place}.", fix)
        dosage = values[:, allele - 1].astype(float)
        dosage[dosage < -_ROUNDING] = np.nan
        if (dosage > 2 + _ROUNDING).any():
            fix = "DS must count one allele, from 0 to 2."
            raise input_error(self.files.data, f"has a dosage above 2 at {place}.", fix)
        return dosage


def _called(variant: Any, allele: int) -> np.ndarray:
    calls = np.ascontiguousarray(variant.genotype.array()[:, :-1].T)  # last: the phase
    copies = (calls != _NO_SUCH_COPY).sum(axis=0)
    dosage = 2 * (calls == allele).sum(axis=0) / np.maximum(copies, 1)
    dosage[(calls == _MISSING_CALL).any(axis=0) | (copies == 0)] = np.nan
    return dosage


def _identity(variant: Any) -> tuple[int, tuple[str, ...]]:
    return variant.POS, (variant.REF, *variant.ALT)


def _require_ending(path: Path) -> None:
    """htslib only warns of a file cut between two blocks, and pads one cut inside a line."""
    with path.open("rb") as handle:
        start = handle.read(len(_BGZF_END))
        handle.seek(-len(start), os.SEEK_END)
        end = handle.read()
    if start[:4] == _BGZF_END[:4] and start[12:14] == b"BC" and end != _BGZF_END:
        raise damaged(path, "bgzip's end marker is absent")
    if start.startswith(b"##") and not end.endswith(b"\n"):
        raise damaged(path, "its last line is unfinished")
