from memm._workflow import stamp_of
from memm.cohort import cohort_request, request_files


rule select_cohort:
    """Choose the people, outcome and covariates of the TWAS or of the mediation."""
    input:
        data=lambda wildcards: request_files(
            SETTINGS["phenotypes"], analysis_of(wildcards)
        ),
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
        # The recipes in use are in here, so that editing one reruns only its own analyses.
        request=lambda wildcards: cohort_request(
            SETTINGS["phenotypes"], analysis_of(wildcards), wildcards.purpose
        ),
        stamp=lambda wildcards: stamp_of(
            request_files(SETTINGS["phenotypes"], analysis_of(wildcards))
        ),
    script:
        "../../scripts/cohort_select.py"
