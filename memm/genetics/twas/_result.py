"""What a TWAS yields, whichever source it comes from."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from memm._flow import FlowRow
from memm.genetics.twas._association import GeneTest
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._tails import p_text

_GENE_COLUMNS = ["gene", "symbol", "chromosome", "position", "n", "statistic", "p_value"]
_GENE_COLUMNS += ["neglog10_p", "test", "df", "tissues_tested", "best_tissue"]
_TISSUE_COLUMNS = ["gene", "symbol", "tissue", "n", "effect", "se", "statistic", "p_value"]
_TISSUE_COLUMNS += ["neglog10_p", "variants", "variants_in_model"]
_WHOLE_NUMBERS = ("position", "n", "df", "tissues_tested", "variants", "variants_in_model")


@dataclass
class TwasResult:
    source: str
    methods: str
    flow: list[FlowRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    genes: list[dict[str, Any]] = field(default_factory=list)
    tissues: list[dict[str, Any]] = field(default_factory=list)
    obstacle: str | None = None  # why no TWAS could be run; an error once p-values are needed

    def add(self, key: str, test: GeneTest, n: float | None) -> None:
        best = max(test.tissues, key=lambda row: row["neglog10_p"], default={})
        summary = {"tissues_tested": len(test.tissues) or None, "best_tissue": best.get("tissue")}
        self.genes.append({"key": key, "n": n, **summary, **test.joint})
        self.tissues += [{"key": key, "n": n, **row} for row in test.tissues]

    def note_control(self, control: VarianceControl) -> None:
        if self.genes:
            self.warnings += control.warnings(max(row["n"] or 0 for row in self.genes))
            self.methods = f"{self.methods} {control.methods()}".strip()


def gene_table(result: TwasResult, genes: pd.DataFrame) -> pd.DataFrame:
    return _table(result.genes, genes, _GENE_COLUMNS)


def tissue_table(result: TwasResult, genes: pd.DataFrame) -> pd.DataFrame:
    return _table(result.tissues, genes, _TISSUE_COLUMNS)


def _table(rows: list[dict[str, Any]], genes: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame(index=genes.index[:0], columns=columns)
    table = pd.DataFrame(rows).join(genes, on="key").set_index("key")
    for name in ("gene", "symbol"):  # an imported table may reach beyond the models
        if f"listed_{name}" in table:
            table[name] = table[name].fillna(table[f"listed_{name}"].astype("string"))
    table["p_value"] = table["neglog10_p"].map(p_text)
    table = table.sort_values(["neglog10_p", "gene"], ascending=[False, True], kind="stable")
    table = table.reindex(columns=[*columns, *table.filter(like="uncalibrated")])
    whole = [name for name in _WHOLE_NUMBERS if name in columns]
    table[whole] = table[whole].astype(float).round().astype("Int64")
    return table


def reduction_sentence(condition_number: float | None) -> str:
    if not condition_number:
        return "Every linearly independent tissue was kept."
    return f"Principal components were kept up to a condition number of {condition_number:g}."
