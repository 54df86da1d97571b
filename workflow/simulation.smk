# The simulation study of Wang, Slud and Ma. See `memm manual simulation`.

import sys

from snakemake.utils import min_version

min_version("9.27")


include: "rules/resources.smk"


from memm import __version__
from memm._errors import MemmError
from memm._workflow import supervise, workflow_settings
from memm.settings import read_schema
from memm.simulation import BATCH, METHODS, STUDIES, batch_files

SETTINGS = workflow_settings(
    workflow, config, shipped("config/simulation.yaml"), read_schema("simulation")
)
supervise(workflow)
try:
    BATCHES = batch_files(SETTINGS)
except MemmError as error:
    sys.exit(f"memm: error: {error}")


wildcard_constraints:
    method="|".join(METHODS),
    study="|".join(STUDIES),
    seed=r"\d+",
    first=r"\d+",
    last=r"\d+",


rule simulation:
    """Run the study, and make its table and figure."""
    default_target: True
    input:
        "results/simulation/results.tsv",
        "results/simulation/results.png",
        BATCHES,  # so that deleting a method's folder runs that method again


rule simulate_batch:
    """Fit one method to some replicates of every cell of one study."""
    output:
        BATCH,
    log:
        "logs/simulation/{method}/seed-{seed}/{study}/{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(10 + SETTINGS["batch_size"] // 3),
    params:
        version=__version__,
    script:
        "../scripts/simulation_batch.py"


rule summarise_simulation:
    """Average the replicates of each cell, and add the paper's own rows."""
    input:
        BATCHES,
    output:
        "results/simulation/results.tsv",
    log:
        "logs/simulation/results.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000, per_input_mb=40),
        runtime=minutes(10),
    params:
        batches=BATCHES,  # so that fewer replicates, or other methods, rewrite the table too
    script:
        "../scripts/simulation_results.py"


rule draw_simulation:
    """Plot bias and selection by method."""
    input:
        "results/simulation/results.tsv",
    output:
        "results/simulation/results.png",
    log:
        "logs/simulation/figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(5),
    script:
        "../scripts/simulation_figure.py"
