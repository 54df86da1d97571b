# From genotypes to exposures: GReX, the TWAS, gene selection and aggregation across tissues.
#
# A params function that takes `output` is exempt from Snakemake's rerun check. The ones here
# only restate what the names of the job's files already fix (see memm/genetics/_batches.py).

import memm.genetics as genetics
from memm.settings import tissue_analyses

GENETICS = SETTINGS["genetics"]
WITHDRAWALS = SETTINGS["phenotypes"]["withdrawals"]


include: "functions/genetics.smk"


rule predict_grex:
    """Predict a chromosome's expression in all tissues that lack it, reading genotypes once."""
    input:
        genotypes=genotype_files,
        withdrawals=WITHDRAWALS,
    output:
        genetics.BATCH,
    log:
        "logs/predict_grex/chr{chromosome}.{batch}.log",
    wildcard_constraints:
        chromosome="[0-9A-Z]+",
        batch="[0-9a-f]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=prediction_memory,
        runtime=minutes(15, per_input_gb=1.0),
    params:
        genetics=genetics_section,
        tissues=tissues_of_batch,
    script:
        "../../scripts/genetics_predict.py"


rule import_grex:
    """Store one tissue's expression from the output of MetaXcan's Predict.py."""
    input:
        expression=expression_files,
        withdrawals=WITHDRAWALS,
    output:
        genetics.IMPORTED,
    log:
        "logs/import_grex/{tissue}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(10, per_input_gb=10.0),
    script:
        "../../scripts/genetics_import.py"


rule describe_genes:
    """Annotate an analysis's genes, and tabulate how well each model's variants were matched."""
    input:
        grex=grex_files,
        models=model_files,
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
        mem_mb=model_memory,
        runtime=minutes(10),
    params:
        tissues=tissues_of,
        genetics=GENETICS,
        stamp=weights_stamp,
        weights=weight_sets,
        sources=grex_sources,
    script:
        "../../scripts/genetics_describe.py"


rule twas:
    """Test each gene across tissues, on individual data, a GWAS, or from an existing table."""
    input:
        unpack(twas_files),
        genes="intermediate/analyses/{analysis}/genes.parquet",
        gene_notes="intermediate/analyses/{analysis}/genes.json",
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
        mem_mb=twas_memory,
        runtime=minutes(15, per_input_gb=3.0),
    params:
        tissues=tissues_of,
        twas=twas_section,
        stamp=weights_stamp,
        weights=weight_sets,
        sources=grex_sources,
    script:
        "../../scripts/genetics_twas.py"


rule build_exposures:
    """Select genes, and aggregate each one's expression across tissues."""
    input:
        grex=grex_files,
        genes="intermediate/analyses/{analysis}/genes.parquet",
        gene_notes="intermediate/analyses/{analysis}/genes.json",
        scores="intermediate/analyses/{analysis}/twas.parquet",
        twas_notes="intermediate/analyses/{analysis}/twas.json",
        gene_list=gene_list_file,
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
        tissues=tissues_of,
        genes=genes_section,
        sources=grex_sources,
    script:
        "../../scripts/genetics_exposures.py"


rule compare_tissues:
    """Set an analysis beside its repeats in each tissue alone."""
    input:
        overview="results/overview.tsv",
        exposures=compared_exposures,
    output:
        table="results/{analysis}/tissues.tsv",
        figure="results/{analysis}/tissues.svg",
    log:
        "logs/{analysis}/compare_tissues.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(5),
    params:
        tissues=compared_tissues,
    script:
        "../../scripts/genetics_tissues.py"
