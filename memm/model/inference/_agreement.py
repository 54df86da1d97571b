"""Tests that the people who lack a scan or the outcome have the complete people's paths."""

import numpy as np

from memm.model._arrays import Floats
from memm.model._residuals import residuals, rows_times
from memm.model.inference._adjustment import Adjustment
from memm.model.inference._shares import Shares

# Fewer people than this can neither be compared nor move the answer much.
_MIN_GROUP = 30


def agreement_p_values(shares: Shares, gene_paths: Floats) -> dict[str, float]:
    """`gene_paths` are the mediators' slopes on the gene score, in their own units."""
    data, found = shares.data, {}
    sample, people = data.sample, data.sample.people
    if people["scan_only"] >= _MIN_GROUP:
        # Neither direction depends on the groups' difference: the pooled paths, and β.
        directions = [_along_gene_paths(shares, gene_paths), shares.all.indirect.coefficients]
        scores = rows_times(sample.M, np.arange(len(sample.M)), np.column_stack(directions))
        p_values = [_slopes_differ(shares, data.scanned, score) for score in scores.T]
        found["gene_path"] = min(1.0, len(p_values) * min(p_values))
    if people["outcome_only"] >= _MIN_GROUP:
        found["total_effect"] = _slopes_differ(
            shares, data.score.adjustment, sample.y[sample.with_outcome]
        )
    return found


def _along_gene_paths(shares: Shares, gene_paths: Floats) -> Floats:
    """Weights in proportion to the paths, less the leading components, whose noise is loudest."""
    adjusters = shares.adjusters
    varies = adjusters.scale > 0
    axes = adjusters.components / np.where(varies, adjusters.scale, 1.0)[:, None]
    return residuals(gene_paths * adjusters.scale, axes) * adjusters.scale


def _slopes_differ(shares: Shares, within: Adjustment, values: Floats) -> float:
    """Test the interaction of the gene score with being complete."""
    data = shares.data
    x = data.score.left_out(within)
    is_complete = np.isin(within.people, data.sample.complete)
    design = residuals(np.column_stack([x * is_complete, x * ~is_complete]), within.covariates)
    solver = np.linalg.pinv(design)
    values = residuals(values - values[0], within.covariates)
    slopes = solver @ values
    influence = (solver[0] - solver[1]) * (values - design @ slopes)
    dof = int(min(is_complete.sum(), (~is_complete).sum())) - 2
    return float(within.clusters.p_values(slopes[0] - slopes[1], influence, dof))
