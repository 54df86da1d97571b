"""One table with a row for each person and a column for each mediator."""

from typing import TYPE_CHECKING

from memm._errors import MemmError
from memm.imaging.sources._base import Source

if TYPE_CHECKING:
    import pandas as pd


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


class NoScans(Source):
    """Stands in when a study has `imaging.measures` and no `imaging.path`."""

    name = "measures"

    def people(self) -> "pd.Index":
        from memm._tables import normalise_ids

        return normalise_ids([])
