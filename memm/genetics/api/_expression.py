"""Predicting expression, and aggregating it across tissues."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm.genetics._settings import GeneSettings, MatchBy, Palindromic
from memm.genetics.api._inputs import Models, Tables, as_grex, labelled, warn
from memm.genetics.api._results import Expression
from memm.genetics.exposures._build import AGGREGATIONS, exposure_scores
from memm.genetics.exposures._selection import narrow_genes
from memm.genetics.grex._genes import inflation_factors
from memm.genetics.grex._in_memory import predict_in_memory, require_choice


def predict_expression(
    genotypes: PathLike,
    models: Models,
    *,
    samples: PathLike | None = None,
    chromosome: str | int | None = None,
    chain: PathLike | None = None,
    match_by: MatchBy = "auto",
    palindromic: Palindromic = "keep",
) -> Expression:
    """Predict genetically regulated expression (GReX) from genotypes.

    Parameters
    ----------
    genotypes : str or Path
        A BGEN, PGEN, BED, VCF or BCF file. With `{chromosome}` in it, every file that fits.
    models : path, list of paths, or dict of tissue to path
        PredictDB `.db` or FUSION `.pos` files. A PGS Catalog scoring file or a list of SNPs
        also serves, and gives a column for the score or for each SNP.
    samples : str or Path, optional
        The `.sample`, `.psam` or `.fam` file, if it does not lie beside the genotypes.
    chromosome : str or int, optional
        Predict only this chromosome's genes.
    chain : str or Path, optional
        A chain file from the models' genome build to that of the genotypes.
    match_by : {"auto", "id", "position"}, default "auto"
        How to find the variants. "auto" tries ids, then positions if the builds agree.
    palindromic : {"keep", "drop"}, default "keep"
        Whether to keep A/T and C/G variants, whose strand is judged from their neighbours.

    Returns
    -------
    Expression
        Held in memory, at 8 bytes for each person, gene and tissue.

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example", n_imaged=0)
    >>> expression = memm.predict_expression(files.genotypes, files.models)
    >>> len(expression.tissues), len(expression.tissues["Brain_Cortex"])
    (4, 400)
    """
    found = predict_in_memory(
        genotypes,
        labelled(models),
        samples,
        str(chromosome) if chromosome else None,
        chain,
        match_by,
        palindromic,
    )
    warn(found.warnings)
    tissues = {
        label: pd.DataFrame(found.columns(label), found.grex.people) for label in found.models
    }
    genes = found.genes[["gene", "symbol", "chromosome", "position"]]
    return Expression(tissues, genes, found.qc, found.warnings, inflation_factors(found.models))


def aggregate_tissues(
    expression: Tables,
    genes: Iterable[str] | None = None,
    *,
    method: Literal["mean", "pc1"] = "mean",
) -> pd.DataFrame:
    """Combine each gene's standardised tissues into one exposure of unit variance.

    Parameters
    ----------
    expression : Expression, or dict of tissue to DataFrame
        Each table has people's IDs as its index, and a column for each gene.
    genes : list of str, optional
        Ids, with or without their version, or symbols. By default every gene.
    method : {"mean", "pc1"}, default "mean"
        The tissues' mean, or their first principal component, signed to rise with the mean.

    Returns
    -------
    DataFrame
        A row for each person and a column for each gene id: the exposures of `MEMM` and `infer`.

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example", n_imaged=0)
    >>> expression = memm.predict_expression(files.genotypes, files.models)
    >>> memm.aggregate_tissues(expression, files.true_exposures[:2]).std().round(6).tolist()
    [1.0, 1.0]
    """
    require_choice("method", method, list(AGGREGATIONS))
    grex, table = as_grex(expression)
    table = table.assign(predicted=table.index.isin(grex.genes), neglog10_p=np.nan).astype(
        {"symbol": "string"}
    )
    settings = GeneSettings(aggregation=method)
    if genes is not None:
        settings["list"] = [genes] if isinstance(genes, str) else list(genes)
        if not settings["list"]:
            raise MemmError("`genes` is empty. Give at least one, or None for all.")
    selection = narrow_genes(table, settings, 0, chosen_already=True)
    scores, _ = exposure_scores(grex, selection, method)
    warn(selection.warnings)
    return pd.DataFrame(dict(zip(selection.genes["gene"], scores, strict=True)), grex.people)
