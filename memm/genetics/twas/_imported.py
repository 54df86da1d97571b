"""Taking the TWAS from an existing table of results."""

import math
from collections.abc import Collection
from decimal import Decimal

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import (
    find_column,
    listed,
    read_header,
    read_table,
    to_numbers,
)
from memm.genetics._names import gene_key
from memm.genetics.twas._association import GeneTest
from memm.genetics.twas._result import TwasResult
from memm.genetics.twas._tails import chi2_neglog10

_FLOAT_FLOOR = 307.0  # a program that printed p = 0 had found at most 1e-307


def result_columns(path: PathLike) -> dict[str, str]:
    names = read_header(path)
    found = {
        "gene": find_column(names, "gene", "gene_id"),
        "p": find_column(names, "pvalue", "p_value"),
        "z": find_column(names, "zscore"),
        "symbol": find_column(names, "gene_name", "symbol"),
        "n": find_column(names, "n_samples"),  # S-MultiXcan's `n` counts tissues
        "df": find_column(names, "n_used", "n_indep"),
    }
    if not found["gene"] or not found["p"]:
        raise input_error(
            path,
            f"lacks the column `gene` or `pvalue`; it has {listed(names, 12, quote=False)}.",
            "Give the result table of PrediXcan, MultiXcan, S-PrediXcan or S-MultiXcan.",
        )
    return {part: name for part, name in found.items() if name}


def imported_twas(path: PathLike, keys: Collection[str]) -> TwasResult:
    columns = result_columns(path)
    table = read_table(path, list(columns.values())).set_axis(list(columns), axis="columns")
    table = table[table["gene"].notna()]
    numbers = pd.DataFrame(
        {
            part: to_numbers(table[part].rename(columns[part]), path)
            for part in ("p", "z", "n", "df")
            if part in table
        }
    ).reindex(columns=["p", "z", "n", "df"])
    if (outside := (numbers["p"] < 0) | (numbers["p"] > 1)).any():
        cause = f"has the p-value {table['p'][outside].iloc[0]}."
        raise input_error(path, cause, "Give p-values between 0 and 1, not their logarithms.")
    tested = numbers["p"].notna()
    found = table["gene"][tested].astype(str).map(gene_key)
    if found.duplicated().any():
        cause = f"repeats genes, such as {found[found.duplicated()].iloc[0]}."
        raise input_error(path, cause, "Give one tissue's table, or a table across tissues.")
    if not any(key in keys for key in found):
        raise input_error(
            path,
            f"has results for {len(found):,} genes ({listed(list(found), 2, quote=False)}), none "
            "of them among "
            f"the {len(keys):,} here ({listed(list(keys), 2, quote=False)}).",
            "Use results with the models' gene ids, on the chromosomes being analysed.",
        )
    result = TwasResult("results", "Gene-level p-values were taken from an existing TWAS table.")
    bounded = 0
    for row, key in found.items():
        p, z, n, df = numbers.loc[row]
        neglog10_p = _neglog10(p, str(table["p"][row]), z)
        bounded += neglog10_p is None
        joint = {"test": None if np.isnan(z) else "z", "statistic": z, "df": df}
        joint["neglog10_p"] = _FLOAT_FLOOR if neglog10_p is None else neglog10_p
        joint["listed_gene"] = table["gene"][row]
        joint["listed_symbol"] = table["symbol"][row] if "symbol" in table else None
        result.add(key, GeneTest(joint), n=n)
    if bounded:
        result.warnings.append(
            f"{bounded:,} genes have p = 0 in the TWAS table. They are shown as 1e-307, "
            "an upper bound, and cannot be ranked among themselves."
        )
    if untested := int((~tested).sum()):
        result.warnings.append(f"{untested:,} genes have no p-value in the TWAS table.")
    return result


def _neglog10(p: float, text: str, z: float) -> float | None:
    if p > 0:
        return abs(math.log10(p))
    if written := Decimal(text.replace(",", ".")):
        return float(-written.log10())
    return None if np.isnan(z) else chi2_neglog10(z**2, 1)
