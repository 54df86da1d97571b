"""`memm grex`: predicted expression from one model, as a plain table."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from memm._errors import MemmError, input_error
from memm._files import PathLike, written_whole
from memm._tables import write_table
from memm.genetics._names import CHROMOSOMES, chromosome_name, gene_key
from memm.genetics.formats._paths import fill_chromosome
from memm.genetics.formats.genotypes._registry import find_genotypes
from memm.genetics.formats.weights._find import tissue_of
from memm.genetics.formats.weights._predictdb import read_model
from memm.genetics.grex._genes import tabulate_genes
from memm.genetics.grex._predict import predict_grex
from memm.genetics.grex._store import StoredGrex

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
        A PredictDB database.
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
        Whether to trust that A/T and C/G variants are on the model's strand.
    """
    _require_choice("match_by", match_by, ("auto", "id", "position"))
    _require_choice("palindromic", palindromic, ("keep", "drop"))
    out, weights, tissue = Path(out), read_model(model), tissue_of(Path(model))
    chromosomes = _chromosomes(genotypes, chromosome)
    files = {name: find_genotypes(genotypes, name, samples) for name in chromosomes}
    inputs = [Path(model), *(path for each in files.values() for path in each.paths())]
    if out.is_dir() or any(out.exists() and out.samefile(path) for path in inputs):
        raise input_error(out, "is a folder or one of the inputs.", "Name a new file as `out`.")
    with tempfile.TemporaryDirectory(prefix="memm-") as scratch:
        sources = [(str(Path(scratch, f"{name}.parquet")), tissue) for name in chromosomes]
        for name, (path, _) in zip(chromosomes, sources, strict=True):
            predict_grex(
                files[name],
                {tissue: weights},
                path,
                chromosome=name,
                chain=chain,
                match_by=match_by,
                palindromic=palindromic,
            )
        grex = StoredGrex(sources)
        if not grex.genes:
            fix = "Use genotypes of a chromosome on which the model has genes."
            raise input_error(model, f"has no gene that {genotypes} can predict.", fix)
        predicted = set(grex.genes)
        names = [gene for gene in weights.weights if gene_key(gene) in predicted]
        columns = {gene: grex.read(gene_key(gene))[tissue] for gene in names}
    _, qc, warnings = tabulate_genes(grex, {tissue: weights})
    qc_path = out.with_name(f"{Path(out.name.removesuffix('.gz')).stem}.qc.tsv")
    _write_expression(grex.people.tolist(), columns, out)
    write_table(qc, qc_path)
    lines = [
        f"Predicted {len(names):,} of {len(weights.weights):,} genes for {len(grex.people):,} "
        f"people, from {qc['matched'].sum():,} of {qc['variants_in_model'].sum():,} weights.",
        f"Wrote {out} and {qc_path}.",
    ]
    if grex.withdrawn:
        warnings.append(f"{grex.withdrawn:,} people with negative IDs were left out.")
    if grex.incomplete:
        warnings.append(f"{grex.incomplete:,} people who are not in every file were left out.")
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in warnings)])


def _write_expression(people: list[str], columns: dict[str, np.ndarray], out: Path) -> None:
    table = pa.table({"id": people, **columns})
    if out.suffix == ".parquet":
        with written_whole(out) as partial:
            pq.write_table(table, partial, use_dictionary=False)
    elif all(map(_PLAIN_NAME.fullmatch, [*people, *columns])):
        # Ten times as fast as `write_table`, where no name needs its quoting or escaping.
        with written_whole(out) as partial, pa.output_stream(partial) as stream:
            stream.write("\t".join(table.column_names).encode() + b"\n")
            options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
            csv.write_csv(table, stream, options)
    else:
        write_table(table.to_pandas(), out)


def _require_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise MemmError(f"{option} is {value!r}. Choose from {', '.join(choices)}.")


def _chromosomes(genotypes: PathLike, chromosome: str | None) -> list[str | None]:
    if chromosome:
        return [chromosome_name(chromosome)]
    if "{chromosome}" not in str(genotypes):
        return [None]
    found: list[str | None] = [
        name for name in CHROMOSOMES if Path(fill_chromosome(genotypes, name)).is_file()
    ]
    if not found:
        fix = "Check the path, and give the files' ending too."
        raise input_error(genotypes, "fits no file for any chromosome.", fix)
    return found
