from memm._workflow import job
from memm.results import write_analysis_report

with job(snakemake.log[0], snakemake.threads):
    write_analysis_report(
        snakemake.wildcards.analysis,
        dict(snakemake.input.items()),
        snakemake.params.inputs,
        snakemake.output.page,
    )
