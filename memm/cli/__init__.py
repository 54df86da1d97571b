"""The `memm` command: arguments only. Each command imports what it needs when it runs."""

import sys
from typing import Annotated

import typer
from typer import Exit, Option

import memm
from memm._workflow import ERROR_PREFIX, plain_cause, show_progress
from memm.cli import _genetics, _imaging, _manual, _mediation, _study

__all__ = ["main"]

_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _stage in (_study, _mediation, _genetics, _imaging, _manual):
    _app.add_typer(_stage.commands)


def main() -> None:
    try:
        show_progress("memm")
        _app(prog_name="memm")
    except Exception as error:
        cause = plain_cause(error)
        if cause is None:
            raise
        sys.exit(ERROR_PREFIX + cause)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"memm {memm.__version__}")
        raise Exit


@_app.callback()
def _memm(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which genes act on a trait through which brain connections, and how much?"""
