from memm._workflow import job
from memm.results import compare_tissues

with job(snakemake.log[0], snakemake.threads):
    compare_tissues(
        snakemake.input.overview,
        snakemake.params.tissues,
        list(snakemake.input.exposures),
        snakemake.output.table,
        snakemake.output.figure,
    )
