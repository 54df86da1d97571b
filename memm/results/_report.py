"""Gathering a report's contents, for the workflow and for `memm fit`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from memm._files import PathLike, read_json
from memm.model import Sample
from memm.results._contents import Contents, Stages, read_fit, read_result
from memm.results._correlations import correlations_in_memory, correlations_on_disk
from memm.results._fingerprints import of_file
from memm.results._inputs import fingerprint_inputs
from memm.results._page import write_page
from memm.results._words import CONNECTIONS, EXPOSURE_NOUNS, GENERIC, IMAGING_PHENOTYPES


def write_analysis_report(
    name: str, files: Mapping[str, Any], settings: dict[str, Any], out: PathLike
) -> None:
    """`files` are the inputs of the rule `build_report`; `settings` come from `input_settings`."""
    fits = [read_fit(Path(summary).parent) for summary in files["summaries"]]
    stages = Stages(
        read_json(files["genetics"]),
        read_json(files["imaging"]),
        **{table: read_result(files[table]) for table in ("twas", "grex_qc", "imaging_qc")},
        twas_cohort=next(map(read_json, files["twas_cohort"]), None),
    )
    people = pd.read_parquet(files["people"])
    people = people[people["outcome"].notna() & people.get("imaged", True)]
    terms = CONNECTIONS if stages.imaging["measure"] else IMAGING_PHENOTYPES
    if all("--" in group for group in fits[0].networks.get("network", ())):
        terms = terms._replace(network="network pair")
    contents = Contents(
        terms._replace(exposure=EXPOSURE_NOUNS[stages.genetics.get("exposure", "gene")]),
        fits,
        name,
        read_json(files["description"]),
        correlations_on_disk(fits[0].exposures, files["exposures"], people),
        correlations_on_disk(fits[0].mediators, files["mediators"], people),
        fingerprint_inputs(settings),
        stages,
    )
    write_page(contents, out)


def write_fit_report(
    folders: Iterable[PathLike],
    sample: Sample,
    description: dict[str, Any],
    inputs: Mapping[str, PathLike | None],
    out: PathLike,
) -> None:
    """`folders` hold each method's results, and `inputs` are the user's files by their role."""
    fits = [read_fit(folder) for folder in folders]
    sample = sample if sample.all_complete else sample.complete_only()
    covariates = sample.covariates
    contents = Contents(
        GENERIC,
        fits,
        None,
        description,
        correlations_in_memory(fits[0].exposures, sample.X, sample.exposure_names, covariates),
        correlations_in_memory(fits[0].mediators, sample.M, sample.mediator_names, covariates),
        [of_file(role, path) for role, path in inputs.items() if path],
    )
    write_page(contents, out)
