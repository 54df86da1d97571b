from memm._workflow import job
from memm.genetics import import_expression

with job(snakemake.log[0], snakemake.threads):
    import_expression(
        list(snakemake.input.expression),
        snakemake.wildcards.tissue,
        snakemake.output[0],
        list(snakemake.input.withdrawals),
    )
