"""The commands of the mediation stage."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Context, Option

from memm.cli._options import Names, file_option, names_option, split_names
from memm.model import DEFAULT_SPLITS, OUTCOMES

commands = typer.Typer()

_OutcomeType = Literal[("auto", *OUTCOMES)]  # type: ignore[valid-type]


@commands.command("fit")
def _fit(
    context: Context,
    exposures: Annotated[Path, file_option("A table: IDs, and a column for each exposure.")],
    mediators: Annotated[Path, file_option("A table: IDs, and a column for each mediator.")],
    phenotypes: Annotated[Path, file_option("A table: IDs, the outcome and the covariates.")],
    outcome: Annotated[str, Option(metavar="NAME", help="A column of the phenotypes.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the results.")],
    covariates: Annotated[Names, names_option("Columns to adjust for.")] = None,
    categorical: Annotated[
        Names, names_option("Covariates and exposures that are categories.")
    ] = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="A column, such as family, that is never split.")
    ] = None,
    id_column: Annotated[str | None, Option(metavar="NAME", help="The column of IDs.")] = None,
    dictionary: Annotated[
        list[Path] | None, file_option("The export's data dictionary or codings; repeat it.")
    ] = None,
    impute: Annotated[
        bool, Option("--impute", help="Fill scattered gaps in mediators and covariates.")
    ] = False,
    everyone: Annotated[
        bool, Option("--everyone", help="Also use people who lack the mediators or the outcome.")
    ] = False,
    method: Annotated[Names, names_option("adaptive (the default), published, or both.")] = None,
    seed: Annotated[int, Option(min=0, help="The seed of folds and splits.")] = 0,
    splits: Annotated[int, Option(min=1, help="Splits that judge the selection.")] = DEFAULT_SPLITS,
    cores: Annotated[int, Option(min=1, help="The results do not depend on it.")] = 1,
    outcome_type: Annotated[
        _OutcomeType,
        Option(help="With auto, two levels are binary, and a time with --event survival."),
    ] = "auto",
    event: Annotated[
        str | None, Option(metavar="NAME", help="A column: 1 for the event, and 0 if censored.")
    ] = None,
    horizon: Annotated[
        float | None, Option(metavar="TIME", help="Effects are in time lost before this.")
    ] = None,
    levels: Annotated[Names, names_option("The outcome's categories, the lowest first.")] = None,
    pathways: Annotated[str, Option(metavar="K", help="How many pathways to find, or auto.")] = "1",
    mediator_groups: Annotated[
        Path | None, file_option("A table: mediators, and their networks or other groups.")
    ] = None,
    negative_controls: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="People who cannot have the outcome; repeat it."),
    ] = None,
    exposure_annotations: Annotated[Path | None, file_option("Columns to add, by name.")] = None,
    mediator_annotations: Annotated[Path | None, file_option("Columns to add, by name.")] = None,
) -> None:
    """Fit and test mediation on three tables, with no workflow."""
    from memm.analysis import fit_command

    lists: dict[str, Any] = {
        "covariates": split_names(covariates),
        "dictionary": dictionary or [],
        "categorical": split_names(categorical),
        "levels": split_names(levels),
        "negative_controls": negative_controls or [],
        "method": split_names(method) or ["adaptive"],
    }
    print(fit_command(**(context.params | lists)))


@commands.command("power")
def _power(
    context: Context,
    complete: Annotated[int, Option(metavar="N", help="People with a scan and the outcome.")],
    scan_only: Annotated[int, Option(metavar="N", help="People with a scan alone.")] = 0,
    outcome_only: Annotated[int, Option(metavar="N", help="People with the outcome alone.")] = 0,
    genes: Annotated[int, Option(metavar="N", help="Candidate genes.")] = 21,
    edges: Annotated[int, Option(metavar="N", help="Candidate connections.")] = 635,
    gene_variance: Annotated[
        float, Option(help="The share of the outcome's variance that the genes explain.")
    ] = 0.01,
    edge_variance: Annotated[
        float, Option(help="The share that the edges explain besides.")
    ] = 0.05,
    proportion: Annotated[float, Option(help="The true proportion mediated.")] = 0.4,
    alignment: Annotated[
        float, Option(help="How well the edges that genes move match those that matter, up to 1.")
    ] = 0.75,
    gene_correlation: Annotated[float, Option(help="That of neighbouring genes.")] = 0.8,
    plot: Annotated[Path, file_option("The PNG, SVG or PDF to write.")] = Path("power.png"),
) -> None:
    """Foresee the power and precision of a study."""
    from memm.analysis import power_command

    print(power_command(**context.params))
