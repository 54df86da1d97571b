from memm._workflow import job
from memm.results import write_overview

with job(snakemake.log[0], snakemake.threads):
    write_overview(snakemake.input, snakemake.output[0])
