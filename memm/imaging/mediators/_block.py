"""A set of mediators on its way into an analysis's table, and two such sets side by side."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._tables import listed


class Account(NamedTuple):
    """How a set of mediators came about."""

    quality: pd.DataFrame
    withdrawn: int
    asked: int
    measure: str | None  # the correlation, if all are connections
    warnings: list[str]
    methods: str
    regions: int | None = None


class Block(NamedTuple):
    annotation: pd.DataFrame
    rows: Iterable[tuple[str, np.ndarray]]  # each usable person's ID and values, read once
    most_rows: int
    dtype: type[np.floating]
    account: Callable[[], Account]  # once the rows are read, since that can exclude people


def excluding(quality: pd.DataFrame, people: Iterable[str], reason: str) -> pd.DataFrame:
    """The quality table with these people excluded, unless they already are out."""
    quality = quality.astype({"reason": object})
    rows = (quality["status"] == "kept") & quality["id"].isin(set(people))
    quality.loc[rows, ["status", "reason"]] = "excluded", reason
    return quality


def side_by_side(first: Block, measures: Block) -> Block:
    """Keep the people who are in both. Only `measures` is held in memory."""
    if shared := set(first.annotation["name"]) & set(measures.annotation["name"]):
        raise MemmError(
            f"imaging.path and imaging.measures both have {listed(sorted(shared))}. Keep one."
        )
    values = dict(measures.rows)

    def rows() -> Iterator[tuple[str, np.ndarray]]:
        someone = False
        for person, own in first.rows:
            if person in values:
                someone = True
                yield person, np.concatenate([own, values[person]])
        if not someone:
            raise MemmError(
                "Nobody has both a usable scan and the imaging measures, whose IDs are such as "
                f"{listed(list(values)[:2])}. If they are spelt differently, set id_pattern."
            )

    def account() -> Account:
        own, theirs = first.account(), measures.account()
        lacking = set(own.quality["id"]) - values.keys()
        quality = excluding(own.quality, lacking, "a needed measure is missing")
        unscanned = sorted(values.keys() - set(quality["id"]))
        if unscanned:
            others = {"id": unscanned, "status": "excluded", "reason": "measures but no scan"}
            counts = dict.fromkeys(quality.select_dtypes("integer"), "Int64")
            quality = pd.concat([quality.astype(counts), pd.DataFrame(others)]).sort_values("id")
        return Account(
            quality,
            own.withdrawn,
            own.asked + theirs.asked,
            None,
            own.warnings + theirs.warnings,
            f"{own.methods} {theirs.methods}",
        )

    annotation = pd.concat([first.annotation, measures.annotation], ignore_index=True)
    return Block(annotation, rows(), first.most_rows, first.dtype, account)
