"""`memm run`: check the inputs, run the workflow, and give the answer."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from memm._study._answer import answer
from memm._study._check import require_sound_inputs
from memm._study._purge import purge_is_due
from memm._study._settings import study_settings
from memm._workflow import Launcher, Options, Plan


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
        require_sound_inputs(study_settings(configs))
    launcher = Launcher.of_study(configs, directory)

    def conclude(plan: Plan) -> str:
        text = answer(launcher.directory, _summaries(plan))
        if not options.has("-C") and purge_is_due(configs, launcher.directory, plan):
            place = [word for config in configs for word in ("--config", str(config))]
            place += ["--directory", str(directory)] if directory else []
            text += (
                "\nA purge is due: these results leave out the withdrawn people, but older files "
                "still hold their data. To list and erase those:\n"
                f"  memm purge {shlex.join(place)}\n"
            )
        return text

    return launcher.run(options, verbose, conclude)


def _summaries(plan: Plan) -> list[str]:
    """In the config's order, as the overview takes them."""
    overview = next(job for job in plan["jobs"] if "results/overview.tsv" in job["outputs"])
    return [path for path in overview["inputs"] if path.endswith("/summary.json")]
