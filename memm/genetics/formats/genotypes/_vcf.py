"""VCF and BCF through htslib."""

import logging
import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from cyvcf2 import VCF
from cyvcf2.cyvcf2 import set_htslib_log_level

from memm._errors import MemmError, input_error
from memm._tables import open_maybe_gzipped
from memm.genetics._names import chromosome_name
from memm.genetics.formats._builds import build_of_header
from memm.genetics.formats._variants import Record
from memm.genetics.formats.genotypes._files import GenotypeFiles
from memm.genetics.formats.genotypes._reader import Genotypes, Request, damaged, without_family
from memm.genetics.formats.genotypes._vcf_dosages import VcfDosages

logger = logging.getLogger(__name__)

_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_INDEX_WINDOW = 16_384  # an index cannot seek more finely than this many bases
_FIXED_COLUMNS = 9


class Vcf(Genotypes):
    def __init__(self, files: GenotypeFiles) -> None:
        set_htslib_log_level(0)  # faults are raised below; its remarks on headers are noise
        self.files = files
        _require_ending(files.data)
        with closing(self._open()) as reader:
            self.listed_people = without_family(list(reader.samples))
            self.build = build_of_header(reader.raw_header)
        self._dosages = VcfDosages(files.data, len(self.listed_people))
        self._require_no_surplus(rows=20)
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
        if requests:
            last = requests[-1][0]
            self._require_no_surplus(through=self._contig_of(last) if self._indexed else None)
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
                    yield self._dosages.of(variant, allele)

    def _require_no_surplus(self, rows: int | None = None, through: str | None = None) -> None:
        """htslib ignores columns past the last person, though everyone may then be shifted.

        Reads that many `rows`, or to the end of the contig `through`, or else everything.
        """
        tabs, contig = _FIXED_COLUMNS + len(self.listed_people) - 1, f"{through}\t".encode()
        try:
            with open_maybe_gzipped(self.files.data) as handle:
                if handle.read(3) == b"BCF":
                    return
                handle.readline()
                reached = False
                for line in islice((line for line in handle if line[:1] != b"#"), rows):
                    if line.count(b"\t") > tabs and line.rstrip().count(b"\t") > tabs:
                        raise self._surplus(line)
                    if reached and not line.startswith(contig):
                        return
                    reached = line.startswith(contig)
        except MemmError:
            raise
        except Exception as error:  # each decompressor has its own
            raise damaged(self.files.data, error) from error

    def _surplus(self, line: bytes) -> MemmError:
        fields = line.rstrip().decode(errors="replace").split("\t")
        return input_error(
            self.files.data,
            f"has {len(fields) - _FIXED_COLUMNS:,} columns of genotypes at "
            f"{fields[0]}:{fields[1]}, but its header names {len(self.listed_people):,} people.",
            "Use the header that came with these rows, or export the file again.",
        )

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

    def warnings(self) -> list[str]:
        return self._dosages.warnings()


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
