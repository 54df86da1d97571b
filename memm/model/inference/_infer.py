"""`memm.infer`: fit the splits, estimate both shares, and assemble the result."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm.model._arrays import Floats
from memm.model._learning import Learned, Learner, SplitFit
from memm.model._limits import DEFAULT_CONFIDENCE, DEFAULT_SPLITS, MIN_PEOPLE_TO_INFER
from memm.model._reproducible import one_blas_thread, require_count, seed_of, threads_of
from memm.model._residuals import residuals
from memm.model._result import InferenceResult
from memm.model._sample import Sample, sample_of
from memm.model.inference._agreement import agreement_p_values
from memm.model.inference._diagnostics import diagnose
from memm.model.inference._paths import PathData, can_adjust_for_exposures, through_all
from memm.model.inference._sensitivity import sensitivity_curve, vanishing_correlation
from memm.model.inference._shares import Shares, estimate_shares
from memm.model.inference._single_paths import single_paths
from memm.model.inference._tables import adjusted_p, paths_table, selection_table, splits_table
from memm.model.outcomes import Outcome, outcome_named
from memm.model.solvers import solver_named

_MIN_GROUPS = 20
_MIN_PER_LEVEL = 20


def infer(
    X: Any,
    M: Any,
    y: Any,
    *,
    covariates: Any = None,
    groups: Any = None,
    everyone: bool = False,
    method: str = "adaptive",
    outcome_type: str = "auto",
    splits: int = DEFAULT_SPLITS,
    confidence: float = DEFAULT_CONFIDENCE,
    random_state: int | np.random.RandomState | None = 0,
    n_jobs: int | None = 1,
    lambda_n: float | None = None,
    penalties: tuple[float, float, float] | None = None,
    penalty_scale: float = 1.0,
) -> InferenceResult:
    """Estimate and test how much of the exposures' effect runs through the mediators.

    Parameters
    ----------
    X, M, y : arrays or pandas objects of shape (n, m), (n, q) and (n,)
        Exposures, mediators and outcome. Pandas objects are matched by their index.
    covariates : array or DataFrame of shape (n, p), optional
        Text and categorical columns are dummy-coded.
    groups : array or Series of shape (n,), optional
        Families or cages. A group is never split, and errors become cluster-robust.
    everyone : bool, default False
        Also use people without the outcome (NaN in `y`) or without a scan (a row of NaN in
        `M`). If every input is indexed by ID, `M` and `y` may instead leave them out. A
        covariate may be missing for the whole of either group. Otherwise no value may be missing.
    method, lambda_n, penalties, penalty_scale
        As in `memm.MEMM`.
    outcome_type : {"auto", "continuous", "binary"}, default "auto"
        A two-level outcome gives differences in the risk of the level that sorts last.
    splits : int, default 12
        Each selects on three quarters of the people, and judges the selection in the rest.
    confidence : float, default 0.95
        The level of every interval.
    random_state : int, RandomState or None, default 0
    n_jobs : int, default 1
        Splits fitted at once, or -1 for every core. The result does not depend on it.

    Returns
    -------
    InferenceResult

    Examples
    --------
    >>> import memm
    >>> data = memm.datasets.make_mediation(random_state=0)
    >>> X, M, y = data.exposures, data.mediators, data.outcome
    >>> result = memm.infer(X, M, y, covariates=data.covariates)
    >>> low, high = result.interval
    >>> low < data.true_proportion < high, result.p_value < 0.001
    (True, True)
    """
    solver = solver_named(
        method, lambda_n=lambda_n, penalties=penalties, penalty_scale=penalty_scale
    )
    seed, threads = seed_of(random_state), threads_of(n_jobs)
    require_count(splits, "splits")
    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise MemmError(f"`confidence` must lie between 0 and 1, like 0.95, not {confidence!r}.")
    sample = sample_of(X, M, y, covariates, groups, everyone)
    outcome, sample = prepared(sample, outcome_type)
    learner = Learner(sample, solver, seed)
    fit = learner.fit_everyone()
    return assemble(learner, outcome, fit, learner.fit_splits(range(splits), threads), confidence)


def prepared(sample: Sample, outcome_type: str) -> tuple[Outcome, Sample]:
    """Refuse a sample that is too small for inference, and put its outcome on an additive scale."""
    outcome, complete = outcome_named(outcome_type, sample), sample.complete
    y = outcome.additive(sample)
    which = "" if sample.all_complete else " with both mediators and the outcome"
    if len(complete) < MIN_PEOPLE_TO_INFER:
        raise MemmError(
            f"There are {len(complete)} people{which}, and inference needs {MIN_PEOPLE_TO_INFER} "
            "or more."
        )
    if sample.groups is not None and (count := len(set(sample.groups[complete]))) < _MIN_GROUPS:
        raise MemmError(
            f"There are {count} groups{which}, and cluster-robust errors need {_MIN_GROUPS} or "
            "more. Adjust for a few large groups, such as sites, as a categorical covariate."
        )
    for code, level in enumerate(sample.outcome_levels or ()):
        if (people := np.count_nonzero(sample.y[complete] == code)) < _MIN_PER_LEVEL:
            raise MemmError(
                f"Only {people} people{which} have the outcome {level}, and each level needs "
                f"{_MIN_PER_LEVEL} or more. Use more people or a commoner outcome."
            )
    return outcome, replace(sample, y=y)


def assemble(
    learner: Learner,
    outcome: Outcome,
    fit: Learned,
    splits: Sequence[SplitFit],
    confidence: float = DEFAULT_CONFIDENCE,
) -> InferenceResult:
    with one_blas_thread():
        result = _without_diagnostics(learner, outcome, fit, splits, confidence)
    return replace(result, diagnostics=diagnose(result, learner.sample, fit, splits))


def _without_diagnostics(
    learner: Learner, outcome: Outcome, fit: Learned, splits: Sequence[SplitFit], confidence: float
) -> InferenceResult:
    sample = learner.sample
    exposures = selection_table(
        sample.exposure_names, fit.exposures, [split.exposure_weights for split in splits]
    )
    mediators = selection_table(
        sample.mediator_names, fit.mediators, [split.mediator_weights for split in splits]
    )
    testable = can_adjust_for_exposures(sample)
    kept = np.arange(sample.X.shape[1]) if testable else _exposures_with_room(sample, fit, splits)
    data = PathData(replace(sample, X=sample.X[:, kept]))
    shares = estimate_shares(data, learner, splits)
    shares = shares if testable else shares.untested()
    headline = shares.headline.share(confidence)
    paths = single_paths(shares, fit.mediators.weights)
    exposures["score_weight"] = 0.0
    exposures.loc[kept, "score_weight"] = data.score.standardised_weights
    if not testable:
        paths.outcome_p[:] = 1.0
    mediated = headline.indirect.estimate * (headline.p_value < 1 - confidence)
    complete_people = None
    if testable and not sample.all_complete:
        complete_people = through_all(PathData(sample.complete_only())).estimate.share(confidence)
    measured, scale = data.score.adjustment, shares.headline.confounding_scale
    outcome_rest = residuals(sample.y[measured.people], measured.covariates)
    raw_gene_paths = paths.gene_slope / np.where(paths.scale > 0, paths.scale, 1.0)
    return InferenceResult(
        mediation_proportion=headline.proportion.estimate,
        interval=(headline.proportion.ci_low, headline.proportion.ci_high),
        p_value=headline.p_value,
        gene_path_p_value=_any_path_p(paths.gene_p, headline.p_value),
        outcome_path_p_value=_any_path_p(paths.outcome_p, headline.p_value),
        lack_of_fit_p_value=shares.all.misfit.p_value,
        total=headline.total,
        direct=headline.direct,
        indirect=headline.indirect,
        outcome_sd=float(outcome_rest.std(ddof=measured.covariates.shape[1])),
        outcome_type=outcome.name,
        diagnostics={},
        in_sample_proportion=fit.paths.proportion,
        vanishing_correlation=vanishing_correlation(headline.indirect, scale),
        n=len(sample.complete),
        exposures=exposures,
        mediators=mediators.join(paths_table(paths, fit.mediators.weights, mediated)),
        sensitivity=sensitivity_curve(headline.indirect, scale),
        splits=splits_table(shares, splits, _signs(shares, learner, kept, splits), paths.scale),
        confidence=confidence,
        headline="selected" if shares.trusts_selection else "all",
        through_all=shares.all.estimate.share(confidence),
        through_selected=shares.selected.estimate.share(confidence),
        complete_people=complete_people,
        agreement_p_values=agreement_p_values(shares, raw_gene_paths),
        people=sample.people,
        selection_overlap=shares.selected.overlap,
        estimator=_estimator(shares, testable),
    )


def _exposures_with_room(sample: Sample, fit: Learned, splits: Sequence[SplitFit]) -> np.ndarray:
    """The exposures with most weight in the sparse fits, as many as can be adjusted for."""
    weights = abs(fit.exposures.weights) + sum(abs(split.exposure_weights) for split in splits)
    room = max(1, (len(sample.complete) - sample.covariates.shape[1]) // 4)
    return np.sort(np.argsort(-weights, kind="stable")[: min(room, np.count_nonzero(weights))])


def _any_path_p(p_values: Floats, of_mediation: float) -> float:
    """Simes's test, or that of mediation, which needs the path and sees one spread thinly."""
    return float(min(1.0, 2 * adjusted_p(p_values).min(), 2 * of_mediation))


def _signs(
    shares: Shares, learner: Learner, kept: np.ndarray, splits: Sequence[SplitFit]
) -> Floats:
    """A split signs its scores by its own total effect, which is arbitrary if that is weak."""
    data = shares.data
    measured = data.score.adjustment
    covariances = data.score.of(measured) @ data.sample.X[measured.people]
    weights = np.array([split.exposure_weights * learner.exposure_scale for split in splits])
    return np.where(weights[:, kept] @ covariances < 0, -1.0, 1.0)


def _estimator(shares: Shares, testable: bool) -> str:
    if not testable:
        return "partial adjustment"
    return "least squares" if shares.all.indirect.is_exact else "debiased ridge"
