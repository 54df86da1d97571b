"""results/overview.tsv: every analysis side by side."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from memm._files import PathLike, read_json
from memm._tables import write_table
from memm.model import holm
from memm.results._words import Summary, effect_unit


def write_overview(summaries: Sequence[PathLike], out: PathLike) -> None:
    """`summaries` are <analysis>/<method>/summary.json, each analysis's leading method first.

    Only leading methods get an adjusted p-value: a second method is a comparison, and taking
    the better of two would be a second chance.
    """
    table = pd.DataFrame(_row(Path(path).parents[1].name, read_json(path)) for path in summaries)
    leading = ~table["analysis"].duplicated()
    table["leading"] = leading
    table.loc[leading, "p_holm"] = holm(table.loc[leading, "p_value"].to_numpy())
    write_table(table, out)


def _row(analysis: str, summary: Summary) -> dict[str, Any]:
    held_out = summary["held_out"]
    effects = {
        f"{name}_{'effect' if part == 'estimate' else part}": value
        for name, effect in held_out["effects"].items()
        for part, value in effect.items()
    }
    counts = {
        f"{kind}_{count}": summary[kind][count]
        for kind in ("exposures", "mediators")
        for count in ("candidates", "selected")
    }
    return {
        "analysis": analysis,
        "method": summary["method"],
        "leading": False,
        "outcome": summary["outcome"]["name"],
        "n": summary["n"],
        **{key: held_out[key] for key in ("mediation_proportion", "ci_low", "ci_high", "p_value")},
        "p_holm": float("nan"),
        **effects,
        "reverse_p_value": summary["direction"]["p_value"],
        "through": held_out["through"],
        **{group: summary["people"][group] for group in ("scan_only", "outcome_only")},
        "unit": effect_unit(summary),
        **counts,
        "diagnostics": ",".join(summary["diagnostics"]) or None,
        "warnings": len(summary["warnings"]),
        **({"data": "synthetic"} if summary["synthetic"] else {}),
    }
