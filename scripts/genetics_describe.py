from memm._workflow import job
from memm.genetics import describe_genes

with job(snakemake.log[0], snakemake.threads):
    describe_genes(
        snakemake.params.sources,
        snakemake.input.models,
        snakemake.input.annotation,
        snakemake.params.chromosomes,
        dict(snakemake.output.items()),
    )
