"""Taking over what MetaXcan has computed: Predict.py's expression, or a table of results."""

import math
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, read_header, read_people_numbers, read_table, to_numbers
from memm._workflow import progress
from memm.genetics._association import GeneTest
from memm.genetics._names import gene_key, some_of
from memm.genetics._store import write_grex
from memm.genetics._tails import chi2_neglog10
from memm.genetics._twas_result import TwasResult

_CELLS_AT_ONCE = 50_000_000
_FLOAT_FLOOR = 307.0  # a program that printed p = 0 had found at most 1e-307


def expression_people(path: PathLike) -> pd.Index:
    return _not_withdrawn(read_people_numbers(path, []).index)


def _not_withdrawn(people: pd.Index) -> pd.Index:
    return people[~people.str.fullmatch(r"-\d+")]


def expression_genes(path: PathLike) -> list[str]:
    names = read_header(path)
    genes = [name for name in names if name.lstrip("#").lower() not in ("fid", "iid", "id", "eid")]
    if not genes or len(genes) == len(names):
        raise input_error(
            path,
            "is not a table of predicted expression.",
            "Give Predict.py's text output: FID, IID, then a column for each gene.",
        )
    return genes


def import_expression(paths: Sequence[PathLike], tissue: str, out: PathLike) -> None:
    """Store one tissue's tables, which may be split by chromosome, for the people in them all."""
    listed = read_people_numbers(paths[0], []).index
    people = _not_withdrawn(listed)
    for path in paths[1:]:
        roster = expression_people(path)
        if len(roster) != len(people) or (roster.get_indexer(people) < 0).any():
            raise input_error(path, f"has other people than {paths[0]}.", "Give both the same.")
    with write_grex(out, people.tolist(), withdrawn=len(listed) - len(people)) as store:
        rows: dict[str, dict] = {}
        stored: dict[str, dict] = {}
        filled = 0
        for path in paths:
            genes, width = expression_genes(path), max(1, _CELLS_AT_ONCE // len(listed))
            for start in progress(range(0, len(genes), width), "blocks of genes"):
                block = read_people_numbers(path, genes[start : start + width]).loc[people]
                for gene, column in block.items():
                    rows[gene_key(gene)] = {"gene": gene}
                    if not column.fillna(0).any():
                        continue  # Predict.py writes zeros for a gene that it could not predict
                    if gene_key(gene) in stored:
                        mend = "Give each gene in one column of one file."
                        raise input_error(path, f"repeats the gene {gene}.", mend)
                    stored[gene_key(gene)] = {"gene": gene}
                    filled += int(column.isna().sum())
                    store.add(tissue, gene, column.fillna(column.mean()).to_numpy())
        store.qc[tissue] = list((rows | stored).values())
        if filled:
            store.warnings[tissue] = [f"{tissue}: {filled:,} missing values took the gene's mean."]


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
            f"lacks the column `gene` or `pvalue`; it has {some_of(names, 12)}.",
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
            f"has results for {len(found):,} genes ({some_of(list(found), 2)}), none of them among "
            f"the {len(keys):,} here ({some_of(list(keys), 2)}).",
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
