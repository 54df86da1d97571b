from memm._workflow import job
from memm.simulation import write_results

with job(snakemake.log[0], snakemake.threads):
    write_results(snakemake.input, snakemake.output[0])
