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

Sources = Sequence[Sequence[str]]  # pairs of a file and a tissue to read from it

_SCHEMA = pa.schema([pa.field("grex", pa.float64(), nullable=False)])


class GrexWriter:
    def __init__(self, writer: pq.ParquetWriter) -> None:
        self._writer = writer
        self.row_groups: list[tuple[str, str]] = []
        self.qc: dict[str, list[dict[str, Any]]] = {}
        self.warnings: dict[str, list[str]] = {}

    def add(self, tissue: str, gene: str, values: np.ndarray) -> None:
        table = pa.Table.from_arrays([pa.array(values)], schema=_SCHEMA)
        self._writer.write_table(table, row_group_size=len(values))
        self.row_groups.append((tissue, gene))


@contextmanager
def write_grex(path: PathLike, people: list[str], withdrawn: int) -> Iterator[GrexWriter]:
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
        ) as writer,
    ):
        store = GrexWriter(writer)
        yield store
        contents = {
            "format_version": FORMAT_VERSION,
            "withdrawn": withdrawn,
            "row_groups": store.row_groups,
            "qc": store.qc,
            "warnings": store.warnings,
        }
        writer.add_key_value_metadata({"memm": json.dumps(contents), "people": json.dumps(people)})


class StoredGrex:
    """The GReX of some tissues across files, by gene, for the people who are in every file."""

    def __init__(self, sources: Sources) -> None:
        self.tissues = list(dict.fromkeys(tissue for _, tissue in sources))
        self.qc: list[dict[str, Any]] = []
        self.warnings: list[str] = []
        self.withdrawn = 0
        # gene key -> (file, tissue, row group)
        self._places: dict[str, list[tuple[str, str, int]]] = {}
        self._people: dict[str, pd.Index] = {}
        self._open: dict[str, pq.ParquetFile] = {}
        rosters: dict[bytes, pd.Index] = {}
        for path in dict.fromkeys(path for path, _ in sources):
            footer = pq.read_metadata(path).metadata
            if footer[b"people"] not in rosters:
                rosters[footer[b"people"]] = pd.Index(json.loads(footer[b"people"]), name="id")
            self._people[path] = rosters[footer[b"people"]]
            wanted = [tissue for source, tissue in sources if source == path]
            self._add_file(path, wanted, json.loads(footer[b"memm"]))
        self.people, *others = rosters.values()
        everyone = self.people
        for roster in others:
            self.people = self.people[roster.get_indexer(self.people) >= 0]
            everyone = everyone.union(roster, sort=False)
        self.incomplete = len(everyone) - len(self.people)
        self.keep(self.people)

    def _add_file(self, path: str, tissues: list[str], contents: dict[str, Any]) -> None:
        self.withdrawn = max(self.withdrawn, contents["withdrawn"])
        for tissue in tissues:
            self.qc += [{**row, "tissue": tissue} for row in contents["qc"][tissue]]
            self.warnings += contents["warnings"].get(tissue, [])
        for group, (tissue, gene) in enumerate(contents["row_groups"]):
            if tissue in tissues:
                self._places.setdefault(gene_key(gene), []).append((path, tissue, group))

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
        self._open = {path: self._open.get(path) or pq.ParquetFile(path) for path, _, _ in places}
        found: dict[str, np.ndarray] = {}
        for path, tissue, group in places:
            column = self._open[path].read_row_group(group, use_threads=False).column(0)
            values = column.to_numpy()[self._rows_in(self._people[path])]
            # A model may draw on several chromosomes.
            found[tissue] = found[tissue] + values if tissue in found else values
        return {tissue: found[tissue] for tissue in self.tissues if tissue in found}

    def _rows_in(self, roster: pd.Index) -> np.ndarray | slice:
        if id(roster) not in self._rows:
            same = roster.equals(self._kept)
            self._rows[id(roster)] = slice(None) if same else roster.get_indexer(self._kept)
        return self._rows[id(roster)]


def varying(expression: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Leave out tissues whose GReX is the same for everyone, up to rounding."""
    return {
        tissue: values
        for tissue, values in expression.items()
        if (high := values.max()) - (low := values.min()) > 1e-12 * max(abs(high), abs(low), 1e-3)
    }
