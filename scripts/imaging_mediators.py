from memm._workflow import job
from memm.imaging import Outputs, build_mediators

with job(snakemake.log[0], snakemake.threads):
    build_mediators(
        snakemake.params.imaging,
        snakemake.params.analysis,
        snakemake.input.series,
        Outputs(**dict(snakemake.output.items())),
        snakemake.input.withdrawals,
        snakemake.params.missing,
    )
