# What the rules of ../report.smk take their inputs and params from.


def summaries_of_analysis(wildcards):
    return summaries_of({wildcards.analysis: analysis_of(wildcards)})


def tables_of_analysis(wildcards):
    methods = analysis_of(wildcards)["methods"]
    return expand(rules.summarise_fit.output.tables, method=methods, **wildcards)


def twas_cohort_of_analysis(wildcards):
    return twas_cohort_of(ANALYSES, wildcards.analysis)


def settings_of_inputs(wildcards):
    return input_settings(SETTINGS, wildcards.analysis)
