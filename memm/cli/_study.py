"""The commands that set up, check and run a study."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Exit, Option

commands = typer.Typer()

_FORWARDING: dict[str, Any] = {
    "context_settings": {"allow_extra_args": True, "ignore_unknown_options": True},
    "epilog": "Other options go to Snakemake, such as --cores 4, --dry-run or --profile slurm.",
}

_Configs = Annotated[
    list[Path],
    Option("--config", metavar="FILE", help="The config. Repeat it to lay one file over another."),
]


@commands.command("demo", **_FORWARDING)
def _demo(
    context: Context,
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write; it must come first.")],
    seed: Annotated[int | None, Option(min=0, help="The cohort's seed. [default: 0]")] = None,
) -> None:
    """Make a synthetic cohort in DIR and run the workflow there."""
    if str(folder).startswith("-"):
        raise typer.BadParameter("give DIR before Snakemake's options.")
    from memm._check import require_sound_inputs
    from memm._workflow import run_workflow
    from memm.demo import prepare_demo

    raise Exit(run_workflow([prepare_demo(folder, seed)], None, context.args, require_sound_inputs))


@commands.command("init")
def _init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write a commented config to DIR/config.yaml."""
    from memm.settings import write_template

    print(write_template(folder))


@commands.command("check")
def _check(configs: _Configs) -> None:
    """Read every input's header; report overlaps and faults."""
    from memm._check import check_inputs, faults_error
    from memm.settings import load_settings

    report, faults = check_inputs(load_settings(configs))
    print(report, flush=True)
    if faults:
        raise faults_error(faults)
    print("No faults found.")


@commands.command("run", **_FORWARDING)
def _run(
    context: Context,
    configs: _Configs,
    directory: Annotated[
        Path | None, Option(metavar="DIR", help="Where to work. [default: the config's folder]")
    ] = None,
    check: Annotated[bool, Option(help="Check the inputs first.")] = True,
) -> None:
    """Run the config's analyses, or resume them."""
    from memm._check import require_sound_inputs
    from memm._workflow import run_workflow

    checker = require_sound_inputs if check else None
    raise Exit(run_workflow(configs, directory, context.args, checker))


@commands.command("simulate", **_FORWARDING)
def _simulate(
    context: Context,
    config: Annotated[Path | None, Option(metavar="FILE", help="The study's config.")] = None,
    directory: Annotated[Path, Option(metavar="DIR", help="Where to work.")] = Path(),
) -> None:
    """Run the simulation study."""
    from memm._workflow import run_simulation

    raise Exit(run_simulation(config, directory, context.args))
