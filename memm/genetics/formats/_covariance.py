"""PredictDB's variant covariances: `GENE RSID1 RSID2 VALUE`, one triangle for each gene."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import is_gzip, open_maybe_gzipped
from memm.genetics._names import gene_key

_TYPES = {"GENE": pa.string(), "RSID1": pa.string(), "RSID2": pa.string(), "VALUE": pa.float64()}


class GeneCovariance:
    def __init__(self, rows: pa.Table) -> None:
        both = pa.chunked_array([*rows["RSID1"].chunks, *rows["RSID2"].chunks]).combine_chunks()
        coded = both.dictionary_encode()
        first, second = coded.indices.to_numpy().reshape(2, -1)
        self.places = {name: place for place, name in enumerate(coded.dictionary.to_pylist())}
        self.matrix = np.full((len(self.places),) * 2, np.nan)
        self.matrix[first, second] = self.matrix[second, first] = rows["VALUE"].to_numpy()

    def place_of(self, names: tuple[str, ...]) -> int | None:
        """Files name variants by rsid or, with mashr, by varID."""
        places = (self.places[name] for name in names if name in self.places)
        return next((place for place in places if self.matrix[place, place] >= 0), None)


def open_covariances(path: PathLike) -> csv.CSVStreamingReader:
    """These files reach gigabytes and come from a program, so they skip the table reader."""
    try:
        with open_maybe_gzipped(path) as handle:
            delimiter = "\t" if b"\t" in handle.read(24) else " "
        with Path(path).open("rb") as handle:
            compression = "gzip" if is_gzip(handle.read(2)) else None
        return csv.open_csv(
            pa.input_stream(str(path), compression=compression),
            csv.ReadOptions(use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(column_types=_TYPES, include_columns=list(_TYPES)),
        )
    except (OSError, EOFError, pa.ArrowException) as error:
        raise _unreadable(path, error) from error


def read_covariances(path: PathLike, keys: Collection[str]) -> Iterator[tuple[str, GeneCovariance]]:
    """Yield the wanted genes one at a time, in the file's order."""
    finished: set[str] = set()
    current = ""
    parts: list[pa.RecordBatch] = []
    for key, rows in _runs(path):
        if key != current:
            if parts:
                yield current, GeneCovariance(pa.Table.from_batches(parts))
                finished.add(current)
            current, parts = key, []
        if key in finished:
            raise input_error(path, f"lists {key} in two places.", "Sort its rows by gene.")
        if key in keys:
            parts.append(rows)
    if parts:
        yield current, GeneCovariance(pa.Table.from_batches(parts))


def _runs(path: PathLike) -> Iterator[tuple[str, pa.RecordBatch]]:
    try:
        for batch in open_covariances(path):
            runs = pc.run_end_encode(batch["GENE"])
            ends = runs.run_ends.to_pylist()
            for gene, start, end in zip(runs.values.to_pylist(), [0, *ends], ends, strict=False):
                yield gene_key(gene), batch.slice(start, end - start)
    except (OSError, pa.ArrowException) as error:
        raise _unreadable(path, error) from error


def _unreadable(path: PathLike, error: Exception) -> MemmError:
    return input_error(
        path,
        f"is not a readable covariance file ({str(error)[:200]}).",
        "Give PredictDB's complete file, with the columns GENE, RSID1, RSID2 and VALUE.",
    )
