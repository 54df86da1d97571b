"""What a reader must know before quoting the answer, in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from memm.model._learning import Learned, SplitFit
from memm.model._result import InferenceResult
from memm.model._sample import Sample
from memm.model.inference._shares import STABLE_OVERLAP

# The shares hold without one direction, so only clear misfit is worth a reader's attention.
_LACK_OF_FIT_LEVEL = 0.01
_DISAGREEMENT_LEVEL = 0.05
_PENALTY_NAMES = {"lambda_a": "exposures", "lambda_b": "mediators", "lambda_n": "mediation reward"}
_DISAGREEMENTS = {
    "gene_path": "the exposures' effect on the mediators differs in those without the outcome",
    "total_effect": "the exposures' effect on the outcome differs in those without the mediators",
}

Diagnostics = Iterator[tuple[str, str]]


def diagnose(
    result: InferenceResult, sample: Sample, fit: Learned, splits: Sequence[SplitFit]
) -> dict[str, str]:
    """The words say "exposure" and "mediator", which hold for any study."""
    testable = result.estimator != "partial adjustment"
    return {
        **dict(_of_effects(result) if testable else _of_too_many_exposures(result)),
        **dict(_of_groups(result, sample)),
        **dict(_of_selection(result) if testable else ()),
        **dict(_of_fits(fit, splits)),
        **dict(_of_data(sample, fit)),
    }


def _of_too_many_exposures(result: InferenceResult) -> Diagnostics:
    used = np.count_nonzero(result.exposures["score_weight"])
    yield (
        "partial_adjustment",
        f"{result.n:,} people are too few to adjust for {len(result.exposures):,} exposures, and "
        "any left out could pass for mediation. So there is no test (p is given as 1) and no "
        f"interval. The effects use the {used:,} selected exposures, and are optimistic. Choose "
        "fewer exposures in other people, as a TWAS does.",
    )


def _of_effects(result: InferenceResult) -> Diagnostics:
    has_total = not np.isnan(result.mediation_proportion)
    if not has_total:
        yield (
            "no_total_effect",
            "The total effect cannot be told from 0, so no proportion is shown: a share of an "
            "effect that may be 0 could be any number.",
        )
    elif result.interval[1] - result.interval[0] > 1:
        yield (
            "imprecise",
            "The proportion's interval is wider than the whole range from none to all: these "
            "data cannot say how much is mediated. `memm power` shows what would.",
        )
    both_clear = result.direct.excludes_zero and result.indirect.excludes_zero
    opposed = result.direct.estimate * result.indirect.estimate < 0
    if opposed and (both_clear or (has_total and result.indirect.excludes_zero)):
        doubt = (
            "" if both_clear else " The direct effect's interval includes 0, so this may be chance."
        )
        yield (
            "opposite_signs",
            "The direct and indirect effects have opposite signs, so their ratio to the total "
            f"lies outside 0 to 1 and is not a share. Report the effects themselves.{doubt}",
        )
    if has_total and result.lack_of_fit_p_value < _LACK_OF_FIT_LEVEL:
        yield (
            "lack_of_fit",
            f"The exposures differ in how much of their effect is mediated (p = "
            f"{result.lack_of_fit_p_value:.2g}). The proportion is that of their joint score, and "
            "may be far from that of any one of them.",
        )
    if result.estimator == "debiased ridge":
        yield (
            "regularised",
            "There are about as many mediators as people with them, or more. The share through "
            "all candidates then rests on a ridge regression, and is approximate: it holds if "
            "effects are not concentrated on a few closely correlated mediators.",
        )


def of_pathways(asked: int, distinct: int) -> Diagnostics:
    if distinct < asked:
        yield (
            "indistinct_pathways",
            f"{asked} pathways were asked for, but the data tell only {distinct} apart. "
            "Parts of one pathway each carry a share too, so their tests do not show that they "
            "differ. Set `pathways` to auto.",
        )


def _of_groups(result: InferenceResult, sample: Sample) -> Diagnostics:
    tests = result.agreement_p_values or {}
    level = _DISAGREEMENT_LEVEL / max(len(tests), 1)
    if found := [f"{_DISAGREEMENTS[name]} (p = {p:.2g})" for name, p in tests.items() if p < level]:
        yield (
            "groups_disagree",
            f"Compared with the complete people, {', and '.join(found)}. Using everyone assumes "
            "that it does not, so the answer may describe neither group. Report the complete "
            "people's answer beside it.",
        )
    if sample.controls is not None:
        if measured := np.count_nonzero(~np.isnan(sample.y[sample.controls])):
            yield (
                "controls_with_outcome",
                f"{measured:,} of the negative controls have the outcome, so they are not counted "
                "as controls: choosing people by their outcome would bias their paths.",
            )
        if result.negative_controls is None:
            yield (
                "too_few_controls",
                f"{len(sample.controls) - measured:,} negative controls have mediators and no "
                "outcome, which is too few to show their path. They are used only with `everyone`.",
            )
    if sample.unused:
        yield (
            "unused_people",
            f"{sample.unused:,} people have neither mediators nor the outcome, and inform nothing.",
        )


def _of_selection(result: InferenceResult) -> Diagnostics:
    assert result.through_selected is not None
    if np.isnan(result.through_selected.indirect.estimate):
        yield (
            "selected_share_unavailable",
            "A held-out quarter of the people is too few to adjust for the exposures and "
            "covariates, so only the share through all candidates is given.",
        )
    if result.selection_overlap < STABLE_OVERLAP:
        yield (
            "unstable_selection",
            f"On average {result.selection_overlap:.0%} of one split's weight lies on mediators "
            "that another selects too. The list of mediators is uncertain, and the share through "
            "them misses part of any true path. The share through all candidates does not.",
        )


def _of_fits(fit: Learned, splits: Sequence[SplitFit]) -> Diagnostics:
    if edges := fit.solution.at_grid_edge:
        names = ", ".join(_PENALTY_NAMES.get(name, name) for name in edges)
        yield (
            "penalty_at_edge",
            f"A penalty was chosen at the edge of its grid (for: {names}), so the selected set "
            "may be too small or too large.",
        )
    stalled = sum(not split.converged for split in splits)
    if stalled or not fit.solution.converged:
        final = "converged" if fit.solution.converged else "did not converge"
        yield (
            "no_convergence",
            f"The fit to everyone {final}, and {stalled} of {len(splits)} splits did not "
            "converge. Their weights are approximate: check that another seed agrees.",
        )


def _of_data(sample: Sample, fit: Learned) -> Diagnostics:
    if sample.response.note:
        yield f"{sample.response.kind.name}_outcome", sample.response.note
    for noun, (by_person, _) in sample.gaps.items():
        if by_person.any():
            yield (
                f"imputed_{noun}s",
                f"{np.count_nonzero(by_person):,} people lacked some {noun} values, which were "
                "predicted from their exposures, covariates and mediators, and never from the "
                "outcome. That holds if being missing does not depend on the value or the outcome.",
            )
    for name, levels in sample.exposure_levels.items():
        yield (
            f"categorical_exposure:{name}",
            f"The exposure {name!r} is a category. Each level is set against {levels[0]!r}.",
        )
    for kind, score in (("exposures", fit.exposures), ("mediators", fit.mediators)):
        if not score.screened_in.all():
            yield (
                f"screened_{kind}",
                f"Screening kept {score.screened_in.sum():,} of {len(score.weights):,} {kind} "
                "for the sparse fit. Each split screened its own training people.",
            )
        if score.constant.any():
            yield (
                f"constant_{kind}",
                f"{score.constant.sum():,} {kind} are constant or explained by the covariates, "
                "and have weight 0.",
            )
        if score.has_copy.any():
            yield (
                f"identical_{kind}",
                f"{score.has_copy.sum():,} selected {kind} are copies of one another. The data "
                "cannot tell them apart, so each set shares its weight equally.",
            )
