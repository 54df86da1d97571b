"""The methods paragraphs, from what was actually run, with their references."""

import platform
from importlib.metadata import PackageNotFoundError, version

from memm._tables import joined
from memm.model import OUTCOMES
from memm.results._contents import Contents, Fit, Stages
from memm.results._words import TRAINING_SHARE, Summary, Terms, counted, informing, uses_everyone

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "scikit-learn", "matplotlib")
_WORKFLOW_LIBRARIES = ("snakemake", "statsmodels", "nilearn", "nibabel")


def methods_paragraphs(contents: Contents) -> list[str]:
    paragraphs = [
        _sample(contents),
        *(
            _stage_paragraphs(contents.stages, contents.cohort["covariates"])
            if contents.stages
            else ()
        ),
        _model(contents),
        _all_candidates(contents.leading.summary, contents.terms),
        _selected(contents.leading.summary, contents.terms),
        _parts(contents.leading, contents.terms),
    ]
    return [" ".join(paragraph.split()) for paragraph in paragraphs]


def software_versions(contents: Contents) -> str:
    versions = [
        f"memm {contents.leading.summary['memm_version']}",
        f"Python {platform.python_version()}",
    ]
    for name in (*_LIBRARIES, *(_WORKFLOW_LIBRARIES if contents.stages else ())):
        try:
            versions.append(f"{name} {version(name)}")
        except PackageNotFoundError:  # a job's conda environment need not hold Snakemake
            continue
    return ", ".join(versions)


def _sample(contents: Contents) -> str:
    summary = contents.leading.summary
    notice = "All data were synthetic." if contents.synthetic else ""
    engine = ", run by Snakemake (Mölder et al. 2021)" if contents.stages else ""
    return (
        f"{notice} We analysed {sum(summary['people'].values()):,} participants with memm "
        f"{summary['memm_version']}{engine}, with the random seed {summary['seed']}. "
        f"{contents.cohort['methods']} {_who_informed_what(summary, contents.terms)}"
    )


def _stage_paragraphs(stages: Stages, covariates: list[str]) -> list[str]:
    genetics = stages.genetics["methods"]
    twas_cohort = stages.twas_cohort if stages.genetics["genes"]["tested"] else None
    if twas_cohort and (own := twas_cohort["covariates"]) != covariates:
        genetics += f" The TWAS was adjusted for {joined(own) or 'no covariate'}."
    return [genetics, stages.imaging["methods"]]


def _model(contents: Contents) -> str:
    summary, terms = contents.leading.summary, contents.terms
    exposures, mediators = summary["exposures"], summary["mediators"]
    adjusted = "adjusted for the covariates and " if summary["covariates"] else ""
    sentences = [
        f"The {counted(exposures['candidates'], terms.exposure)}, the "
        f"{counted(mediators['candidates'], terms.mediator)} and the outcome were {adjusted}"
        "standardised. We fitted the multi-exposure, multi-mediator model of Wang, Slud and Ma, "
        f"in which sparse weights form one {terms.exposure_score} and one {terms.mediator_score}."
    ]
    if screened := [
        counted(counts["candidates"] - counts["screened_out"] - counts["constant"], noun)
        for counts, noun in ((exposures, terms.exposure), (mediators, terms.mediator))
        if counts["screened_out"]
    ]:
        sentences.append(f"Screening by correlation first kept {joined(screened)}.")
    for fit in contents.fits:
        opening = "Weights were" if fit is contents.leading else "For comparison, they were also"
        sentences.append(f"{opening} learned by {fit.summary['fit']['description']}.")
    return " ".join(sentences)


def _who_informed_what(summary: Summary, terms: Terms) -> str:
    if not uses_everyone(summary):
        return ""
    counts, exposure, mediator = informing(summary), terms.exposure, terms.mediator
    return (
        f"The {counts['gene_path']:,} with {mediator}s informed the {exposure} → {mediator} path "
        f"and the {mediator}s' covariance, the {counts['total']:,} with the outcome the "
        f"{terms.exposure_score} and the total effect, and the {summary['n']:,} with both the "
        f"{mediator}s' covariance with the outcome. Each group had its own intercept. We tested "
        "that the paths did not differ between the groups, and repeated the analysis of all "
        f"{mediator}s in the complete participants alone."
    )


def _all_candidates(summary: Summary, terms: Terms) -> str:
    exposure, mediator = terms.exposure, terms.mediator
    score = (
        f"For inference, the {terms.exposure_score} was a ridge regression of the outcome on the "
        f"{exposure}s, and each participant's own contribution to it was removed from every slope."
    )
    errors = "heteroscedasticity-robust"
    if summary["group"]:
        errors = (
            f"cluster-robust, and each of the {summary['groups']:,} groups of {summary['group']} "
            "was kept whole in splits and folds"
        )
    outcome = OUTCOMES["binary" if summary["outcome"]["binary"] else summary["outcome"]["type"]]
    return (
        f"{score * (summary['exposures']['candidates'] > 1)} The indirect effect through all "
        f"candidates was the sum, over {mediator}s, of each one's slope on the score times its "
        f"coefficient in the outcome's regression on all {mediator}s and {exposure}s "
        f"({summary['held_out']['estimator']}). {outcome.methods} Standard errors came from each "
        f"participant's influence on every path, and were {errors}. The interval of the proportion "
        "mediated is Fieller's (Fieller 1954)."
    )


def _selected(summary: Summary, terms: Terms) -> str:
    mediator, held_out = terms.mediator, summary["held_out"]
    chosen = {"all": "all candidates", "selected": f"the selected {mediator}s"}[held_out["through"]]
    return (
        f"For the share through the selected {mediator}s, the sample was split at random "
        f"{counted(held_out['splits'], 'time')}. The weights were learned afresh on "
        f"{TRAINING_SHARE}, with any screening and tuning, and the same sum was estimated in the "
        f"rest, adjusting for the other {mediator}s' leading principal components and for those "
        "that clearly predicted the outcome. By a rule fixed in advance, that share is the "
        "headline only if the selection is stable, its standard error is under two thirds of the "
        f"other's, and the two agree; here it is the share through {chosen}. Sensitivity to "
        "unmeasured confounding was assessed through the correlation of the two models' errors "
        f"(after Imai, Keele and Yamamoto 2010)."
    )


def _parts(fit: Fit, terms: Terms) -> str:
    exposure, mediator = terms.exposure, terms.mediator
    sentences = [
        f"Each {mediator}'s p-value was the larger of its two paths', and its q-value came from "
        "AdaFilter (Wang et al. 2022), which allows for the composite null. Single paths were "
        "judged at a false discovery rate of 5% (Benjamini and Hochberg 1995)."
    ]
    if len(fit.networks):
        sentences.append(
            f"The share through all candidates was split over "
            f"{counted(len(fit.networks), terms.network)}, with adjusted p-values (Holm 1979)."
        )
    if len(fit.exposures) > 1:
        sentences.append(
            f"{exposure.capitalize()}s joined by a chain of r² ≥ 0.1 formed "
            f"{counted(len(fit.loci), terms.locus, terms.loci)}, whose shares were tested down a "
            "tree of their correlations, at a family-wise error rate of 5% (Meinshausen 2008)."
        )
    if len(fit.pathways) > 1:
        sentences.append(
            f"{len(fit.pathways)} pathways were learned, again in each split, and their shares "
            "were estimated in the held-out participants, with adjusted p-values (Holm 1979)."
        )
    sentences.append(
        "We tested whether the share exceeded the part of the outcome's variance that the "
        f"{mediator}s explained given the {exposure}s, which it equals under reverse causation."
    )
    return " ".join(sentences)
