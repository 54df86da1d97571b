"""The TWAS from individual data: who takes part, and which test they get."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import read_json
from memm._flow import FlowRow, flow_row
from memm._tables import listed, normalise_ids, read_table
from memm._workflow import progress
from memm.cohort import refuse_other_spelling, twas_response
from memm.genetics._settings import TwasJobSettings
from memm.genetics.grex._store import Sources, StoredGrex, varying
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._outcome_tests import OutcomeTests, SampleTooPoorError, require_variation
from memm.genetics.twas._result import TwasResult, reduction_sentence

logger = logging.getLogger(__name__)

SPARE_PEOPLE = 20  # beyond one for each term of the model
_TESTS = {"logistic": "a likelihood-ratio test", "linear": "an F test"}


def individual_twas(
    inputs: Mapping[str, Any],
    sources: Sources,
    twas: TwasJobSettings,
    control: VarianceControl,
    noun: str = "gene",
) -> TwasResult:
    grex = StoredGrex(sources)
    cohort = pd.read_parquet(inputs["cohort"]).set_index("id")
    imaged = inputs.get("imaged")
    left_out = normalise_ids(read_table(imaged, ["id"])["id"]) if imaged else None
    cohort, flow = _choose_people(cohort, grex, left_out)
    tissues = len(grex.tissues) if noun == "gene" else 1
    terms = cohort.filter(regex="^covariate:").shape[1] + tissues
    try:
        _require_enough(flow, len(grex.people), terms + SPARE_PEOPLE)
        require_variation(cohort["outcome"].to_numpy())
        response = twas_response(cohort, read_json(inputs["outcome"])["outcome"])
        test = OutcomeTests(response, cohort.filter(regex="^covariate:").to_numpy(float), twas)
    except SampleTooPoorError as error:
        return TwasResult("individual", "No TWAS was run.", flow=flow, obstacle=str(error))
    methods = f"{_describe(test, twas, len(cohort), tissues, noun)} {test.methods}".strip()
    result = TwasResult("individual", methods, flow, test.warnings(terms))
    logger.info("Testing %d genes in %d people", len(grex.genes), len(cohort))
    grex.keep(cohort.index)
    record_tests(grex, test, len(cohort), control, result)
    return result


def record_tests(
    grex: StoredGrex,
    test: OutcomeTests,
    people: int,
    control: VarianceControl,
    result: TwasResult,
) -> None:
    untested, separated = [], []
    for key in progress(grex.genes, "genes"):
        expression = varying(grex.read(key))
        if expression and (found := test(key, expression, control)):
            result.add(key, found, n=people)
            separated += [key] * found.separated
        else:
            untested.append(key)
    if untested:
        result.warnings.append(
            f"{len(untested):,} genes were not tested, since their GReX does not vary among the "
            "people of the TWAS once covariates are allowed for: "
            f"{listed(sorted(untested), quote=False)}."
        )
    if separated:
        result.warnings.append(
            f"The GReX of {len(separated):,} genes foretells some people's outcome perfectly, so "
            "it has no finite effect and its p-values are rough: "
            f"{listed(sorted(separated), quote=False)}."
        )


def _choose_people(
    cohort: pd.DataFrame, grex: StoredGrex, imaged: pd.Index | None
) -> tuple[pd.DataFrame, list[FlowRow]]:
    refuse_other_spelling(grex.people, "The genetic data", cohort.index)
    shared = grex.people[cohort.index.get_indexer(grex.people) >= 0]
    if shared.empty:
        raise MemmError(
            f"No people are in common: {len(grex.people):,} are genotyped (with IDs such as "
            f"{listed(list(grex.people[:2]), quote=False)}) and {len(cohort):,} have the outcome "
            "and "
            f"covariates (such as {listed(list(cohort.index[:2]), quote=False)}). "
            "Both need the same IDs; UK Biobank's differ from one application to another."
        )
    flow = [flow_row("genotyped", len(cohort), len(shared))]
    chosen = shared
    if imaged is not None:
        chosen = shared[imaged.unique().get_indexer(shared) < 0]
        flow.append(flow_row("not imaged", len(shared), len(chosen)))
    return cohort.loc[chosen], flow


def _require_enough(flow: list[FlowRow], genotyped: int, needed: int) -> None:
    shared, chosen = flow[0]["remaining"], flow[-1]["remaining"]
    if chosen >= needed:
        return
    counts = (
        f"Too few people for the TWAS, which needs {needed}: {genotyped:,} are genotyped, "
        f"{shared + flow[0]['removed']:,} have the outcome and covariates, {shared:,} both"
    )
    if shared < needed:
        raise SampleTooPoorError(f"{counts}. Check that the IDs agree, or use fewer covariates.")
    raise SampleTooPoorError(
        f"{counts}, and {chosen:,} of those are not imaged. Take the TWAS from other people with "
        "twas.gwas or twas.results, or set twas.include_imaged to true, which lets a selection "
        "by p-value see the mediation sample."
    )


def _describe(
    test: OutcomeTests, twas: TwasJobSettings, people: int, tissues: int, noun: str
) -> str:
    kind = f"{test.regression} regression and {_TESTS[test.regression]}"
    adjustment = (
        "with only the outcome adjusted for any covariates, as in MetaXcan"
        if twas["metaxcan_compatible"]
        else "with any covariates in the model"
    )
    who = "including" if twas["include_imaged"] else "leaving out"
    details = f"{kind}, {adjustment}, in {people:,} people, {who} those who were imaged."
    if noun != "gene":
        return f"Each {noun} was tested by {details}"
    if tissues == 1:
        return f"Genes were tested by PrediXcan, using {details}"
    reduction = reduction_sentence(twas["condition_number"])
    return (
        f"Genes were tested across tissues by MultiXcan (Barbeira et al. 2019), using {details} "
        f"{reduction}"
    )
