from pathlib import Path

from memm._workflow import job
from memm.demo import write_cohort

with job(snakemake.log[0], snakemake.threads):
    write_cohort(Path(snakemake.output[0]).parents[1])
