from memm._workflow import job
from memm.analysis import join_stages

with job(snakemake.log[0], snakemake.threads):
    join_stages(**snakemake.input, **snakemake.output)
