from memm._workflow import job
from memm.analysis import fit_batch

with job(snakemake.log[0], snakemake.threads):
    fit_batch(
        dict(snakemake.input.items()),
        snakemake.params.settings,
        snakemake.wildcards.batch,
        snakemake.threads,
        snakemake.output[0],
    )
