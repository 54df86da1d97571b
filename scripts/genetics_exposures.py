from memm._workflow import job
from memm.genetics import build_exposures

with job(snakemake.log[0], snakemake.threads):
    build_exposures(
        dict(snakemake.input.items()),
        snakemake.params.sources,
        snakemake.params.genes,
        dict(snakemake.output.items()),
    )
