from memm._workflow import job
from memm.genetics import predict_batch

with job(snakemake.log[0], snakemake.threads):
    predict_batch(
        snakemake.params.genetics,
        snakemake.wildcards.chromosome,
        snakemake.params.tissues,
        snakemake.output[0],
        list(snakemake.input.withdrawals),
    )
