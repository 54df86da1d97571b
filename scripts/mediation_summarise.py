from memm._workflow import job
from memm.analysis import summarise

with job(snakemake.log[0], snakemake.threads):
    summarise(
        dict(snakemake.input.items()),
        snakemake.params.settings,
        snakemake.params.inference["pathways"],
        snakemake.params.synthetic,
        snakemake.output.summary,
    )
