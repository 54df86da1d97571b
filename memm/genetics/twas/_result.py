"""What a TWAS yields, whichever source it comes from."""

from dataclasses import dataclass, field
from typing import Any

from memm._flow import FlowRow
from memm.genetics.twas._association import GeneTest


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


def reduction_sentence(condition_number: float | None) -> str:
    if not condition_number:
        return "Every linearly independent tissue was kept."
    return f"Principal components were kept up to a condition number of {condition_number:g}."
