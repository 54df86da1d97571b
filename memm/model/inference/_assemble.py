"""From the fits to the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from memm.model._arrays import Floats
from memm.model._learning import Learned, Learner, SplitFit
from memm.model._limits import DEFAULT_CONFIDENCE
from memm.model._pathways import pathway_count
from memm.model._reproducible import one_blas_thread
from memm.model._residuals import residuals
from memm.model._result import InferenceResult
from memm.model._sample import Sample
from memm.model.inference._agreement import agreement_p_values
from memm.model.inference._breakdown import break_down, group_labels, levels_table, networks_table
from memm.model.inference._corrections import false_discovery_rates
from memm.model.inference._diagnostics import diagnose, of_pathways
from memm.model.inference._loci import locus_tables
from memm.model.inference._paths import PathData, can_adjust_for_exposures, through_all
from memm.model.inference._pathway_shares import members_table, pathways_table
from memm.model.inference._sensitivity import sensitivity_curve, vanishing_correlation
from memm.model.inference._shares import Shares, estimate_shares
from memm.model.inference._single_paths import gene_paths, single_paths
from memm.model.inference._tables import paths_table, selection_table, splits_table


class Questions(NamedTuple):
    """What is asked beyond the headline. `pathways` is None for as many as the data show."""

    groups: pd.Series | None
    pathways: int | None
    confidence: float


def questions_of(
    sample: Sample, groups: Any = None, pathways: object = 1, confidence: float = DEFAULT_CONFIDENCE
) -> Questions:
    labels = group_labels(groups, sample.mediator_names)
    return Questions(labels, pathway_count(pathways, sample), confidence)


def assemble(
    learner: Learner, fit: Learned, splits: Sequence[SplitFit], questions: Questions
) -> InferenceResult:
    with one_blas_thread():
        result = _without_diagnostics(learner, fit, splits, questions)
    asked = questions.pathways or 1
    distinct = len(learner.pathways(fit, None)) if asked > 1 else 1
    notes = diagnose(result, learner.sample, fit, splits) | dict(of_pathways(asked, distinct))
    return replace(result, diagnostics=notes)


def _without_diagnostics(
    learner: Learner, fit: Learned, splits: Sequence[SplitFit], questions: Questions
) -> InferenceResult:
    sample, (groups, _, confidence) = learner.sample, questions
    testable = can_adjust_for_exposures(sample)
    kept = np.arange(sample.X.shape[1]) if testable else _exposures_with_room(sample, fit, splits)
    data = PathData(replace(sample, X=sample.X[:, kept]))
    parts = break_down(data, groups, learner.products.of_mediators(), testable)
    shares = estimate_shares(data, parts.all, learner, splits)
    shares = shares if testable else shares.untested()
    headline, paths = shares.headline.share(confidence), single_paths(shares, fit.shortlist)
    if not testable:
        paths.outcome_p[:] = 1.0

    names = [sample.exposure_names[column] for column in kept]
    loci, by_exposure = locus_tables(data.score, shares.all, names, confidence)
    by_exposure.insert(0, "score_weight", data.score.standardised_weights)
    exposures = selection_table(
        sample.exposure_names, fit.exposures, [split.exposure_weights for split in splits]
    ).join(by_exposure.set_axis(kept))
    mediated = headline.indirect.estimate * (headline.p_value < 1 - confidence)
    mediators = selection_table(
        sample.mediator_names, fit.mediators, [split.mediator_weights for split in splits]
    ).join(paths_table(paths, fit.mediators.weights, mediated))
    if groups is not None:
        mediators["network"] = groups
    if parts.controls:
        mediators["control_path"], mediators["control_path_p"], _ = gene_paths(data, parts.controls)

    complete_people = None
    if testable and not sample.all_complete:
        alone = through_all(PathData(sample.complete_only())).estimate
        complete_people = replace(alone, tries=shares.all.estimate.tries).share(confidence)
    pathways = learner.pathways(fit, questions.pathways)
    measured, scale = data.score.adjustment, shares.headline.confounding_scale
    outcome_rest = residuals(sample.y[measured.people], measured.covariates)
    controls = parts.through_controls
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
        outcome_type=sample.response.outcome_type,
        effect_unit=sample.response.unit,
        diagnostics={},
        in_sample_proportion=fit.paths.proportion,
        vanishing_correlation=vanishing_correlation(headline.indirect, scale),
        n=len(sample.complete),
        exposures=exposures.fillna({"score_weight": 0.0}),
        mediators=mediators,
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
        reverse_proportion=parts.reverse.proportion,
        reverse_p_value=parts.reverse.p_value,
        reverse_reliability=parts.reverse.reliability,
        negative_controls=controls.share(confidence) if controls else None,
        control_count=len(parts.controls.people) if parts.controls else 0,
        networks=networks_table(parts.networks, groups, confidence),
        loci=loci,
        pathways=pathways_table(shares, learner, pathways, confidence),
        pathway_members=members_table(pathways, sample),
        levels=levels_table(data.sample, shares.all.estimate, confidence),
    )


def _exposures_with_room(sample: Sample, fit: Learned, splits: Sequence[SplitFit]) -> np.ndarray:
    """The exposures with most weight in the sparse fits, as many as can be adjusted for."""
    weights = abs(fit.exposures.weights) + sum(abs(split.exposure_weights) for split in splits)
    room = max(1, (len(sample.complete) - sample.covariates.shape[1]) // 4)
    return np.sort(np.argsort(-weights, kind="stable")[: min(room, np.count_nonzero(weights))])


def _any_path_p(p_values: Floats, of_mediation: float) -> float:
    """Simes's test, or that of mediation, which needs the path and sees one spread thinly."""
    return float(min(1.0, 2 * false_discovery_rates(p_values).min(), 2 * of_mediation))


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
