"""Correlations among the candidates, given the covariates: all that a report takes from people."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from memm._files import PathLike
from memm.model import covariate_basis, standardised_residuals

# Beyond this a cell is far smaller than a pixel, and the page grows by megabytes.
MAX_DRAWN = 1200
_BATCH_VALUES = 8_000_000


class Correlations(NamedTuple):
    """`rows` are the drawn candidates' rows of a result table, in the order of `matrix`."""

    rows: pd.DataFrame
    matrix: np.ndarray
    candidates: int


def rows_to_draw(table: pd.DataFrame) -> pd.DataFrame:
    """Every candidate that varies or, of too many, the selected and an even sample of the rest."""
    table = table[table["status"] != "constant"]
    if len(table) <= MAX_DRAWN:
        return table
    selected = np.flatnonzero(table["status"] == "selected")[:MAX_DRAWN]
    others = np.flatnonzero(table["status"] != "selected")
    sampled = others[np.linspace(0, len(others) - 1, MAX_DRAWN - len(selected)).astype(int)]
    return table.iloc[np.concatenate([selected, sampled])]


def adjusted_correlations(columns: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    if (gaps := np.isnan(columns)).any():  # a picture needs no better imputation
        columns = np.where(gaps, np.nanmean(columns, axis=0), columns)
    covariates = np.where(np.isnan(covariates), np.nanmean(covariates, axis=0), covariates)
    adjusted, _ = standardised_residuals(columns, covariate_basis(covariates))
    return adjusted.T @ adjusted / len(adjusted)


def correlations_in_memory(
    table: pd.DataFrame, values: np.ndarray, names: list[str], covariates: np.ndarray
) -> Correlations:
    rows = rows_to_draw(table)
    columns = values[:, pd.Index(names).get_indexer(rows["name"])]
    return Correlations(rows, adjusted_correlations(columns, covariates), len(table))


def correlations_on_disk(table: pd.DataFrame, path: PathLike, people: pd.DataFrame) -> Correlations:
    """Read only the drawn columns, a few at a time: the file may hold a whole biobank."""
    rows = rows_to_draw(table)
    names = list(rows["name"])
    with pq.ParquetFile(path) as file:
        stored = pd.Index(file.read(["id"])["id"].to_pandas())
        wanted = stored.get_indexer(people["id"])
        width = max(1, _BATCH_VALUES // len(stored))
        columns = [
            column.to_numpy()[wanted]
            for start in range(0, len(names), width)
            for column in file.read(names[start : start + width], use_threads=False)
        ]
    covariates = people.filter(regex="^covariate:").to_numpy(float)
    matrix = adjusted_correlations(np.array(columns).T, covariates)
    return Correlations(rows, matrix, len(table))
