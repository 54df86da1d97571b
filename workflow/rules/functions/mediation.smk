# What the rules of ../mediation.smk take their inputs and params from.


def settings_of_fit(wildcards):
    return fit_settings(SETTINGS, wildcards.analysis, wildcards.method)


def batches_of_splits(wildcards):
    batches = split_batches(analysis_of(wildcards)["inference"]["splits"])
    return expand(rules.fit_splits.output[0], batch=batches, **wildcards)


def file_of_groups(wildcards):
    return list(filter(None, [analysis_of(wildcards)["inference"]["mediator_groups"]]))


def inference_of_analysis(wildcards):
    """Without the file of groups, which is an input: its content counts, and not its path."""
    return analysis_of(wildcards)["inference"] | {"mediator_groups": None}
