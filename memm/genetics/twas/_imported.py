"""Taking the TWAS from existing tables of results."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import gene_key
from memm.genetics.formats._results import read_results
from memm.genetics.formats.gwas._read import written_neglog10
from memm.genetics.twas._association import GeneTest
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._result import TwasResult
from memm.genetics.twas._tails import chi2_neglog10

_FLOAT_FLOOR = 307.0  # a program that printed p = 0 had found at most 1e-307


def imported_twas(
    paths: Sequence[PathLike], genes: pd.DataFrame, tissues: list[str], control: VarianceControl
) -> TwasResult:
    """`genes` is the gene table. One of `paths` may hold each chromosome."""
    table = pd.concat(map(read_results, paths), ignore_index=True)
    untested, table = int(table["p"].isna().sum()), table[table["p"].notna()]
    table = table.assign(key=_keys(table, genes))
    _require_matching(paths[0], table["key"], genes.index)
    result = TwasResult("results", "Gene-level p-values were taken from an existing TWAS table.")
    if table["calibrated"].any():
        control.give_way("The table's p-values already had MetaXcan's variance control.")
    elif control.applies and (len(tissues) > 1 or table["z"].isna().any()):
        raise MemmError(
            "twas.heritability can correct a table of results only if it holds the z-scores of an "
            "analysis's one tissue. Leave it out, or give twas.gwas."
        )
    bounded = 0
    for row in table.itertuples():
        neglog10_p = _neglog10(row.p, row.p_text, row.z)
        bounded += neglog10_p is None
        joint = {"test": None if np.isnan(row.z) else "z", "statistic": row.z, "df": row.df}
        joint |= {"neglog10_p": _FLOAT_FLOOR if neglog10_p is None else neglog10_p}
        joint |= {"listed_gene": row.gene, "listed_symbol": row.symbol}
        n = row.n if row.n > 0 else None
        if row.key in genes.index:
            joint = control.tissue_row(row.key, joint | {"tissue": tissues[0], "se": np.nan}, n)
        result.add(row.key, GeneTest(joint), n)
    if bounded:
        result.warnings.append(
            f"{bounded:,} genes have p = 0 in the TWAS table. They are shown as 1e-307, "
            "an upper bound, and cannot be ranked among themselves."
        )
    if untested:
        result.warnings.append(f"{untested:,} genes have no p-value in the TWAS table.")
    return result


def _keys(table: pd.DataFrame, genes: pd.DataFrame) -> list[str]:
    """By id, or failing that by a symbol that only one gene has, on either side."""
    symbols = genes["symbol"].dropna().drop_duplicates(keep=False)
    by_symbol, known = dict(zip(symbols, symbols.index, strict=True)), set(genes.index)
    return [
        key if key in known else symbol if symbol in known else by_symbol.get(key, key)
        for key, symbol in zip(table["gene"].map(gene_key), table["symbol"].fillna(""), strict=True)
    ]


def _require_matching(path: PathLike, found: pd.Series, keys: pd.Index) -> None:
    if found.duplicated().any():
        cause = f"repeats genes, such as {found[found.duplicated()].iloc[0]}."
        raise input_error(path, cause, "Give one tissue's table, or a table across tissues.")
    if not found.isin(keys).any():
        raise input_error(
            path,
            f"has results for {len(found):,} genes ({listed(found, 2, quote=False)}), none of them "
            f"among the {len(keys):,} here ({listed(keys, 2, quote=False)}).",
            "Use results with the models' gene ids, on the chromosomes being analysed.",
        )


def _neglog10(p: float, text: str, z: float) -> float | None:
    if p > 0:
        return abs(math.log10(p))
    if not math.isnan(written := written_neglog10(text)):
        return written
    return None if np.isnan(z) else chi2_neglog10(z**2, 1)
