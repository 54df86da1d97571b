"""`memm grex`: predicted expression from one model, as a plain table."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from memm._errors import input_error
from memm._files import PathLike, written_whole
from memm._tables import write_table
from memm.genetics.grex._in_memory import genotype_files, label_of, predict_in_memory

_PLAIN_NAME = re.compile(r"\w[\w.:-]*")


def grex_command(
    genotypes: PathLike,
    model: PathLike,
    out: PathLike,
    *,
    samples: PathLike | None = None,
    chromosome: str | None = None,
    chain: PathLike | None = None,
    match_by: str = "auto",
    palindromic: str = "keep",
) -> str:
    """Predict expression, and write it with a QC table named like `out` but ending in .qc.tsv.

    Parameters
    ----------
    genotypes : path
        A BGEN, PGEN, BED, VCF or BCF file. With ``{chromosome}`` in it, every file that fits.
    model : path
        A PredictDB database, FUSION's .pos file, a PGS Catalog scoring file or a list of SNPs.
    out : path
        The table to write: ``id``, then a column for each gene with a matched variant.
        It is tab-separated, unless its name ends in .parquet.
    samples : path, optional
        The .sample, .psam or .fam file, if it does not lie beside the genotypes.
    chromosome : str, optional
        Predict only this chromosome's genes.
    chain : path, optional
        A chain file from the model's genome build to that of the genotypes.
    match_by : {"auto", "id", "position"}, default "auto"
        How to find the model's variants. "auto" tries ids, then positions if the builds agree.
    palindromic : {"keep", "drop"}, default "keep"
        Whether to keep A/T and C/G variants, whose strand cannot be seen.
    """
    out = Path(out)
    inputs = [
        Path(model),
        *(
            path
            for each in genotype_files(genotypes, chromosome, samples).values()
            for path in each.paths()
        ),
    ]
    if out.is_dir() or any(out.exists() and out.samefile(path) for path in inputs):
        raise input_error(out, "is a folder or one of the inputs.", "Name a new file as `out`.")
    found = predict_in_memory(
        genotypes, {label_of(model): model}, samples, chromosome, chain, match_by, palindromic
    )
    ((label, weights),) = found.models.items()
    columns, qc = found.columns(label), found.qc
    qc_path = out.with_name(f"{Path(out.name.removesuffix('.gz')).stem}.qc.tsv")
    _write_expression(found.grex.people.tolist(), columns, out)
    write_table(qc, qc_path)
    lines = [
        f"Predicted {len(columns):,} of {len(qc):,} {weights.noun}s for {len(found.grex.people):,} "
        f"people, from {qc['matched'].sum():,} of {qc['variants_in_model'].sum():,} weights.",
        *found.notes,
        f"Wrote {out} and {qc_path}.",
    ]
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in found.warnings)])


def _write_expression(people: list[str], columns: dict[str, np.ndarray], out: Path) -> None:
    table = pa.table({"id": people, **columns})
    if out.suffix == ".parquet":
        with written_whole(out) as partial:
            # Sums of dosages hardly compress.
            pq.write_table(
                table, partial, compression="none", use_dictionary=False, write_statistics=False
            )
    elif all(map(_PLAIN_NAME.fullmatch, [*people, *columns])):
        # Ten times as fast as `write_table`, where no name needs its quoting or escaping.
        with written_whole(out) as partial, pa.output_stream(partial) as stream:
            stream.write("\t".join(table.column_names).encode() + b"\n")
            options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
            csv.write_csv(table, stream, options)
    else:
        write_table(table.to_pandas(), out)
