# From genotypes to exposures: GReX, the TWAS, gene selection and aggregation across tissues.
#
# A params function that takes `output` is exempt from Snakemake's rerun check. The ones here
# only restate what the names of the job's files already fix (see memm/genetics/_plan.py).

from memm._workflow import stamp_of
from memm.genetics import _locate as locate
from memm.genetics import _plan as genetics_plan

GENETICS = SETTINGS["genetics"]


rule predict_grex:
    """Predict a chromosome's expression in all tissues that lack it, reading genotypes once."""
    input:
        lambda wildcards: genetics_plan.genotype_inputs(GENETICS, wildcards.chromosome),
    output:
        genetics_plan.BATCH,
    log:
        "logs/predict_grex/chr{chromosome}.{batch}.log",
    wildcard_constraints:
        chromosome="[0-9A-Z]+",
        batch="[0-9a-f]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: min(
            memory(1000, per_input_mb=8.0)(wildcards, input, attempt),
            memory(3000)(wildcards, input, attempt),
        ),
        runtime=minutes(15, per_input_gb=1.0),
    params:
        genetics=lambda wildcards, output: GENETICS,
        tissues=lambda wildcards, output: genetics_plan.batch_members(
            SETTINGS, wildcards.chromosome, wildcards.batch
        ),
    script:
        "../../scripts/genetics_predict.py"


rule import_grex:
    """Store one tissue's expression from the output of MetaXcan's Predict.py."""
    input:
        lambda wildcards: genetics_plan.expression_inputs(GENETICS, wildcards.tissue),
    output:
        genetics_plan.IMPORTED,
    log:
        "logs/import_grex/{tissue}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(10, per_input_gb=10.0),
    params:
        stamp=lambda wildcards: stamp_of(
            genetics_plan.expression_inputs(GENETICS, wildcards.tissue)
        ),
    script:
        "../../scripts/genetics_import.py"


rule describe_genes:
    """Annotate an analysis's genes, and tabulate how well each model's variants were matched."""
    input:
        grex=lambda wildcards: genetics_plan.grex_inputs(SETTINGS, wildcards.analysis),
        models=lambda wildcards: genetics_plan.model_inputs(
            GENETICS, analysis_of(wildcards)["tissues"]
        ),
        annotation=GENETICS.get("annotation") or [],
    output:
        genes="intermediate/analyses/{analysis}/genes.parquet",
        notes="intermediate/analyses/{analysis}/genes.json",
        qc="results/{analysis}/grex_qc.tsv",
    log:
        "logs/{analysis}/describe_genes.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: memory(1000, per_input_mb=12.0)(
            wildcards, input.models, attempt
        ),
        runtime=minutes(10),
    params:
        tissues=lambda wildcards: analysis_of(wildcards)["tissues"],
        chromosomes=locate.chromosomes_of(GENETICS),
        stamp=lambda wildcards: stamp_of(
            genetics_plan.model_inputs(GENETICS, analysis_of(wildcards)["tissues"]),
            GENETICS.get("annotation"),
        ),
        sources=lambda wildcards, output: genetics_plan.grex_sources(
            SETTINGS, wildcards.analysis
        ),
    script:
        "../../scripts/genetics_describe.py"


rule twas:
    """Test each gene across tissues, on individual data, a GWAS, or from an existing table."""
    input:
        unpack(
            lambda wildcards: genetics_plan.twas_inputs(SETTINGS, wildcards.analysis)
        ),
        genes="intermediate/analyses/{analysis}/genes.parquet",
    output:
        table="results/{analysis}/twas.tsv",
        tissues="results/{analysis}/twas_tissues.tsv",
        scores="intermediate/analyses/{analysis}/twas.parquet",
        notes="intermediate/analyses/{analysis}/twas.json",
    log:
        "logs/{analysis}/twas.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: genetics_plan.twas_megabytes(input)
        * 2 ** (attempt - 1),
        runtime=minutes(15, per_input_gb=3.0),
    params:
        tissues=lambda wildcards: analysis_of(wildcards)["tissues"],
        twas=lambda wildcards: genetics_plan.twas_settings(SETTINGS, wildcards.analysis),
        stamp=lambda wildcards: genetics_plan.twas_stamp(SETTINGS, wildcards.analysis),
        sources=lambda wildcards, output: genetics_plan.grex_sources(
            SETTINGS, wildcards.analysis
        ),
    script:
        "../../scripts/genetics_twas.py"


rule build_exposures:
    """Select genes, and aggregate each one's expression across tissues."""
    input:
        grex=lambda wildcards: genetics_plan.grex_inputs(SETTINGS, wildcards.analysis),
        genes="intermediate/analyses/{analysis}/genes.parquet",
        gene_notes="intermediate/analyses/{analysis}/genes.json",
        scores="intermediate/analyses/{analysis}/twas.parquet",
        twas_notes="intermediate/analyses/{analysis}/twas.json",
        gene_list=lambda wildcards: genetics_plan.gene_list_input(
            analysis_of(wildcards)
        ),
    output:
        table="intermediate/analyses/{analysis}/exposures.tsv",
        notes="intermediate/analyses/{analysis}/exposures.json",
        exposures="intermediate/analyses/{analysis}/exposures.parquet",
    log:
        "logs/{analysis}/build_exposures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1500, per_input_mb=0.02),
        runtime=minutes(10),
    params:
        tissues=lambda wildcards: analysis_of(wildcards)["tissues"],
        genes=lambda wildcards: analysis_of(wildcards)["genes"],
        palindromic=GENETICS["palindromic"],
        stamp=lambda wildcards: stamp_of(
            genetics_plan.gene_list_input(analysis_of(wildcards))
        ),
        sources=lambda wildcards, output: genetics_plan.grex_sources(
            SETTINGS, wildcards.analysis
        ),
    script:
        "../../scripts/genetics_exposures.py"
