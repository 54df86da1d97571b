"""Taking over the expression that MetaXcan's Predict.py has computed."""

from collections.abc import Sequence

from memm._errors import input_error
from memm._files import PathLike
from memm._workflow import progress
from memm.cohort import has_withdrawn
from memm.genetics._names import gene_key
from memm.genetics.formats._expression import open_expression
from memm.genetics.grex._store import new_batch

_CELLS_AT_ONCE = 50_000_000


def import_expression(
    paths: Sequence[PathLike], tissue: str, out: PathLike, withdrawals: Sequence[PathLike] = ()
) -> None:
    """Store one tissue's files, which may be split by chromosome and must list the same people."""
    files = [open_expression(path) for path in paths]
    roster = files[0].people()
    people = roster[~has_withdrawn(roster, withdrawals)]
    for file in files[1:]:
        others = file.people()
        others = others[~has_withdrawn(others, withdrawals)]
        if len(others) != len(people) or (others.get_indexer(people) < 0).any():
            raise input_error(
                file.path, f"has other people than {paths[0]}.", "Give both the same."
            )
    with new_batch(out, people.tolist(), withdrawn=len(roster) - len(people)) as batch:
        rows: dict[str, dict] = {}
        stored: dict[str, dict] = {}
        filled, width = 0, max(1, _CELLS_AT_ONCE // len(roster))
        for file in files:
            for start in progress(range(0, len(file.genes), width), "blocks of genes"):
                for gene, column in file.read(start, start + width).loc[people].items():
                    rows[gene_key(gene)] = {"gene": gene}
                    if not column.fillna(0).any():
                        continue  # Predict.py writes zeros for a gene that it could not predict
                    if gene_key(gene) in stored:
                        fix = "Give each gene in one column of one file."
                        raise input_error(file.path, f"repeats the gene {gene}.", fix)
                    stored[gene_key(gene)] = {"gene": gene}
                    filled += int(column.isna().sum())
                    batch.add(tissue, gene, column.fillna(column.mean()).to_numpy())
        batch.qc[tissue] = list((rows | stored).values())
        if filled:
            batch.warnings[tissue] = [f"{tissue}: {filled:,} missing values took the gene's mean."]
