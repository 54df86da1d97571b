from memm._workflow import job
from memm.imaging import read_batch

with job(snakemake.log[0], snakemake.threads):
    read_batch(
        snakemake.params.reading,
        int(snakemake.wildcards.batch),
        int(snakemake.wildcards.batches),
        snakemake.params.cache,
        snakemake.output[0],
        snakemake.input.withdrawals,
    )
