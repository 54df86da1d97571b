"""Taking over the expression that MetaXcan's Predict.py has computed."""

from collections.abc import Sequence

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import read_header, read_people_numbers
from memm._workflow import progress
from memm.genetics._names import gene_key
from memm.genetics.grex._store import write_grex

_CELLS_AT_ONCE = 50_000_000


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
    roster = read_people_numbers(paths[0], []).index
    people = _not_withdrawn(roster)
    for path in paths[1:]:
        others = expression_people(path)
        if len(others) != len(people) or (others.get_indexer(people) < 0).any():
            raise input_error(path, f"has other people than {paths[0]}.", "Give both the same.")
    with write_grex(out, people.tolist(), withdrawn=len(roster) - len(people)) as store:
        rows: dict[str, dict] = {}
        stored: dict[str, dict] = {}
        filled = 0
        for path in paths:
            genes, width = expression_genes(path), max(1, _CELLS_AT_ONCE // len(roster))
            for start in progress(range(0, len(genes), width), "blocks of genes"):
                block = read_people_numbers(path, genes[start : start + width]).loc[people]
                for gene, column in block.items():
                    rows[gene_key(gene)] = {"gene": gene}
                    if not column.fillna(0).any():
                        continue  # Predict.py writes zeros for a gene that it could not predict
                    if gene_key(gene) in stored:
                        fix = "Give each gene in one column of one file."
                        raise input_error(path, f"repeats the gene {gene}.", fix)
                    stored[gene_key(gene)] = {"gene": gene}
                    filled += int(column.isna().sum())
                    store.add(tissue, gene, column.fillna(column.mean()).to_numpy())
        store.qc[tissue] = list((rows | stored).values())
        if filled:
            store.warnings[tissue] = [f"{tissue}: {filled:,} missing values took the gene's mean."]
