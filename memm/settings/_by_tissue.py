"""`by_tissue`: an analysis for each tissue, besides the pooled one."""

import copy
import re
from typing import Any

from memm._errors import MemmError


def tissue_analyses(name: str, analysis: dict[str, Any]) -> dict[str, str]:
    """The tissue of each analysis that `name` gives rise to, by that analysis's name."""
    tissues = analysis["tissues"] if analysis.get("by_tissue") else []
    return {f"{name}-{re.sub(r'[^A-Za-z0-9_-]+', '_', tissue)}": tissue for tissue in tissues}


def with_tissue_analyses(analyses: dict[str, Any]) -> dict[str, Any]:
    """Each added analysis is what the user would get by copying the block with one tissue."""
    expanded, taken = {}, {name.lower() for name in analyses}
    for name, analysis in analyses.items():
        expanded[name] = analysis
        added = tissue_analyses(name, analysis)
        if analysis.get("by_tissue") and len(added) < max(2, len(analysis["tissues"])):
            raise MemmError(
                f"analyses.{name}: by_tissue needs two or more `tissues` with distinct names. List "
                "them, or leave it out."
            )
        for own_name, tissue in added.items():
            if own_name.lower() in taken:
                raise MemmError(
                    f"analyses.{name}: by_tissue makes the analysis {own_name}, which exists "
                    "already. Rename one."
                )
            taken.add(own_name.lower())
            expanded[own_name] = copy.deepcopy(analysis) | {"tissues": [tissue], "by_tissue": False}
    return expanded
