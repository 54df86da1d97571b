from memm._workflow import job
from memm.genetics import write_twas

with job(snakemake.log[0], snakemake.threads):
    write_twas(
        dict(snakemake.input.items()),
        snakemake.params.sources,
        snakemake.params.weights,
        snakemake.params.twas,
        dict(snakemake.output.items()),
    )
