from memm._workflow import job
from memm.simulation import draw_results

with job(snakemake.log[0], snakemake.threads):
    draw_results(snakemake.input[0], snakemake.output[0])
