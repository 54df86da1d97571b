"""The methods paragraphs, from what was actually run, with their references."""

import platform
from importlib.metadata import PackageNotFoundError, version

from memm.results._contents import Contents, Fit, Stages
from memm.results._words import TRAINING_SHARE, Terms, counted, joined

_REFERENCES = {
    "Abraham et al. 2014": "Abraham A, et al. (2014). Machine learning for neuroimaging with "
    "scikit-learn. Frontiers in Neuroinformatics 8:14.",
    "Barbeira et al. 2018": "Barbeira AN, et al. (2018). Exploring the phenotypic consequences of "
    "tissue specific gene expression variation inferred from GWAS summary statistics. Nature "
    "Communications 9:1825.",
    "Barbeira et al. 2019": "Barbeira AN, et al. (2019). Integrating predicted transcriptome from "
    "multiple tissues improves association detection. PLoS Genetics 15:e1007889.",
    "Fieller 1954": "Fieller EC (1954). Some problems in interval estimation. Journal of the Royal "
    "Statistical Society B 16:175–185.",
    "Firth 1993": "Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika "
    "80:27–38.",
    "Gamazon et al. 2015": "Gamazon ER, et al. (2015). A gene-based association method for mapping "
    "traits using reference transcriptome data. Nature Genetics 47:1091–1098.",
    "Imai, Keele and Yamamoto 2010": "Imai K, Keele L, Yamamoto T (2010). Identification, "
    "inference and sensitivity analysis for causal mediation effects. Statistical Science "
    "25:51–71.",
    "Mölder et al. 2021": "Mölder F, et al. (2021). Sustainable data analysis with Snakemake. "
    "F1000Research 10:33.",
    "Rüger 1978": "Rüger B (1978). Das maximale Signifikanzniveau des Tests „Lehne H0 ab, wenn k "
    "unter n gegebenen Tests zur Ablehnung führen“. Metrika 25:171–178.",
    "Wang, Slud and Ma": "Wang N, Slud EV, Ma T. A novel multi-exposure-to-multi-mediator "
    "mediation model for imaging genetic study of brain disorders.",
    "Zou 2006": "Zou H (2006). The adaptive lasso and its oracle properties. Journal of the "
    "American Statistical Association 101:1418–1429.",
}
_SYMBOLS = {"lambda_a": "λa", "lambda_b": "λb", "lambda_n": "λn", "w_m": "wM"}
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
        _inference(contents.leading, contents.terms),
    ]
    return [" ".join(paragraph.split()) for paragraph in paragraphs]


def references_in(paragraphs: list[str]) -> list[str]:
    text = " ".join(paragraphs)
    return [reference for citation, reference in _REFERENCES.items() if citation in text]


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


def penalties_text(fit: Fit) -> str:
    penalties = fit.summary["fit"]["penalties"]
    return ", ".join(f"{_SYMBOLS[k]} = {v:.3g}" for k, v in penalties.items() if k in _SYMBOLS)


def _sample(contents: Contents) -> str:
    summary = contents.leading.summary
    notice = "All data were synthetic." if contents.synthetic else ""
    engine = ", run by Snakemake (Mölder et al. 2021)" if contents.stages else ""
    return (
        f"{notice} We analysed {summary['n']:,} participants with memm {summary['memm_version']}"
        f"{engine}, with the random seed {summary['seed']}. {contents.cohort['methods']}"
    )


def _stage_paragraphs(stages: Stages, covariates: list[str]) -> list[str]:
    genetics = stages.genetics["methods"]
    twas_cohort = stages.twas_cohort if stages.genetics["genes"]["tested"] else None
    if twas_cohort and (own := twas_cohort["covariates"]) != covariates:
        genetics += f" The TWAS was adjusted for {joined(own) or 'no covariate'}."
    imaging = stages.imaging["methods"].replace("(nilearn)", "(nilearn; Abraham et al. 2014)", 1)
    return [genetics, imaging]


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
        sentences.append(f"{opening} learned by {_fitting(fit)}.")
    return " ".join(sentences)


def _fitting(fit: Fit) -> str:
    chosen = f"(in the whole sample, {penalties_text(fit)})"
    if fit.method == "adaptive":
        return (
            "memm's adaptive method, which departs from the paper's: it uses adaptive lasso "
            "penalties (Zou 2006) and an unpenalised refit, and five-fold cross-validation tuned "
            f"the penalties λa and λb and the weight wM of the mediator model {chosen}"
        )
    scale = fit.summary["fit"]["penalties"]["penalty_scale"]
    scaled = f", λa and λb then being multiplied by {scale:g}" if scale != 1 else ""
    source = (
        f"chosen by five-fold cross-validation{scaled} {chosen}"
        if len(fit.cross_validation)
        else f"fixed at {penalties_text(fit)}"
    )
    return f"the published ADMM algorithm, with restarts and lasso penalties {source}"


def _inference(fit: Fit, terms: Terms) -> str:
    summary = fit.summary
    splits = summary["held_out"]["splits"]
    x, m = terms.exposure_score, terms.mediator_score
    partly = "partial_adjustment" in summary["diagnostics"]
    errors = "Standard errors were heteroscedasticity-robust (HC2)."
    if summary["group"]:
        errors = (
            f"Each of the {summary['groups']:,} groups of {summary['group']} was kept whole in "
            "splits and folds, and standard errors were cluster-robust."
        )
    binary = ""
    if summary["outcome"]["type"] == "binary":
        binary = (
            "The outcome models were bias-reduced logistic regressions (Firth 1993), and effects "
            "are average marginal risk differences."
        )
    elif summary["outcome"]["binary"]:
        binary = "The binary outcome was modelled linearly, so effects are risk differences."
    pooling = (
        f"Over the K = {splits} splits, the total and indirect effects are medians, and the "
        f"p-value is K/k times the k-th smallest, with k = {(splits + 3) // 4} (Rüger 1978). The "
        "95% intervals invert that rule and cover at least the middle half of the splits' "
        "estimates; that of the proportion is of Fieller's type (Fieller 1954)."
        if splits > 1
        else "The 95% interval of the proportion is of Fieller's type (Fieller 1954)."
    )
    return (
        f"For inference, the sample was split at random {counted(splits, 'time')}. The weights "
        f"were learned afresh on {TRAINING_SHARE}, with any screening and tuning, and the paths "
        f"were estimated in the rest: α by regressing the {m} on the {x}, and η by regressing "
        f"the outcome on the {m} and {'the most relevant' if partly else 'all'} "
        f"{terms.exposure}s. {binary} {errors} Mediation was tested by the joint significance of "
        f"α and η. {pooling} Sensitivity to unmeasured confounding was assessed through the "
        "correlation of the two models' errors (Imai, Keele and Yamamoto 2010). P-values of "
        f"single {terms.mediator}s were not adjusted for their number."
    )
