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
_Directory = Annotated[
    Path | None, Option(metavar="DIR", help="Where to work. [default: the config's folder]")
]
_Verbose = Annotated[bool, Option("--verbose", help="Show all that Snakemake says.")]


@commands.command("demo", **_FORWARDING)
def _demo(
    context: Context,
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write; it must come first.")],
    seed: Annotated[int | None, Option(min=0, help="The cohort's seed. [default: 0]")] = None,
    verbose: _Verbose = False,
) -> None:
    """Make a synthetic cohort in DIR and run the workflow there."""
    if str(folder).startswith("-"):
        raise typer.BadParameter("give DIR before Snakemake's options.")
    from memm._study import run_study
    from memm.demo import prepare_demo

    raise Exit(run_study([prepare_demo(folder, seed)], None, context.args, True, verbose))


@commands.command("init")
def _init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write a commented config to DIR/config.yaml."""
    from memm.settings import write_template

    print(write_template(folder))


@commands.command("check")
def _check(configs: _Configs) -> None:
    """Read every input's header; report overlaps and faults."""
    from memm._study import check_inputs, faults_error, study_settings

    report, faults = check_inputs(study_settings(configs))
    print(report, flush=True)
    if faults:
        raise faults_error(faults)
    print("No faults found.")


@commands.command("run", **_FORWARDING)
def _run(
    context: Context,
    configs: _Configs,
    directory: _Directory = None,
    check: Annotated[bool, Option(help="Check the inputs first.")] = True,
    verbose: _Verbose = False,
) -> None:
    """Run the config's analyses, or resume them."""
    from memm._study import run_study

    raise Exit(run_study(configs, directory, context.args, check, verbose))


@commands.command("purge")
def _purge(
    configs: _Configs,
    directory: _Directory = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Erase without asking.")] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", "-n", help="Name every file, and erase none.")
    ] = False,
) -> None:
    """List, then erase, withdrawn people's data and all that the config no longer needs."""
    from memm._study import purge_study

    purge_study(configs, directory, dry_run, lambda: not dry_run and (yes or _is_confirmed()))


def _is_confirmed() -> bool:
    try:
        return input("Erase these files for good? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        print()
        return False


@commands.command("simulate", **_FORWARDING)
def _simulate(
    context: Context,
    config: Annotated[Path | None, Option(metavar="FILE", help="The study's config.")] = None,
    directory: Annotated[Path, Option(metavar="DIR", help="Where to work.")] = Path(),
    verbose: _Verbose = False,
) -> None:
    """Run the simulation study."""
    from memm._workflow import Launcher, Options

    launcher = Launcher("workflow/simulation.smk", config, directory)
    raise Exit(launcher.run(Options(context.args), verbose))
