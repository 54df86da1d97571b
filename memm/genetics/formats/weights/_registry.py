"""The kinds of weights. Snakemake imports this, so a reader is imported only to read a file."""

import math
import pkgutil
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import open_maybe_gzipped
from memm._workflow import digest, stamp_of
from memm.genetics.formats._variants import Model
from memm.genetics.formats.weights._fusion_index import fusion_files


class WeightFormat(NamedTuple):
    reader: str  # "module:function" in this folder; it takes the source and the chromosomes
    noun: str  # what one exposure is
    origin: str  # for the methods text
    endings: tuple[str, ...] = ()  # of a tissue's file in the folder `genetics.models`
    # The files that the source itself points to, for some chromosomes.
    parts: Callable[[Any, Collection[str] | None], list[str]] = lambda source, chromosomes: []
    # A reader of as much as the table of exposures needs, where `reader` is slow or reads less.
    outliner: str | None = None
    quick_bytes: float = math.inf  # `memm check` reads only the outline of more than this


WEIGHT_FORMATS = {
    "predictdb": WeightFormat(
        "_predictdb:read_predictdb", "gene", "PredictDB models (Gamazon et al. 2015)", (".db",)
    ),
    "fusion": WeightFormat(
        "_fusion:read_fusion",
        "gene",
        "FUSION weights",
        (".pos",),
        fusion_files,
        "_fusion_index:outline_fusion",
        1e6,
    ),
    "scores": WeightFormat(
        "_scores:read_score",
        "polygenic score",
        "scoring files",
        outliner="_scores:outline_score",
        quick_bytes=3e6,
    ),
    "snps": WeightFormat("_snps:read_snps", "SNP", "a list of SNPs", outliner="_snps:outline_snps"),
}
MODEL_ENDINGS = {ending: name for name, each in WEIGHT_FORMATS.items() for ending in each.endings}


@dataclass(frozen=True)
class WeightSet:
    """One tissue's models, one polygenic score, or one list of SNPs."""

    format_name: str
    source: str | list[str]  # a path, or the SNPs of a config

    @property
    def format(self) -> WeightFormat:
        return WEIGHT_FORMATS[self.format_name]

    @property
    def paths(self) -> list[str]:
        return [self.source] if isinstance(self.source, str) else []

    def stamp(self, chromosomes: Collection[str] | None = None) -> str:
        if isinstance(self.source, list):
            return digest(self.source)
        return stamp_of(self._files(chromosomes))

    def is_quick(self, chromosomes: Collection[str]) -> bool:
        paths = [Path(path) for path in self._files(chromosomes)]
        if absent := [path for path in paths if not path.is_file()]:
            raise input_error(
                absent[0], "does not exist.", "Check the path, or unpack the weights again."
            )
        return sum(path.stat().st_size for path in paths) <= self.format.quick_bytes

    def read(self, chromosomes: Collection[str] | None = None) -> Model:
        return self._through(self.format.reader, chromosomes)

    def outline(self, chromosomes: Collection[str]) -> Model:
        return self._through(self.format.outliner or self.format.reader, chromosomes)

    def _through(self, reader: str, chromosomes: Collection[str] | None) -> Model:
        model = pkgutil.resolve_name(f"{__package__}.{reader}")(self.source, chromosomes)
        return replace(model, noun=self.format.noun)

    def _files(self, chromosomes: Collection[str] | None) -> list[str]:
        return [*self.paths, *self.format.parts(self.source, chromosomes)]


def weights_in(path: PathLike) -> WeightSet:
    """Tell the format of a file that is named on its own."""
    if name := MODEL_ENDINGS.get(Path(path).suffix.lower()):
        return WeightSet(name, str(path))
    if not Path(path).is_file():
        raise input_error(path, "is not a file.", "Give the path of a PredictDB .db file.")
    with suppress(Exception), open_maybe_gzipped(path) as handle:  # the reader reports damage
        start = handle.read(65_536)
        if start.startswith(b"SQLite"):
            return WeightSet("predictdb", str(path))
        if b"effect_weight" not in start and b"#pgs_id" not in start:
            return WeightSet("snps", str(path))
    return WeightSet("scores", str(path))
