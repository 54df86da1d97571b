# What the rules of ../imaging.smk take their inputs and params from.


def series_files(wildcards):
    return SCANS.series_files(analysis_of(wildcards), SERIES)


def series_cache(wildcards, output):
    return str(Path(output[0]).parents[1] / "cache")


def mediator_choice(wildcards):
    return analysis_settings(analysis_of(wildcards))


def missing_settings(wildcards):
    return analysis_of(wildcards)["missing"]


def mediator_inputs(wildcards):
    return SCANS.mediator_inputs(analysis_of(wildcards)["edges"])


def mediator_stamp(wildcards):
    return stamp_of(mediator_inputs(wildcards) + WITHDRAWALS)
