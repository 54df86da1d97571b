"""An analysis's table of genes, and the QC of their prediction in each tissue."""

from collections.abc import Mapping
from statistics import median_low
from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import FORMAT_VERSION, PathLike, write_json, written_whole
from memm._tables import listed, write_table
from memm.genetics._names import CHROMOSOMES, chromosome_order, gene_key
from memm.genetics._settings import GeneticsSettings, chromosomes_of
from memm.genetics.formats._annotation import annotation_of, read_annotation
from memm.genetics.formats._variants import Model
from memm.genetics.formats.weights._registry import WeightSet
from memm.genetics.grex._notes import coverage_warnings, prediction_methods
from memm.genetics.grex._store import Sources, StoredGrex
from memm.genetics.matching._coverage import COUNTS, LOSSES
from memm.genetics.matching._overlap import NO_BUILD_NOTE, chain_advice, differing_builds

_GENE_COLUMNS = ["gene", "symbol", "chromosome", "position", "end", "position_from", "description"]
_QC_COLUMNS = ["gene", "symbol", "tissue", "chromosome", "status", "variants_in_model", "matched"]
_QC_COLUMNS += ["missing", *COUNTS[1:], "weight_covered", *LOSSES]


def describe_genes(
    sources: Sources,
    weights: Mapping[str, WeightSet],
    genetics: GeneticsSettings,
    outputs: Mapping[str, Any],
) -> None:
    """Imported expression may come without `weights`."""
    grex, chromosomes = StoredGrex(sources), chromosomes_of(genetics)
    wanted = CHROMOSOMES if grex.imported else chromosomes
    models = {label: each.outline(wanted) for label, each in weights.items()}
    noun = next((model.noun for model in models.values()), "gene")
    if not grex.genes:
        raise MemmError(
            f"No {noun} could be computed for {listed(grex.tissues, quote=False)} on chromosomes "
            f"{listed(chromosomes, 25, quote=False)}. Check that these are the chromosomes of its "
            "variants, and that the genotypes have the same ids or genome build."
        )
    if not (grex.imported or grex.builds.keys() >= models.keys() or genetics.get("chain")):
        _infer_build_losses(grex, models)
    annotation = genetics.get("annotation") if noun == "gene" else None
    genes, qc, warnings = tabulate_genes(grex, models, annotation, chromosomes)
    write_table(qc, outputs["qc"])
    with written_whole(outputs["genes"]) as partial:
        genes.to_parquet(partial)
    notes = {
        "format_version": FORMAT_VERSION,
        "warnings": warnings,
        "exposure": noun,
        "methods": prediction_methods(
            grex, [each.format.origin for each in weights.values()], noun, genetics["palindromic"]
        ),
        "phi": inflation_factors(models),
    }
    write_json(notes, outputs["notes"])


def inflation_factors(models: Mapping[str, Model]) -> dict[str, dict[str, float]]:
    return {
        tissue: {gene_key(gene): phi for gene, phi in model.phi.items() if gene in model.weights}
        for tissue, model in models.items()
    }


def tabulate_genes(
    grex: StoredGrex,
    models: dict[str, Model],
    annotation: PathLike | None = None,
    chromosomes: list[str] | None = None,
    every_gene: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The genes, indexed by id without version; the QC table; and what to warn of.

    With `every_gene`, those on chromosomes that no genotypes were read for have rows too.
    """
    qc = _gather_qc(grex, models, every_gene)
    genes = _from_models(qc, models)
    warnings = [f"{label}: {text}" for label, model in models.items() for text in model.warnings]
    warnings += grex.warnings
    if annotation:
        genes, notes = _annotate(genes, annotation)
        warnings += notes
    genes["predicted"] = genes.index.isin(grex.genes)
    genes["lost_to_build"] = qc.groupby("key")["lost_to_build"].sum()
    if chromosomes and all(model.is_expression for model in models.values()):
        elsewhere = genes["chromosome"].notna() & ~genes["chromosome"].isin(chromosomes)
        genes = genes[genes["predicted"] | ~elsewhere]
    order = genes.assign(order=genes["chromosome"].map(chromosome_order))
    genes = genes.loc[order.sort_values(["order", "position", "gene"]).index]
    qc = qc.drop(columns="chromosome").merge(
        genes[["symbol", "chromosome"]].assign(order=range(len(genes))), on="key"
    )
    qc = qc.sort_values("order", kind="stable").reindex(columns=_QC_COLUMNS)
    qc = qc.astype(dict.fromkeys(["variants_in_model", "missing", *COUNTS, *LOSSES], "Int64"))
    if not grex.imported:
        for label, rows in qc.groupby("tissue", sort=False):
            note = grex.builds.get(label, NO_BUILD_NOTE)
            warnings += coverage_warnings(label, rows, models[label], note, chromosomes)
    return genes, qc, list(dict.fromkeys(warnings))


def _infer_build_losses(grex: StoredGrex, models: dict[str, Model]) -> None:
    """Version 0.1.0 stored no builds, but a gene's position among the genotypes tells."""
    for tissue, model in models.items():
        rows = [row for row in grex.qc if row["tissue"] == tissue and "lost_to_build" not in row]
        agree = [
            row["position"] in places
            for row in rows
            if row["position"]
            and (
                places := {model.variants[i].position for i in model.weights[row["gene"]]} - {None}
            )
        ]
        if 2 * sum(agree) < len(agree):
            grex.builds[tissue] = differing_builds(
                model.build, None, chain_advice(model.build, None)
            )
            for row in rows:
                row["lost_to_build"] = (
                    row["variants_in_model"] - row["matched"] - row["wrong_alleles"]
                )


def _gather_qc(grex: StoredGrex, models: dict[str, Model], every_gene: bool) -> pd.DataFrame:
    rows = list(grex.qc)
    if not grex.imported:
        # Where a model has no positions, a gene without any match belongs to no chromosome's job.
        seen = {(row["tissue"], row["gene"]) for row in rows}
        rows += [
            {"tissue": tissue, "gene": gene, "variants_in_model": len(weights)}
            for tissue, model in models.items()
            for gene, weights in model.weights.items()
            if (tissue, gene) not in seen
            and (
                every_gene
                or not model.is_expression
                or not any(model.variants[i].position for i in weights)
            )
        ]
    rows.sort(key=lambda row: grex.tissues.index(row["tissue"]))  # however they were batched
    sums = [*COUNTS, *LOSSES, "weight_covered"]
    firsts = ["chromosome", "position", "variants_in_model", "effect_allele"]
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


def genes_of_models(models: dict[str, Model]) -> pd.DataFrame:
    """The gene table where there are no genotypes."""
    genes = pd.DataFrame({"gene": [gene for model in models.values() for gene in model.weights]})
    genes = genes.assign(
        key=genes["gene"].map(gene_key), chromosome=None, position=None, effect_allele=None
    )
    return _from_models(genes, models)


def _from_models(qc: pd.DataFrame, models: dict[str, Model]) -> pd.DataFrame:
    genes = qc.groupby("key", sort=False)[
        ["gene", "chromosome", "position", "effect_allele"]
    ].first()
    rows = genes.astype(object).where(genes.notna(), None).to_dict("index")
    positions: dict[str, list[int]] = {}
    for model in models.values():
        for gene, weights in model.weights.items():
            if row := rows.get(key := gene_key(gene)):
                row["symbol"] = row.get("symbol") or model.symbols.get(gene)
                row["description"] = model.descriptions.get(gene)
                if model.whole_score:  # it has no one place
                    continue
                if model.noun == "SNP" and row["effect_allele"]:
                    row["description"] = f"Counts the allele {row['effect_allele']}"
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
