# The settings, and the helpers that every stage's rules share.

import re
import sys
import time
from pathlib import Path


include: "resources.smk"


from memm._errors import MemmError
from memm._files import read_json
from memm._workflow import failures_since
from memm.analysis import headline
from memm.settings import load_settings

STARTED = time.time()

# A `configfile:` directive would merge the demo's analyses into the user's own.
IS_DEMO = not workflow.configfiles
try:
    SETTINGS = load_settings(
        workflow.configfiles or [ROOT / "config" / "config.yaml"],
        workflow.config_settings.config,
    )
except MemmError as error:
    sys.exit(f"memm: error: {error}")

ANALYSES = SETTINGS["analyses"]
DEMO_NOTICE = str(Path(SETTINGS["phenotypes"]["table"]).with_name("README.txt"))


wildcard_constraints:
    analysis="|".join(map(re.escape, ANALYSES)),
    method="adaptive|published",


def analysis_of(wildcards):
    return ANALYSES[wildcards.analysis]


def show_results():
    # After a run for some other target, the summaries may be absent or out of date.
    if not any(job.rule.name in ("all", "default") for job in workflow.dag.jobs):
        return
    for name, analysis in ANALYSES.items():
        for method in analysis["methods"]:
            summary = read_json(f"results/{name}/{method}/summary.json")
            print(f"\n== {name}, {method} method ==\n{headline(summary)}")
        print(
            f"Report: {Path('results', name, 'report.html').absolute()}\n", flush=True
        )


def show_failures():
    """Repeat each cause last of all, where Snakemake's own report cannot bury it."""
    for log, cause in failures_since(STARTED, "logs"):
        print(f"\nmemm: error: {cause}\n(log: {log.absolute()})", file=sys.stderr)
    if any(Path("results").glob("*/*/summary.json")):
        print(
            "The run did not finish, so results/ may mix its files with earlier ones.",
            file=sys.stderr,
        )


def final_results(wildcards):
    if IS_DEMO:
        checkpoints.demo_cohort.get()  # the stages can plan only once the data exist
    reports = expand("results/{analysis}/report.html", analysis=ANALYSES)
    return [*reports, "results/overview.tsv"]
