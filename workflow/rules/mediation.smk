from memm.analysis import TABLE_NAMES, fit_settings, split_batches
from memm.model import SPLITS_PER_ROUND

FIT_DATA = dict(
    people="intermediate/analyses/{analysis}/people.parquet",
    description="intermediate/analyses/{analysis}/people.json",
    exposures="intermediate/analyses/{analysis}/exposures.parquet",
    mediators="intermediate/analyses/{analysis}/mediators.parquet",
)


include: "functions/mediation.smk"


rule join_people:
    """Keep the people who have genes with an outcome or edges, and count the rest."""
    input:
        cohort="intermediate/analyses/{analysis}/cohort_mediation.parquet",
        cohort_description="intermediate/analyses/{analysis}/cohort_mediation.json",
        exposures=FIT_DATA["exposures"],
        exposures_description="intermediate/analyses/{analysis}/exposures.json",
        mediators=FIT_DATA["mediators"],
        mediators_description="intermediate/analyses/{analysis}/mediators.json",
    output:
        people=FIT_DATA["people"],
        description=FIT_DATA["description"],
        flow="results/{analysis}/participant_flow.tsv",
    log:
        "logs/{analysis}/join_people.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500, per_input_mb=0.2),
        runtime=minutes(5),
    script:
        "../../scripts/mediation_join.py"


rule fit_splits:
    """Select genes and edges on three quarters of the people, for one round of splits."""
    input:
        **FIT_DATA,
    output:
        "intermediate/analyses/{analysis}/{method}/splits_{batch}.npz",
    log:
        "logs/{analysis}/{method}/splits_{batch}.log",
    wildcard_constraints:
        batch=r"\d+-\d+",
    conda:
        ENVIRONMENT
    threads: local_threads(SPLITS_PER_ROUND)
    resources:
        mem_mb=memory(1800, per_input_mb=2.5),
        runtime=minutes(15, per_input_gb=10),
    params:
        settings=settings_of_fit,
    script:
        "../../scripts/mediation_splits.py"


rule summarise_fit:
    """Fit everyone, estimate both shares, and write the summary and annotated tables."""
    input:
        **FIT_DATA,
        exposure_annotations="intermediate/analyses/{analysis}/exposures.tsv",
        mediator_annotations="intermediate/analyses/{analysis}/mediators.tsv",
        groups=file_of_groups,
        batches=batches_of_splits,
    output:
        summary="results/{analysis}/{method}/summary.json",
        tables=expand("results/{{analysis}}/{{method}}/{table}.tsv", table=TABLE_NAMES),
    log:
        "logs/{analysis}/{method}/summarise_fit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1800, per_input_mb=4),
        runtime=minutes(10, per_input_gb=30),
    params:
        settings=settings_of_fit,
        inference=inference_of_analysis,
        synthetic=SETTINGS["synthetic"],
    script:
        "../../scripts/mediation_summarise.py"
