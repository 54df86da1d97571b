"""The command that shows the manual."""

from typing import Annotated

import typer
from typer import Argument

commands = typer.Typer()


@commands.command("manual")
def _manual(
    page: Annotated[str | None, Argument(metavar="NAME", help="A page, such as tutorial.")] = None,
) -> None:
    """Print a page of the manual, or list the pages."""
    from memm._manual import contents, page_text

    print(page_text(page) if page else contents(), end="")
