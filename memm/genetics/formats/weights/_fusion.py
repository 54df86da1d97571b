"""FUSION's weights: an R data file for each gene, fitted to standardised genotypes."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rdata

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import joined, listed
from memm._workflow import progress
from memm.genetics._names import chromosome_name, gene_key
from memm.genetics.formats._variants import Model, ModelVariant
from memm.genetics.formats.weights._fusion_index import fusion_gene_id, fusion_genes, outline_fusion

_NEEDED = ("wgt.matrix", "snps", "cv.performance")


def read_fusion(path: PathLike, chromosomes: Collection[str] | None = None) -> Model:
    model, unweighted = replace(outline_fusion(path, chromosomes), weights={}), []
    indices: dict[ModelVariant, int] = {}
    seen = set()
    for gene in progress(fusion_genes(path, chromosomes), "weight files"):
        name = fusion_gene_id(gene.name, gene.weights)
        if gene_key(name) in seen:
            raise input_error(
                path, f"lists {name} twice.", "Give each tissue a .pos file of its own."
            )
        seen.add(gene_key(name))
        if not (terms := _best_weights(gene.weights)):
            unweighted.append(name)
            continue
        model.weights[name] = {indices.setdefault(each, len(indices)): w for each, w in terms}
    model.variants = list(indices)
    if unweighted:
        model.warnings.append(
            f"{len(unweighted):,} genes have only zero weights in their best FUSION model, and "
            f"were left out: {listed(unweighted, quote=False)}."
        )
    return model


def _best_weights(path: Path) -> list[tuple[ModelVariant, float]]:
    """Those of the method with the smallest cross-validation p-value, as FUSION chooses."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of the file's ending, and its encoding
            content = rdata.read_rda(path, default_encoding="utf-8")
        matrix, snps, performance = (content[name] for name in _NEEDED)
        methods = [str(name) for name in performance[performance.dims[1]].to_numpy()]
        best = int(np.argmin(np.nan_to_num(np.asarray(performance, float)[1], nan=np.inf)))
        weights = np.nan_to_num(np.asarray(matrix, float).reshape(len(snps), len(methods))[:, best])
        used = np.flatnonzero(weights)
        if methods[best] == "top1" and len(used):  # it holds every SNP's z-score
            used = np.abs(weights).argmax(keepdims=True)
        rows = snps.iloc[used].to_numpy(object)
        return [(_variant(*row), float(w)) for row, w in zip(rows, weights[used], strict=True)]
    except Exception as error:  # the library raises many kinds
        cause = f"is not a readable FUSION weight file ({type(error).__name__}: {error})."
        fix = f"Unpack the whole panel beside its .pos file. Each file holds {joined(_NEEDED)}."
        raise input_error(path, cause, fix) from error


def _variant(
    chromosome: Any, name: Any, _: Any, position: Any, effect: Any, other: Any
) -> ModelVariant:
    """From a row of a .bim file, whose first allele is the one counted."""
    names = () if name == "." else (str(name),)
    return ModelVariant(
        names,
        chromosome_name(chromosome),
        int(position) or None,
        _allele(other),
        _allele(effect),
        "standardised",
    )


def _allele(cell: Any) -> str:
    """R reads a column that holds only T as logical."""
    return "T" if str(cell).upper() == "TRUE" else str(cell).upper()
