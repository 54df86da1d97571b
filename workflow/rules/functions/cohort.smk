# What the rules of ../cohort.smk take their inputs and params from.


def cohort_files(wildcards):
    return request_files(SETTINGS["phenotypes"], analysis_of(wildcards))


def cohort_settings(wildcards):
    # The recipes in use are in here, so that editing one reruns only its own analyses.
    return cohort_request(
        SETTINGS["phenotypes"], analysis_of(wildcards), wildcards.purpose
    )
