"""The result's tables: a row for each exposure, each mediator and each split."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from memm.model._arrays import Floats
from memm.model._learning import Score, SplitFit
from memm.model._residuals import residuals, take
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._corrections import false_discovery_rates, mediator_q_values
from memm.model.inference._selected import HeldOut
from memm.model.inference._shares import Shares
from memm.model.inference._single_paths import SinglePaths

FALSE_DISCOVERY_RATE = 0.05
_SUPPORT = np.array(["neither", "gene path only", "outcome path only", "both"])


def selection_table(names: list[str], score: Score, split_weights: list[Floats]) -> pd.DataFrame:
    status = np.select(
        [score.weights != 0, score.constant, ~score.screened_in],
        ["selected", "constant", "screened out"],
        "not selected",
    )
    frequency = (np.array(split_weights) != 0).mean(axis=0)
    return pd.DataFrame(
        {"name": names, "weight": score.weights, "status": status, "selection_frequency": frequency}
    )


def paths_table(paths: SinglePaths, weights: Floats, mediated: float) -> pd.DataFrame:
    """`mediated` is the indirect effect, or 0 if there is no evidence of one."""
    effects = paths.gene_slope * paths.outcome_slope * (weights != 0)
    q_values = mediator_q_values(paths.gene_p, paths.outcome_p)
    gene, outcome = (
        false_discovery_rates(p) < FALSE_DISCOVERY_RATE for p in (paths.gene_p, paths.outcome_p)
    )
    # Only the q-value can say "both". Short of it, the clearer path is named.
    one_path = np.where(gene & outcome, 1 + (paths.outcome_p < paths.gene_p), gene + 2 * outcome)
    # Shares of a sum that may be 0 would be noise.
    shareable = effects.sum() * mediated > 0
    return pd.DataFrame(
        {
            "gene_path": paths.gene_slope,
            "gene_path_p": paths.gene_p,
            "outcome_path": paths.outcome_slope,
            "outcome_path_p": paths.outcome_p,
            "p_value": np.maximum(paths.gene_p, paths.outcome_p),
            "q_value": q_values,
            "supported_paths": _SUPPORT[np.where(q_values < FALSE_DISCOVERY_RATE, 3, one_path)],
            "indirect_effect": effects + 0.0,
            "indirect_share": effects / effects.sum() + 0.0 if shareable else np.nan,
        }
    )


def splits_table(
    shares: Shares, fits: Sequence[SplitFit], signs: Floats, scale: Floats
) -> pd.DataFrame:
    """`signs` turn each split's sparse scores to point as the gene score does."""
    return pd.DataFrame(
        {
            "split": split,
            "held_out": np.count_nonzero(held_out.people[shares.data.sample.complete]),
            "exposures": np.count_nonzero(fit.exposure_weights),
            "mediators": np.count_nonzero(fit.mediator_weights),
            **_held_out_paths(shares, held_out, signs[split] * fit.mediator_weights * scale),
            "indirect_effect": shares.selected.by_split[split],
            "converged": fit.converged,
        }
        for split, (fit, held_out) in enumerate(zip(fits, shares.held_out, strict=True))
    )


def _held_out_paths(shares: Shares, held_out: HeldOut, weights: Floats) -> dict[str, Any]:
    """α and η of the split's mediator score, and τ."""
    data = shares.data
    sample, selected = data.sample, np.flatnonzero(weights)
    people, scanned, complete = held_out
    score: Floats = take(sample.M, sample.scan_rows(scanned.people), selected) @ weights[selected]
    score = residuals(score - score[0], scanned.covariates)
    score /= score.std() or 1.0
    alpha, alpha_p = _slope(data.score.left_out(scanned), data.score.of(scanned), score, scanned)
    own = complete.residuals(score[np.searchsorted(scanned.people, complete.people)])
    outcome = sample.y[complete.people]
    eta, eta_p = np.nan, np.nan
    if complete.dof > 1:
        eta, eta_p = _slope(own, own, complete.residuals(outcome), complete)
    measured = data.score.adjustment
    among = people[measured.people]
    x, y = data.score.of(measured), residuals(sample.y[measured.people], measured.covariates)
    total = data.score.left_out(measured)[among] @ y[among] / (x[among] @ x[among] or 1.0)
    return {"alpha": alpha, "alpha_p": alpha_p, "eta": eta, "eta_p": eta_p, "total_effect": total}


def _slope(left_out: Floats, x: Floats, values: Floats, within: Adjustment) -> tuple[float, float]:
    solver = left_out / max(float(x @ x), 1e-10)
    slope, dof = solver @ values, max(within.dof - 1, 1)
    influence = solver * (values - slope * x) * np.sqrt(len(x) / dof)
    return float(slope), float(within.clusters.p_values(slope, influence, dof))
