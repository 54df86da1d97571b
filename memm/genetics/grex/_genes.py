"""An analysis's table of genes, and the QC of their prediction in each tissue."""

from collections.abc import Mapping, Sequence
from statistics import median_low
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import FORMAT_VERSION, PathLike, write_json, written_whole
from memm._tables import listed, write_table
from memm.genetics._names import CHROMOSOMES, chromosome_order, gene_key
from memm.genetics.formats._annotation import annotation_of, read_annotation
from memm.genetics.formats._variants import Model
from memm.genetics.formats.weights._predictdb import read_model
from memm.genetics.grex._store import Sources, StoredGrex
from memm.genetics.matching._coverage import COUNTS, strand_warnings

_GENE_COLUMNS = ["gene", "symbol", "chromosome", "position", "end", "position_from", "description"]
_QC_COLUMNS = ["gene", "symbol", "tissue", "chromosome", "status", "variants_in_model", "matched"]
_QC_COLUMNS += ["missing", *COUNTS[1:], "weight_covered"]


def describe_genes(
    sources: Sources,
    model_paths: Sequence[PathLike],
    annotation: PathLike | None,
    chromosomes: list[str],
    outputs: Mapping[str, Any],
) -> None:
    grex = StoredGrex(sources)
    if not grex.genes:
        raise MemmError(
            f"No gene could be predicted in {listed(grex.tissues, quote=False)} on chromosomes "
            f"{listed(chromosomes, 25, quote=False)}. List chromosomes on which the models have "
            "genes."
        )
    paths = zip(grex.tissues, model_paths, strict=False)  # imported expression may have none
    wanted = CHROMOSOMES if grex.imported else chromosomes
    models = {tissue: read_model(path).on(wanted) for tissue, path in paths}
    genes, qc, warnings = tabulate_genes(grex, models, annotation, chromosomes)
    write_table(qc, outputs["qc"])
    with written_whole(outputs["genes"]) as partial:
        genes.rename_axis("key").to_parquet(partial)
    notes = {"format_version": FORMAT_VERSION, "warnings": list(dict.fromkeys(warnings))}
    write_json(notes, outputs["notes"])


def tabulate_genes(
    grex: StoredGrex,
    models: dict[str, Model],
    annotation: PathLike | None = None,
    chromosomes: list[str] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The genes, indexed by id without version; the QC table; and what to warn of."""
    qc = _gather_qc(grex, models)
    genes = _from_models(qc, models)
    warnings = list(grex.warnings)
    if annotation:
        genes, notes = _annotate(genes, annotation)
        warnings += notes
    genes["predicted"] = genes.index.isin(grex.genes)
    if chromosomes:
        elsewhere = genes["chromosome"].notna() & ~genes["chromosome"].isin(chromosomes)
        genes = genes[genes["predicted"] | ~elsewhere]
    order = genes.assign(order=genes["chromosome"].map(chromosome_order))
    genes = genes.loc[order.sort_values(["order", "position", "gene"]).index]
    qc = qc.drop(columns="chromosome").merge(
        genes[["symbol", "chromosome"]].assign(order=range(len(genes))), on="key"
    )
    qc = qc.sort_values("order", kind="stable").reindex(columns=_QC_COLUMNS)
    qc = qc.astype(dict.fromkeys(["variants_in_model", "missing", *COUNTS], "Int64"))
    return genes, qc, warnings + _coverage_warnings(qc)


def _gather_qc(grex: StoredGrex, models: dict[str, Model]) -> pd.DataFrame:
    rows = list(grex.qc)
    if not grex.imported:
        # Where a model has no positions, a gene without any match belongs to no chromosome's job.
        seen = {(row["tissue"], row["gene"]) for row in rows}
        rows += [
            {"tissue": tissue, "gene": gene, "variants_in_model": len(weights)}
            for tissue, model in models.items()
            for gene, weights in model.weights.items()
            if (tissue, gene) not in seen and not any(model.variants[i].position for i in weights)
        ]
    rows.sort(key=lambda row: grex.tissues.index(row["tissue"]))  # however they were batched
    sums = [*COUNTS, "weight_covered"]
    firsts = ["chromosome", "position", "variants_in_model"]
    qc = pd.DataFrame(rows).reindex(columns=["tissue", "gene", *firsts, *sums])
    qc[sums] = qc[sums].astype(float)
    groups = qc.groupby(["tissue", "gene"], sort=False)
    qc = groups[firsts].first().join(groups[sums].sum()).reset_index()
    qc["key"] = qc["gene"].map(gene_key)
    predicted = list(map(grex.predicts, qc["key"], qc["tissue"]))
    qc["status"] = np.where(predicted, "predicted", "not predicted")
    qc["missing"] = qc["variants_in_model"] - qc["matched"]
    qc.loc[qc["variants_in_model"].isna(), sums] = np.nan  # imported expression has no counts
    return qc


def _from_models(qc: pd.DataFrame, models: dict[str, Model]) -> pd.DataFrame:
    genes = qc.groupby("key", sort=False)[["gene", "chromosome", "position"]].first()
    rows = genes.astype(object).where(genes.notna(), None).to_dict("index")
    positions: dict[str, list[int]] = {}
    for model in models.values():
        for gene, weights in model.weights.items():
            if row := rows.get(key := gene_key(gene)):
                row["symbol"] = row.get("symbol") or model.symbols.get(gene)
                for variant in (model.variants[index] for index in weights):
                    row["chromosome"] = row["chromosome"] or variant.chromosome
                    if variant.position and variant.chromosome == row["chromosome"]:
                        positions.setdefault(key, []).append(variant.position)
    for key, row in rows.items():
        if key in positions:
            row.update(position=median_low(positions[key]), position_from="model")
        elif row["position"]:
            row["position_from"] = "genotypes"
    genes = pd.DataFrame.from_dict(rows, orient="index").reindex(columns=_GENE_COLUMNS)
    kinds = dict.fromkeys(_GENE_COLUMNS, "string") | {"position": "Int64", "end": "Int64"}
    return genes.astype(kinds).rename_axis("key")


def _annotate(genes: pd.DataFrame, path: PathLike) -> tuple[pd.DataFrame, list[str]]:
    annotation = read_annotation(path)
    found = annotation_of(genes, annotation)
    if found.empty:
        raise input_error(
            path,
            f"describes none of the {len(genes):,} genes (such as {genes['gene'].iloc[0]}); "
            f"its own are like {annotation['gene'].iloc[0]}.",
            "Give an annotation of the same species with Ensembl gene ids, or leave it out.",
        )
    known, found = genes.index.isin(found.index), found.reindex(genes.index)
    genes = genes.assign(
        symbol=genes["symbol"].fillna(found["symbol"]),
        chromosome=genes["chromosome"].fillna(found["chromosome"]),
        description=found["description"],
    )
    elsewhere = (found["chromosome"] != genes["chromosome"]).fillna(False)
    placed = found["start"].notna() & ~elsewhere
    genes.loc[placed, ["position", "end"]] = found.loc[placed, ["start", "end"]].to_numpy()
    genes.loc[placed, "position_from"] = "annotation"
    lacking = ~placed if annotation["start"].notna().any() else ~known | elsewhere
    if unplaced := list(genes["gene"][lacking]):
        return genes, [
            f"{len(unplaced):,} genes are not in the annotation, or have no place on their "
            "chromosome there, so their variants give their position: "
            f"{listed(unplaced, quote=False)}."
        ]
    return genes, []


def _coverage_warnings(qc: pd.DataFrame) -> list[str]:
    warnings = []
    for tissue, rows in qc[qc["chromosome"].notna()].groupby("tissue", sort=False):
        total, matched = rows["variants_in_model"].sum(), rows["matched"].sum()
        if matched < 0.8 * total:
            warnings.append(
                f"{tissue}: the genotypes supply only {matched:,} of {total:,} model weights, and "
                f"{(rows['matched'] == 0).sum():,} of {len(rows):,} genes have none."
            )
        warnings += strand_warnings(tissue, *rows[["matched", "flipped", "palindromic"]].sum())
    return warnings
