from memm._workflow import job
from memm.imaging import write_people

with job(snakemake.log[0], snakemake.threads):
    write_people(snakemake.params.listing, snakemake.output[0], snakemake.input.withdrawals)
