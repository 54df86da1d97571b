"""The exposures: one standardised score for each selected gene, aggregated across tissues."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from memm._errors import MemmError
from memm._files import FORMAT_VERSION, read_json, write_json, written_whole
from memm._flow import FlowRow, flow_rows
from memm._tables import listed, write_table
from memm._workflow import progress
from memm.genetics._settings import GeneSettings
from memm.genetics.exposures._selection import Selection, narrow_genes, needs_p_values
from memm.genetics.grex._store import Sources, StoredGrex, varying
from memm.genetics.twas._tails import p_text

AGGREGATIONS = {
    "mean": "the mean of its standardised expression",
    "pc1": "the first principal component of its standardised expression",
}
_COLUMNS = ["name", "symbol", "chromosome", "position", "description", "tissues", "twas_p"]
_COLUMNS += ["twas_neglog10_p", "position_from"]
# The mean of two tissues varies this little when they correlate at -0.5.
_CANCELLING_VARIANCE = 0.25
# Beyond this, choosing genes in the people who give the total effect no longer inflates it.
_CLEAR_NEGLOG10_P = 16


def aggregate(expression: dict[str, np.ndarray], method: str) -> np.ndarray:
    """Combine standardised tissues. The component's sign follows their mean, or else the first."""
    rows = np.array(
        [(values - values.mean()) / values.std(ddof=1) for values in expression.values()]
    )
    if method == "mean":
        return rows.mean(axis=0)
    loadings = np.linalg.eigh(rows @ rows.T)[1][:, -1]
    sign = next(value for value in (loadings.sum(), *loadings) if abs(value) > 1e-6)
    return np.sign(sign) * loadings @ rows


def build_exposures(
    inputs: Mapping[str, Any],
    sources: Sources,
    settings: GeneSettings,
    outputs: Mapping[str, Any],
) -> None:
    twas, prediction = read_json(inputs["twas_notes"]), read_json(inputs["gene_notes"])
    noun = prediction["exposure"]
    if obstacle := twas["obstacle"]:
        if needs_p_values(settings, noun != "gene"):
            raise MemmError(f"{obstacle} Genes chosen by genes.list alone need no TWAS.")
        twas["warnings"].append(f"The listed {noun}s have no TWAS p-values. {obstacle}")
    genes = pd.read_parquet(inputs["genes"]).join(pd.read_parquet(inputs["scores"]))
    selection = narrow_genes(genes, settings, twas["genes_tested"], noun != "gene")
    grex = StoredGrex(sources)
    criteria = [step["step"] for step in selection.steps]
    scores, tissues = exposure_scores(grex, selection, settings["aggregation"])
    chosen = selection.genes
    columns = {
        "id": pa.array(grex.people.tolist()),
        **dict(zip(chosen["gene"], scores, strict=True)),
    }
    with written_whole(outputs["exposures"]) as partial:
        pq.write_table(pa.table(columns), partial, use_dictionary=False)
    table = chosen.rename(columns={"gene": "name", "neglog10_p": "twas_neglog10_p"})
    table = table.assign(
        tissues=tissues, twas_p=chosen["neglog10_p"].map(p_text, na_action="ignore")
    )
    write_table(table[_COLUMNS], outputs["table"])
    warnings = [
        *prediction["warnings"],
        *_build_warnings(chosen, noun),
        *twas["warnings"],
        *selection.warnings,
    ]
    by_p_value = settings.get("top") or (selection.threshold or 1) < 1
    is_marginal = chosen["neglog10_p"].max() < _CLEAR_NEGLOG10_P
    if by_p_value and twas["source"] == "individual" and is_marginal:
        warnings.append(
            f"No {noun} has a TWAS p under 1e-{_CLEAR_NEGLOG10_P}, so those chosen were helped by "
            "chance. Where the TWAS's people also inform the total effect, as by default, it is "
            "then too high and the proportion too low. Compare the complete people's answer."
        )
    if twas["includes_imaged"] and by_p_value:
        warnings.append(
            "The TWAS that chose the genes included the imaged people, so even the held-out "
            "results may be optimistic."
        )
    kept = f"We kept the {len(chosen):,} {noun}s {' and '.join(criteria[1:] or criteria)}."
    methods = f"{prediction['methods']} {twas['methods']} {kept}"
    if noun == "gene":
        aggregation = AGGREGATIONS[settings["aggregation"]]
        methods += f" Each gene's exposure was {aggregation} over the tissues that predict it."
    notes = {
        "format_version": FORMAT_VERSION,
        "exposure": noun,
        "flow": _flow(grex),
        "warnings": warnings,
        "methods": methods,
        "genes": {"tested": twas["genes_tested"], "kept": len(chosen), "steps": selection.steps},
        "p_threshold": selection.threshold,
        "twas": {key: twas[key] for key in ("source", "includes_imaged", "flow")},
    }
    write_json(notes, outputs["notes"])


def exposure_scores(
    grex: StoredGrex, selection: Selection, method: str
) -> tuple[list[np.ndarray], list[str]]:
    scores, tissues, cancelling = {}, [], []
    for key in progress(selection.genes.index, "genes"):
        if not (expression := varying(grex.read(key))):
            continue
        score = aggregate(expression, method)
        if score.var() < min(_CANCELLING_VARIANCE, 0.5 / len(expression)):
            cancelling.append(selection.genes["gene"][key])
        if score.var() > 1e-12:
            scores[key] = score / score.std(ddof=1)
            tissues.append(",".join(expression))
    if cancelling:
        selection.warnings.append(
            f"The tissues of {len(cancelling):,} genes predict opposite expression, which largely "
            f"cancels in their mean: {listed(cancelling, quote=False)}. The aggregation pc1 would "
            "keep it."
        )
    if flat := [gene for key, gene in selection.genes["gene"].items() if key not in scores]:
        selection.warnings.append(
            f"{len(flat):,} selected genes were dropped, since their exposure is the same for "
            f"everyone: {listed(flat, quote=False)}."
        )
        selection.narrow("that vary", selection.genes.index.to_series().isin(scores))
    return list(scores.values()), tissues


def _flow(grex: StoredGrex) -> list[FlowRow]:
    removals = [
        ("in the genotype files", 0),
        ("who have not withdrawn", grex.withdrawn),
        ("in every chromosome's file", grex.incomplete),
    ]
    return flow_rows(len(grex.people) + grex.incomplete + grex.withdrawn, removals)


def _build_warnings(chosen: pd.DataFrame, noun: str) -> list[str]:
    """The warning on a whole tissue names only its worst genes, which may not be these."""
    lost = chosen[chosen["lost_to_build"] > 0]
    if lost.empty or noun != "gene":
        return []
    names = listed(lost["symbol"].fillna(lost["gene"]), 50, quote=False)
    return [
        f"{len(lost):,} of the genes that entered the model have weights that could not be sought "
        f"in the genotypes' genome build: {names}. grex_qc.tsv counts them, as lost_to_build."
    ]
