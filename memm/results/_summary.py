"""The part of summary.json that comes from an `InferenceResult`."""

import math
from typing import Any

import pandas as pd

from memm.model import FALSE_DISCOVERY_RATE, Effect, InferenceResult, Share
from memm.results._words import LEVEL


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
        "direction": {
            "reverse_proportion": json_number(result.reverse_proportion),
            "p_value": json_number(result.reverse_p_value),
            "failing_reliability": json_number(result.reverse_reliability),
        },
        "negative_controls": result.negative_controls
        and {"n": result.control_count, **_share(result.negative_controls)},
        "supported": {
            "mediators": _count_below(result.mediators, "q_value", FALSE_DISCOVERY_RATE),
            **{
                name: _count_below(getattr(result, name), "p_adjusted", LEVEL)
                for name in ("networks", "loci", "pathways")
            },
        },
        "agreement_p_values": result.agreement_p_values or {},
        "diagnostics": result.diagnostics,
        "exposures": _counts(result.exposures),
        "mediators": _counts(result.mediators),
    }


def outcome_of(result: InferenceResult, described: dict[str, Any]) -> dict[str, Any]:
    """The cohort's description of the outcome, with the scale on which it was analysed."""
    unit = described["unit"] or f"units of {described['name']}"
    if described["transform"]:
        unit = f"{described['transform']}-transformed {unit}"
    # A result pickled in format 1 has no unit of its own.
    scale = result.effect_unit or ("absolute risk" if described["binary"] else "{unit}")
    return described | {
        "type": result.outcome_type,
        "sd": result.outcome_sd,
        "effect_unit": scale.replace("{unit}", unit),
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


def _count_below(table: pd.DataFrame | None, column: str, level: float) -> int | None:
    """None unless there are several to choose from."""
    if table is None or len(table) < 2 or column not in table:
        return None
    return int((table[column] < level).sum())


def _counts(table: pd.DataFrame) -> dict[str, int]:
    return {
        "candidates": len(table),
        "screened_out": int((table["status"] == "screened out").sum()),
        "constant": int((table["status"] == "constant").sum()),
        "selected": int((table["status"] == "selected").sum()),
    }
