from memm._workflow import job
from memm.cohort import write_cohort

with job(snakemake.log[0], snakemake.threads):
    write_cohort(
        snakemake.params.request,
        snakemake.input.imaged,
        snakemake.output.table,
        snakemake.output.description,
    )
