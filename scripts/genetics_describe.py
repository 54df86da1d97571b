from memm._workflow import job
from memm.genetics import describe_genes

with job(snakemake.log[0], snakemake.threads):
    describe_genes(
        snakemake.params.sources,
        snakemake.params.weights,
        snakemake.params.genetics,
        dict(snakemake.output.items()),
    )
