from memm._workflow import job
from memm.simulation import run_batch

with job(snakemake.log[0], snakemake.threads):
    batch = snakemake.wildcards
    numbers = int(batch.seed), int(batch.first), int(batch.last)
    run_batch(batch.study, batch.method, *numbers, snakemake.output[0])
