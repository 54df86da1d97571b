"""The part of summary.json that comes from an `InferenceResult`."""

import math
from typing import Any

import pandas as pd

from memm.model import Effect, InferenceResult, Share


def summary_of(result: InferenceResult) -> dict[str, Any]:
    proportion = Effect(result.mediation_proportion, *result.interval)
    headline = Share(proportion, result.p_value, result.total, result.direct, result.indirect)
    return {
        "n": result.n,
        "people": result.people or {"complete": result.n, "scan_only": 0, "outcome_only": 0},
        "held_out": {
            **_share(headline),
            "through": result.headline,
            "confidence": result.confidence,
            "standardised_effects": _effects(headline, result.outcome_sd),
            "gene_path_p_value": result.gene_path_p_value,
            "outcome_path_p_value": result.outcome_path_p_value,
            "lack_of_fit_p_value": result.lack_of_fit_p_value,
            "vanishing_correlation": json_number(result.vanishing_correlation),
            "splits": len(result.splits),
            "selection_overlap": json_number(result.selection_overlap),
            "estimator": result.estimator,
        },
        **{
            name: (share := getattr(result, name)) and _share(share)
            for name in ("through_all", "through_selected", "complete_people")
        },
        "agreement_p_values": result.agreement_p_values or {},
        "diagnostics": result.diagnostics,
        "exposures": _counts(result.exposures),
        "mediators": _counts(result.mediators),
    }


def json_number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _share(share: Share) -> dict[str, Any]:
    names = ("mediation_proportion", "ci_low", "ci_high")
    proportion = dict(zip(names, map(json_number, share.proportion), strict=True))
    return {**proportion, "p_value": share.p_value, "effects": _effects(share, 1.0)}


def _effects(share: Share, unit: float) -> dict[str, dict[str, float | None]]:
    return {
        name: {part: json_number(v / unit) for part, v in getattr(share, name)._asdict().items()}
        for name in ("total", "direct", "indirect")
    }


def _counts(table: pd.DataFrame) -> dict[str, int]:
    return {
        "candidates": len(table),
        "screened_out": int((table["status"] == "screened out").sum()),
        "constant": int((table["status"] == "constant").sum()),
        "selected": int((table["status"] == "selected").sum()),
    }
