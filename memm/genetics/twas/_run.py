"""Running the TWAS from the chosen source, and writing its tables."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import FORMAT_VERSION, read_json, write_json, written_whole
from memm._tables import write_table
from memm.genetics._names import gene_key
from memm.genetics._settings import TwasJobSettings
from memm.genetics.formats.weights._registry import WeightSet
from memm.genetics.grex._store import Sources
from memm.genetics.twas._imported import imported_twas
from memm.genetics.twas._individual import individual_twas
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._result import TwasResult, gene_table, tissue_table
from memm.genetics.twas._summary import summary_twas

logger = logging.getLogger(__name__)


def write_twas(
    inputs: Mapping[str, Any],
    sources: Sources,
    weights: Mapping[str, WeightSet],
    twas: TwasJobSettings,
    outputs: Mapping[str, Any],
) -> None:
    genes, notes = pd.read_parquet(inputs["genes"]), read_json(inputs["gene_notes"])
    keys = genes.index[genes["predicted"] | genes["chromosome"].notna()]
    control = VarianceControl(notes["phi"], twas.get("heritability"), twas.get("sample_size"))
    if notes["exposure"] != "gene":
        control.give_way()
    if twas.get("results"):
        tissues = list(dict.fromkeys(tissue for _, tissue in sources))
        result = imported_twas(list(inputs["results"]), genes.loc[keys], tissues, control)
    elif twas.get("gwas"):
        wanted = set(keys)
        models = {label: each.read(twas["chromosomes"]) for label, each in weights.items()}
        models = {
            label: model.only({gene for gene in model.weights if gene_key(gene) in wanted})
            for label, model in models.items()
        }
        result = summary_twas(
            models, list(inputs["covariances"]), twas, control, inputs.get("withdrawals", ())
        )
    else:
        result = individual_twas(inputs, sources, twas, control, notes["exposure"])
    result.note_control(control)
    if result.obstacle:
        logger.warning("No TWAS was run. %s", result.obstacle)
    elif not result.genes:
        raise MemmError(
            " ".join([f"None of {len(keys):,} genes could be tested.", *result.warnings])
        )
    _write(result, genes, twas, outputs)


def _write(
    result: TwasResult, genes: pd.DataFrame, twas: TwasJobSettings, outputs: Mapping[str, Any]
) -> None:
    by_gene = gene_table(result, genes)
    write_table(by_gene, outputs["table"])
    write_table(tissue_table(result, genes), outputs["tissues"])
    with written_whole(outputs["scores"]) as partial:
        by_gene[["neglog10_p"]].astype(float).to_parquet(partial)
    notes = {
        "format_version": FORMAT_VERSION,
        "source": result.source,
        "includes_imaged": twas["include_imaged"] if result.source == "individual" else None,
        "genes_tested": len(by_gene),
        "obstacle": result.obstacle,
        "flow": result.flow,
        "warnings": result.warnings,
        "methods": result.methods,
    }
    write_json(notes, outputs["notes"])
