"""One table with a row for each person and a column for each mediator."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm._files import PathLike
from memm._findings import Findings
from memm.imaging._settings import EdgeSettings
from memm.imaging.sources._base import Source

if TYPE_CHECKING:
    import pandas as pd

    from memm.imaging.mediators import Account


class PhenotypeTable(Source):
    name = "table"

    def tables(self) -> list[str]:
        if len(self.paths) > 1:
            raise MemmError(
                "imaging.path is a list, which `source: table` does not take. Give one."
            )
        return self.paths

    def people(self) -> "pd.Index":
        from memm._tables import read_people_numbers, read_people_table

        (path,) = self.tables()
        try:
            table = read_people_numbers(path)
        except MemmError:  # perhaps a column of text, which an analysis need not select
            table = read_people_table(path)
        # A biobank's export has an empty row for everyone never imaged, whom the TWAS must keep.
        return table.index[table.notna().to_numpy().any(axis=1)]

    def write_mediators(
        self,
        edges: EdgeSettings,
        series_files: Sequence[str],
        withdrawals: Sequence[PathLike],
        out: PathLike,
    ) -> "Account":
        from memm.imaging.mediators import write_phenotype_table

        return write_phenotype_table(self.paths[0], self.imaging, edges, withdrawals, out)

    def check(
        self, selections: Mapping[str, EdgeSettings], withdrawals: list[str], findings: Findings
    ) -> None:
        from memm.imaging.mediators import select_columns

        with findings.noting_faults():
            findings.people = set(self.people())
            for analysis, edges in selections.items():
                with findings.noting_faults(analysis):
                    count = len(select_columns(self.paths[0], self.imaging, edges))
                    findings.notes.append(f"Analysis {analysis}: {count:,} imaging phenotypes.")
