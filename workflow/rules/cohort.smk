from memm.cohort import cohort_request, request_files


include: "functions/cohort.smk"


rule select_cohort:
    """Choose the people, outcome and covariates of the TWAS or of the mediation."""
    input:
        data=cohort_files,
        imaged="intermediate/imaging/people.tsv",
    output:
        table="intermediate/analyses/{analysis}/cohort_{purpose}.parquet",
        description="intermediate/analyses/{analysis}/cohort_{purpose}.json",
    log:
        "logs/{analysis}/cohort_{purpose}.log",
    wildcard_constraints:
        purpose="twas|mediation",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(5, per_input_gb=1),
    params:
        request=cohort_settings,
    script:
        "../../scripts/cohort_select.py"
