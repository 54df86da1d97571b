from memm._workflow import job
from memm.analysis import summarise

with job(snakemake.log[0], snakemake.threads):
    summarise(
        dict(snakemake.input.items()),
        snakemake.input.batches,
        snakemake.params.settings,
        snakemake.params.synthetic,
        snakemake.output.summary,
    )
