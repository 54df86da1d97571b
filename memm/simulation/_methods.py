"""Every method of the study behind one signature."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from memm.model import Floats
from memm.simulation._cells import Cell
from memm.simulation._comparisons._directions import one_direction, two_directions
from memm.simulation._comparisons._exposure_score import lasso_score
from memm.simulation._comparisons._mmp import mmp
from memm.simulation._comparisons._pathway_lasso import pathway_lasso, two_stage_lasso
from memm.simulation._comparisons._sample import Estimate, Flags, Sample
from memm.simulation._comparisons._sis_mcp import sis_mcp
from memm.simulation._comparisons._spcma import spcma
from memm.simulation._designs import Simulated

_BASE_PENALTIES = (0.15, 0.15, 0.1)  # which C_λ scales in the paper's Table S5


class Fit(NamedTuple):
    """`converged` is None for a method that does not say."""

    proportion: float
    exposures: Flags
    mediators: Flags
    converged: bool | None = None


def _oracle(data: Simulated, cell: Cell, rng: np.random.Generator) -> Fit:
    """Least squares on the true scores: what is left is sampling error alone."""
    sample = Sample.of(data.X @ data.a, data.M @ data.b, data.y)
    alpha, eta = sample.paths_through(np.ones((1, 1)))
    return Fit(float(alpha @ eta) / sample.total_effect, data.a != 0, true_mediators(data, cell))


def true_mediators(data: Simulated, cell: Cell) -> Flags:
    """With a path cut, nothing mediates."""
    return (data.b != 0) & cell.is_mediated


def _memm(method: str, data: Simulated, cell: Cell, rng: np.random.Generator) -> Fit:
    from memm.model import MEMM  # a second of imports that other methods' jobs skip

    options: dict[str, Any] = {}
    if cell.penalty_scale is not None:
        options = {"penalties": _BASE_PENALTIES, "penalty_scale": cell.penalty_scale}
    estimator = MEMM(method, random_state=int(rng.integers(2**32)), **options)
    # The results table shows all that these warn of.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = estimator.fit(data.X, data.M, data.y)
    selected = fit.exposure_weights_ != 0, fit.mediator_weights_ != 0
    return Fit(fit.mediation_proportion_, *selected, fit.converged_)


def _with_one_exposure(
    method: Callable[[Sample, np.random.Generator], Estimate],
    data: Simulated,
    cell: Cell,
    rng: np.random.Generator,
) -> Fit:
    x: Floats
    if cell.true_exposure_score:
        x, exposures = data.X @ data.a, data.a != 0
    else:
        x, exposures = lasso_score(data.X, data.y, rng)
    estimate = method(Sample.of(x, data.M, data.y), rng)
    return Fit(estimate.proportion, exposures, estimate.selected)


_COMPARISONS = sis_mcp, pathway_lasso, two_stage_lasso, one_direction, two_directions, spcma, mmp

FITTERS: dict[str, Callable[[Simulated, Cell, np.random.Generator], Fit]] = {
    "oracle": _oracle,
    "adaptive": partial(_memm, "adaptive"),
    "published": partial(_memm, "published"),
    **{method.__name__: partial(_with_one_exposure, method) for method in _COMPARISONS},
}
