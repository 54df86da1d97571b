"""FUSION's .pos file, which lists a tissue's weight files. Snakemake imports this."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from memm._errors import input_error
from memm._files import PathLike
from memm.genetics._names import chromosome_name
from memm.genetics.formats._variants import Model

_ENSEMBL_ID = re.compile(r"ENS[A-Z]*G\d+(?:\.\d+)?")


class FusionGene(NamedTuple):
    weights: Path
    name: str
    chromosome: str


def fusion_genes(path: PathLike, chromosomes: Collection[str] | None = None) -> list[FusionGene]:
    fix = "Give FUSION's .pos file, with the columns WGT, ID and CHR, beside its folder of weights."
    try:
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise input_error(path, f"cannot be read as text ({error}).", fix) from error
    rows = [[cell.strip('"') for cell in line.split()] for line in lines if line.strip()]
    if len(rows) < 2 or not {"WGT", "ID", "CHR"} <= set(rows[0]):
        raise input_error(path, "is not a list of FUSION weights.", fix)
    header, genes, folder = rows[0], [], Path(path).parent
    for row in rows[1:]:
        if len(row) != len(header):
            raise input_error(
                path, f"has a row with {len(row)} of {len(header)} cells: {row[0]}.", fix
            )
        cells = dict(zip(header, row, strict=True))
        chromosome = chromosome_name(cells["CHR"])
        if chromosomes is None or chromosome in chromosomes:
            genes.append(FusionGene(folder / cells["WGT"], cells["ID"], chromosome))
    return genes


def fusion_gene_id(name: str, weights: PathLike) -> str:
    """Older panels give a symbol as ID, which need not be unique, and the id in the file's name."""
    found = _ENSEMBL_ID.search(name) or _ENSEMBL_ID.search(Path(weights).name)
    return found[0] if found else name


def fusion_files(path: PathLike, chromosomes: Collection[str] | None) -> list[str]:
    return [str(gene.weights) for gene in fusion_genes(path, chromosomes)]


def outline_fusion(path: PathLike, chromosomes: Collection[str] | None) -> Model:
    """The genes and their symbols, with no weights."""
    model = Model(Path(path))
    for gene in fusion_genes(path, chromosomes):
        model.weights[name := fusion_gene_id(gene.name, gene.weights)] = {}
        if not gene.name.startswith("ENS"):
            model.symbols[name] = gene.name
    return model
