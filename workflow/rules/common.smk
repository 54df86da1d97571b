# The settings, and the helpers that every stage's rules share.

import re
import sys
import time
from pathlib import Path


include: "resources.smk"


from memm._study import answer
from memm._workflow import ERROR_PREFIX, failures_since, has_listener
from memm._workflow import supervise, workflow_settings
from memm.settings import named_paths

STARTED = time.time()

# A `configfile:` directive would merge the demo's analyses into the user's own.
SETTINGS = workflow_settings(workflow, config, shipped("config/config.yaml"))
ANALYSES = SETTINGS["analyses"]

supervise(
    workflow,
    kept_scripts=["genetics_predict.py", "demo_cohort.py"],
    named_paths=named_paths(SETTINGS),
)

TABLE = Path(SETTINGS["phenotypes"]["table"])
DEMO_NOTICE = str(TABLE.with_name("README.txt"))
# The shipped config, or a copy of it. Data that are not the demo's own are never overwritten.
IS_DEMO = (
    SETTINGS["synthetic"]
    and TABLE.match("demo/data/phenotypes.csv")
    and (Path(DEMO_NOTICE).exists() or not TABLE.exists() or not config)
)


wildcard_constraints:
    analysis="|".join(map(re.escape, ANALYSES)),
    method="|".join({name for each in ANALYSES.values() for name in each["methods"]}),


def analysis_of(wildcards):
    return ANALYSES[wildcards.analysis]


def show_results():
    # `memm run` shows them itself. After a run for another target they may be out of date.
    if has_listener() or not any(
        job.rule.name in ("all", "default") for job in workflow.dag.jobs
    ):
        return
    print(answer(Path.cwd(), summaries_of(ANALYSES)), flush=True)


def show_failures():
    """Repeat each cause last of all, where Snakemake's own report cannot bury it."""
    if has_listener():
        return
    for log, cause in failures_since(STARTED, "logs"):
        print(f"\n{ERROR_PREFIX}{cause}\n(log: {log.absolute()})", file=sys.stderr)
    if any(Path("results").glob("*/*/summary.json")):
        print(
            "The run did not finish, so results/ may hold an earlier one's.",
            file=sys.stderr,
        )


def final_results(wildcards):
    if IS_DEMO:
        checkpoints.demo_cohort.get()  # the stages can plan only once the data exist
    reports = expand("results/{analysis}/report.html", analysis=ANALYSES)
    return [*reports, "results/overview.tsv", *tissue_comparisons()]
