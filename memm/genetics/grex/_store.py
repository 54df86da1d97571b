"""Stored GReX: a Parquet file with one column, and one row group for each tissue and gene.

Unlike a column per gene, that can be written one gene at a time, so memory does not grow with
the number of genes. The footer names the people and the row groups, and holds the QC.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from memm._files import FORMAT_VERSION, PathLike, written_whole
from memm.genetics._names import gene_key
from memm.genetics.matching._overlap import BuildNote

_SCHEMA = pa.schema([pa.field("grex", pa.float64(), nullable=False)])


class Batch:
    """The GReX of some tissues for one list of people, held in memory."""

    def __init__(self, people: list[str], withdrawn: int = 0) -> None:
        self.people, self.withdrawn = people, withdrawn
        self.row_groups: list[tuple[str, str]] = []  # tissue and gene
        self.qc: dict[str, list[dict[str, Any]]] = {}
        self.warnings: dict[str, list[str]] = {}
        self.builds: dict[str, BuildNote] = {}
        self._values: list[np.ndarray] = []

    def add(self, tissue: str, gene: str, values: np.ndarray) -> None:
        self.row_groups.append((tissue, gene))
        self._keep(values)

    def _keep(self, values: np.ndarray) -> None:
        self._values.append(values.copy())

    def read(self, group: int) -> np.ndarray:
        return self._values[group]

    def close(self) -> None:
        """Let go of an open file, until the next read."""


class _BatchWriter(Batch):
    writer: pq.ParquetWriter

    def _keep(self, values: np.ndarray) -> None:
        table = pa.Table.from_arrays([pa.array(values)], schema=_SCHEMA)
        self.writer.write_table(table, row_group_size=len(values))


class _BatchReader(Batch):
    def __init__(self, path: PathLike, rosters: dict[bytes, list[str]]) -> None:
        """`rosters` lets files with the same people share one list."""
        footer = pq.read_metadata(path).metadata
        contents, people = json.loads(footer[b"memm"]), footer[b"people"]
        if people not in rosters:
            rosters[people] = json.loads(people)
        super().__init__(rosters[people], contents["withdrawn"])
        self.row_groups, self.qc = contents["row_groups"], contents["qc"]
        self.warnings, self.builds = contents["warnings"], contents.get("builds", {})
        self._path, self._file = path, None

    def read(self, group: int) -> np.ndarray:
        file = self._file = self._file or pq.ParquetFile(self._path)
        return file.read_row_group(group, use_threads=False).column(0).to_numpy()

    def close(self) -> None:
        self._file = None


Sources = Sequence[tuple[str | Batch, str]]  # pairs of a batch or its file, and a tissue in it


@contextmanager
def new_batch(path: PathLike | None, people: list[str], withdrawn: int) -> Iterator[Batch]:
    """Written to `path` whole or not at all; without a path, kept in memory."""
    if path is None:
        yield Batch(people, withdrawn)
        return
    batch = _BatchWriter(people, withdrawn)
    with (
        written_whole(path) as partial,
        pq.ParquetWriter(
            partial,
            _SCHEMA,
            compression="none",
            use_dictionary=False,
            write_statistics=False,
            store_schema=False,
            write_batch_size=2**16,
        ) as batch.writer,
    ):
        yield batch
        contents = {
            "format_version": FORMAT_VERSION,
            "withdrawn": withdrawn,
            "row_groups": batch.row_groups,
            "qc": batch.qc,
            "warnings": batch.warnings,
            "builds": batch.builds,
        }
        batch.writer.add_key_value_metadata(
            {"memm": json.dumps(contents), "people": json.dumps(people)}
        )


class StoredGrex:
    """The GReX of some tissues across batches, by gene, for the people who are in every one."""

    def __init__(self, sources: Sources) -> None:
        self.tissues = list(dict.fromkeys(tissue for _, tissue in sources))
        self.qc: list[dict[str, Any]] = []
        self.warnings: list[str] = []
        self.builds: dict[str, BuildNote] = {}
        self.withdrawn = 0
        # gene key -> (batch, tissue, row group)
        self._places: dict[str, list[tuple[Batch, str, int]]] = {}
        self._open: set[Batch] = set()
        self._rosters: dict[int, pd.Index] = {}  # by the identity of a batch's list of people
        shared: dict[bytes, list[str]] = {}
        self._batches = []  # holding them keeps those identities unique
        for source in dict.fromkeys(source for source, _ in sources):
            batch = source if isinstance(source, Batch) else _BatchReader(source, shared)
            self._batches.append(batch)
            if id(batch.people) not in self._rosters:
                self._rosters[id(batch.people)] = pd.Index(batch.people, name="id")
            self._add(batch, [tissue for each, tissue in sources if each == source])
        self.people, *others = self._rosters.values()
        everyone = self.people
        for roster in others:
            self.people = self.people[roster.get_indexer(self.people) >= 0]
            everyone = everyone.union(roster, sort=False)
        self.incomplete = len(everyone) - len(self.people)
        self.keep(self.people)

    def _add(self, batch: Batch, tissues: list[str]) -> None:
        self.withdrawn = max(self.withdrawn, batch.withdrawn)
        for tissue in tissues:
            self.qc += [{**row, "tissue": tissue} for row in batch.qc[tissue]]
            self.warnings += batch.warnings.get(tissue, [])
            if note := batch.builds.get(tissue):  # one chromosome may show what another cannot
                self.builds[tissue] = max(self.builds.get(tissue, note), note, key=_telling)
        for group, (tissue, gene) in enumerate(batch.row_groups):
            if tissue in tissues:
                self._places.setdefault(gene_key(gene), []).append((batch, tissue, group))

    @property
    def genes(self) -> list[str]:
        """Keys of the genes that are predicted in some tissue."""
        return list(self._places)

    @property
    def imported(self) -> bool:
        """Expression from Predict.py comes without counts of variants."""
        return any("matched" not in row for row in self.qc[:1])

    def predicts(self, key: str, tissue: str) -> bool:
        return any(place[1] == tissue for place in self._places.get(key, ()))

    def keep(self, people: pd.Index) -> None:
        """Make `read` return these people, in this order."""
        self._kept = people
        self._rows: dict[int, np.ndarray | slice] = {}

    def read(self, key: str) -> dict[str, np.ndarray]:
        """A gene's GReX in each tissue that predicts it."""
        places = self._places[key]
        needed = {batch for batch, _, _ in places}
        for batch in self._open - needed:
            batch.close()
        self._open = needed
        found: dict[str, np.ndarray] = {}
        for batch, tissue, group in places:
            values = batch.read(group)[self._rows_in(self._rosters[id(batch.people)])]
            # A model may draw on several chromosomes.
            found[tissue] = found[tissue] + values if tissue in found else values
        return {tissue: found[tissue] for tissue in self.tissues if tissue in found}

    def _rows_in(self, roster: pd.Index) -> np.ndarray | slice:
        if id(roster) not in self._rows:
            same = roster.equals(self._kept)
            self._rows[id(roster)] = slice(None) if same else roster.get_indexer(self._kept)
        return self._rows[id(roster)]


def _telling(note: BuildNote) -> tuple[bool, int]:
    return note["unlifted"], len(note["fix"] + note["builds"])


def varying(expression: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Leave out tissues whose GReX is the same for everyone, up to rounding."""
    return {
        tissue: values
        for tissue, values in expression.items()
        if (high := values.max()) - (low := values.min()) > 1e-12 * max(abs(high), abs(low), 1e-3)
    }
