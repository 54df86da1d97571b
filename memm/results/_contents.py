"""What a report is made from, read back from the result files."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from memm._files import PathLike, read_json
from memm._tables import unescape
from memm.results._correlations import Correlations
from memm.results._fingerprints import Fingerprint
from memm.results._words import Summary, Terms

COORDINATES = [f"{axis}_{end}" for end in "12" for axis in "xyz"]
# A mediator, a group or a category may be called "NA", and these are never missing.
_LABELS = ("name", "network", "level")
_TEXT_COLUMNS = (*_LABELS, "gene", "symbol", "chromosome", "region_1", "region_2", "traced_to")


@dataclass(frozen=True)
class Fit:
    """One method's result folder."""

    summary: Summary
    exposures: pd.DataFrame
    mediators: pd.DataFrame
    splits: pd.DataFrame
    sensitivity: pd.DataFrame
    cross_validation: pd.DataFrame
    networks: pd.DataFrame
    loci: pd.DataFrame
    pathways: pd.DataFrame
    pathway_members: pd.DataFrame
    levels: pd.DataFrame

    @property
    def method(self) -> str:
        return self.summary["method"]


FIT_TABLES = [each.name for each in fields(Fit)[1:]]


@dataclass(frozen=True)
class Stages:
    """What the workflow's genetics and imaging stages add, and `memm fit` lacks."""

    genetics: dict[str, Any]
    imaging: dict[str, Any]
    twas: pd.DataFrame
    grex_qc: pd.DataFrame
    imaging_qc: pd.DataFrame
    twas_cohort: dict[str, Any] | None  # None unless the TWAS ran on individual data


@dataclass(frozen=True)
class Findings:
    """Each method's results, and what to call their parts. The first fit leads."""

    terms: Terms
    fits: list[Fit]

    @property
    def leading(self) -> Fit:
        return self.fits[0]


@dataclass(frozen=True)
class Contents(Findings):
    """Nothing here that reaches the page is about one person."""

    name: str | None
    cohort: dict[str, Any]
    exposure_correlations: Correlations
    mediator_correlations: Correlations
    fingerprints: list[Fingerprint] = field(default_factory=list)
    stages: Stages | None = None

    @property
    def synthetic(self) -> bool:
        return self.leading.summary["synthetic"]


def read_fit(folder: PathLike) -> Fit:
    tables = {name: read_result(Path(folder, f"{name}.tsv")) for name in FIT_TABLES}
    summary = read_json(Path(folder, "summary.json"))
    if summary["synthetic"]:
        tables = {name: table.drop(columns="data") for name, table in tables.items()}
    return Fit(summary, **tables)


def read_result(path: PathLike) -> pd.DataFrame:
    """Undo `write_table` exactly. The users' reader would take a mediator "NA" for missing."""
    table = pd.read_csv(
        path,
        sep="\t",
        dtype=dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=["NA"],
        low_memory=False,
    )
    table = table.fillna(dict.fromkeys(_LABELS, "NA"))
    for name in table.select_dtypes(["object", "string"]):
        plain = {cell: unescape(str(cell)) for cell in table[name].dropna().unique()}
        table[name] = table[name].map(plain)
    return table.rename(columns=unescape)


def numbers_in(table: pd.DataFrame, column: str) -> pd.Series:
    """An annotation as numbers: NaN where it is absent or, being the user's, is not one."""
    return pd.to_numeric(table.reindex(columns=[column])[column], errors="coerce").astype(float)


def labels_of(table: pd.DataFrame) -> pd.Series:
    """A gene's symbol where there is one, else the name."""
    return table["symbol"].fillna(table["name"]) if "symbol" in table else table["name"]


def selected_rows(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["status"] == "selected"]


def in_genome_order(table: pd.DataFrame) -> pd.DataFrame:
    keys = pd.DataFrame(
        {
            "number": numbers_in(table, "chromosome"),
            "chromosome": table["chromosome"],
            "position": numbers_in(table, "position"),
        }
    )
    return table.loc[keys.sort_values(list(keys)).index]
