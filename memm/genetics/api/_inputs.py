"""Turning a notebook's arguments into what the stage works on."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm._tables import normalise_ids
from memm.genetics._names import gene_key
from memm.genetics.api._results import Expression
from memm.genetics.grex._in_memory import label_of
from memm.genetics.grex._store import Batch, StoredGrex

Models = PathLike | Sequence[PathLike] | Mapping[str, PathLike]
Tables: TypeAlias = Expression | pd.DataFrame | Mapping[str, pd.DataFrame]


def labelled(models: Models) -> dict[str, PathLike]:
    if isinstance(models, Mapping):
        paths = dict(models)
    else:
        given = [models] if isinstance(models, str | os.PathLike) else list(models)
        paths = {label_of(path): path for path in given}
        if len(paths) < len(given):
            raise MemmError("Two of the models have the same tissue's name. Give them as a dict.")
    if not paths:
        raise MemmError("`models` is empty. Give at least one file.")
    return paths


def by_id(table: Any, name: str) -> pd.DataFrame:
    """People are joined by ID, never by row, so a bare array will not do."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise MemmError(f"{name} must be a pandas object with people's IDs as its index.")
    frame = pd.DataFrame(table).set_axis(normalise_ids(table.index))
    if frame.index.has_duplicates:
        raise MemmError(
            f"{name} repeats the ID {frame.index[frame.index.duplicated()][0]!r}. Keep one row for "
            "each person."
        )
    return frame


def numbers(table: pd.DataFrame, name: str) -> pd.DataFrame:
    try:
        values = table.astype(float)
    except (TypeError, ValueError) as error:
        raise MemmError(f"{name} must hold numbers ({error}).") from error
    if np.isinf(values.to_numpy()).any():
        raise MemmError(f"{name} holds an infinite value. Correct it, or make it NaN.")
    return values


def as_grex(expression: Tables) -> tuple[StoredGrex, pd.DataFrame]:
    """Also the gene table, which has only ids unless `predict_expression` made the tables."""
    if isinstance(expression, Expression):
        tables: Mapping[str, Any] = expression.tissues
    else:
        tables = expression if isinstance(expression, Mapping) else {"expression": expression}
    sources = []
    names: dict[str, str] = {}
    for tissue, given in tables.items():
        table = numbers(by_id(given, "expression"), "expression")
        if table.isna().any(axis=None):
            raise MemmError(f"The expression of {tissue} has missing values. Fill or drop them.")
        keys = [gene_key(str(gene)) for gene in table.columns]
        if len(set(keys)) < len(keys):
            raise MemmError(f"The expression of {tissue} has a gene in two columns. Keep one.")
        batch = Batch(table.index.tolist())
        batch.qc[tissue] = []
        for key, (gene, column) in zip(keys, table.items(), strict=True):
            batch.add(tissue, str(gene), column.to_numpy())
            names.setdefault(key, str(gene))
        sources.append((batch, tissue))
    if not names:
        raise MemmError("The expression has no gene.")
    grex = StoredGrex(sources)
    if grex.incomplete:
        warn([f"{grex.incomplete:,} people who are not in every tissue's table were left out."])
    genes = pd.DataFrame({"gene": names}).reindex(
        columns=["gene", "symbol", "chromosome", "position"]
    )
    return grex, expression.genes.combine_first(genes) if isinstance(
        expression, Expression
    ) else genes


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, UserWarning, stacklevel=3)
