"""`memm run`: check the inputs, run the workflow, and give the answer."""

from collections.abc import Sequence
from pathlib import Path

from memm._study._answer import answer
from memm._study._check import require_sound_inputs
from memm._workflow import Launcher, Options, Plan
from memm.settings import load_settings


def run_study(
    configs: Sequence[Path],
    directory: Path | None,
    snakemake_options: Sequence[str],
    check: bool,
    verbose: bool,
) -> int:
    """Return the exit status."""
    options = Options(snakemake_options)
    if check and options.runs_jobs and not options.has("-C"):
        require_sound_inputs(load_settings(configs))
    launcher = Launcher.of_study(configs, directory)

    def conclude(plan: Plan) -> str:
        return answer(launcher.directory, _summaries(plan))

    return launcher.run(options, verbose, conclude)


def _summaries(plan: Plan) -> list[str]:
    """In the config's order, as the overview takes them."""
    overview = next(job for job in plan["jobs"] if "results/overview.tsv" in job["outputs"])
    return [path for path in overview["inputs"] if path.endswith("/summary.json")]
