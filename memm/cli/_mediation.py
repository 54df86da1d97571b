"""The commands of the mediation stage."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Context, Option

from memm.cli._options import Names, file_option, names_option, split_names
from memm.model import DEFAULT_SPLITS

commands = typer.Typer()


@commands.command("fit")
def _fit(
    context: Context,
    exposures: Annotated[Path, file_option("A table: IDs, and a column for each exposure.")],
    mediators: Annotated[Path, file_option("A table: IDs, and a column for each mediator.")],
    phenotypes: Annotated[Path, file_option("A table: IDs, the outcome and the covariates.")],
    outcome: Annotated[str, Option(metavar="NAME", help="A column of the phenotypes.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the results.")],
    covariates: Annotated[Names, names_option("Columns to adjust for.")] = None,
    categorical: Annotated[Names, names_option("Covariates whose numbers are categories.")] = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="A column, such as family, that is never split.")
    ] = None,
    id_column: Annotated[str | None, Option(metavar="NAME", help="The column of IDs.")] = None,
    method: Annotated[Names, names_option("adaptive (the default), published, or both.")] = None,
    seed: Annotated[int, Option(min=0, help="The seed of folds and splits.")] = 0,
    splits: Annotated[int, Option(min=1, help="Splits for held-out inference.")] = DEFAULT_SPLITS,
    cores: Annotated[int, Option(min=1, help="The results do not depend on it.")] = 1,
    outcome_type: Annotated[
        Literal["auto", "continuous", "binary"], Option(help="With auto, two levels are binary.")
    ] = "auto",
    exposure_annotations: Annotated[Path | None, file_option("Columns to add, by name.")] = None,
    mediator_annotations: Annotated[Path | None, file_option("Columns to add, by name.")] = None,
) -> None:
    """Fit and test mediation on three tables, with no workflow."""
    from memm.analysis import fit_command

    lists: dict[str, Any] = {
        "covariates": split_names(covariates),
        "categorical": split_names(categorical),
        "method": split_names(method) or ["adaptive"],
    }
    print(fit_command(**(context.params | lists)))
