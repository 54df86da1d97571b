"""Running the TWAS from the chosen source, and writing its tables."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import FORMAT_VERSION, write_json, written_whole
from memm._tables import write_table
from memm.genetics._settings import TwasJobSettings
from memm.genetics.grex._store import Sources
from memm.genetics.twas._imported import imported_twas
from memm.genetics.twas._individual import individual_twas
from memm.genetics.twas._result import TwasResult
from memm.genetics.twas._summary import summary_twas
from memm.genetics.twas._tails import p_text

logger = logging.getLogger(__name__)

_GENE_COLUMNS = ["gene", "symbol", "chromosome", "position", "n", "statistic", "p_value"]
_GENE_COLUMNS += ["neglog10_p", "test", "df", "tissues_tested", "best_tissue"]
_TISSUE_COLUMNS = ["gene", "symbol", "tissue", "n", "effect", "se", "statistic", "p_value"]
_TISSUE_COLUMNS += ["neglog10_p", "variants", "variants_in_model"]
_WHOLE_NUMBERS = ("position", "n", "df", "tissues_tested", "variants", "variants_in_model")


def write_twas(
    inputs: Mapping[str, Any], sources: Sources, twas: TwasJobSettings, outputs: Mapping[str, Any]
) -> None:
    genes = pd.read_parquet(inputs["genes"])
    keys = dict.fromkeys(genes.index[genes["predicted"] | genes["chromosome"].notna()])
    if inputs.get("results"):
        result = imported_twas(inputs["results"], keys)
    elif inputs.get("gwas"):
        result = summary_twas(inputs, list(dict.fromkeys(t for _, t in sources)), keys, twas)
    else:
        result = individual_twas(inputs, sources, twas)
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
    by_gene = _table(result.genes, genes, _GENE_COLUMNS)
    write_table(by_gene, outputs["table"])
    write_table(_table(result.tissues, genes, _TISSUE_COLUMNS), outputs["tissues"])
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


def _table(rows: list[dict[str, Any]], genes: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame(index=genes.index[:0], columns=columns)
    table = pd.DataFrame(rows).join(genes, on="key").set_index("key")
    for name in ("gene", "symbol"):  # an imported table may reach beyond the models
        if f"listed_{name}" in table:
            table[name] = table[name].fillna(table[f"listed_{name}"].astype("string"))
    table["p_value"] = table["neglog10_p"].map(p_text)
    table = table.sort_values(["neglog10_p", "gene"], ascending=[False, True], kind="stable")
    table = table.reindex(columns=columns)
    whole = [name for name in _WHOLE_NUMBERS if name in columns]
    table[whole] = table[whole].astype(float).round().astype("Int64")
    return table
