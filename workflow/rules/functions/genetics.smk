# What the rules of ../genetics.smk take their inputs and params from.


def genotype_files(wildcards):
    return genetics.genotype_inputs(GENETICS, wildcards.chromosome)


def genetics_section(wildcards, output):
    return GENETICS


def tissues_of_batch(wildcards, output):
    return genetics.batch_members(SETTINGS, wildcards.chromosome, wildcards.batch)


def prediction_memory(wildcards, input, attempt):
    limits = (memory(1000, per_input_mb=8.0), memory(3000))
    return min(limit(wildcards, input, attempt) for limit in limits)


def expression_files(wildcards):
    return genetics.expression_inputs(GENETICS, wildcards.tissue)


def tissues_of(wildcards):
    return analysis_of(wildcards)["tissues"]


def weights_of(wildcards):
    return genetics.weight_sets(GENETICS, analysis_of(wildcards))


def weights_stamp(wildcards):
    """Covers what is not an input: FUSION's weight files, and SNPs listed in the config."""
    return {label: each.stamp() for label, each in weights_of(wildcards).items()}


def weight_sets(wildcards, output):
    return weights_of(wildcards)


def grex_files(wildcards):
    return genetics.grex_inputs(SETTINGS, wildcards.analysis)


def grex_sources(wildcards, output):
    return genetics.grex_sources(SETTINGS, wildcards.analysis)


def model_files(wildcards):
    return genetics.model_inputs(GENETICS, analysis_of(wildcards))


def model_memory(wildcards, input, attempt):
    return memory(1000, per_input_mb=12.0)(wildcards, input.models, attempt)


def twas_files(wildcards):
    return genetics.twas_inputs(SETTINGS, wildcards.analysis)


def twas_memory(wildcards, input, attempt):
    """GReX and a GWAS are read in pieces, so only the cohort and the models take memory."""
    held = [*input.get("models", []), *filter(None, [input.get("cohort")])]
    return memory(1500, per_input_mb=12.0)(wildcards, held, attempt)


def twas_section(wildcards):
    return genetics.twas_settings(GENETICS, analysis_of(wildcards))


def genes_section(wildcards):
    return analysis_of(wildcards)["genes"]


def gene_list_file(wildcards):
    return genetics.gene_list_input(analysis_of(wildcards))


def compared_tissues(wildcards):
    own = tissue_analyses(wildcards.analysis, analysis_of(wildcards))
    return {wildcards.analysis: None, **own}


def compared_exposures(wildcards):
    method = analysis_of(wildcards)["methods"][0]
    return [
        f"results/{name}/{method}/exposures.tsv" for name in compared_tissues(wildcards)
    ]


def tissue_comparisons():
    return [
        f"results/{name}/tissues.tsv"
        for name, analysis in ANALYSES.items()
        if analysis.get("by_tissue")
    ]
