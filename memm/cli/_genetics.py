"""The commands of the genetics stage."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Context, Option

from memm.cli._options import file_option

commands = typer.Typer()


@commands.command("grex")
def _grex(
    context: Context,
    genotypes: Annotated[Path, file_option("BGEN, PGEN, BED, VCF or BCF; may hold {chromosome}.")],
    model: Annotated[
        Path, file_option("A PredictDB .db, FUSION .pos, PGS Catalog scoring file or list of SNPs.")
    ],
    out: Annotated[
        Path,
        file_option("The TSV or Parquet file to write: an ID column, then a column for each gene."),
    ],
    samples: Annotated[
        Path | None, file_option("The .sample, .psam or .fam, if elsewhere.")
    ] = None,
    chromosome: Annotated[str | None, Option(help="Predict only its genes.")] = None,
    chain: Annotated[Path | None, file_option("From the model's build to the genotypes'.")] = None,
    match_by: Annotated[
        Literal["auto", "id", "position"], Option(help="How to find the model's variants.")
    ] = "auto",
    palindromic: Annotated[
        Literal["keep", "drop"], Option(help="What to do with A/T and C/G variants.")
    ] = "keep",
) -> None:
    """Predict one tissue's gene expression from genotypes."""
    from memm.genetics import grex_command

    print(grex_command(**context.params))


@commands.command("fetch")
def _fetch(
    config: Annotated[
        list[Path], file_option("The config. Repeat it to lay one file over another.")
    ],
    offline: Annotated[
        bool,
        Option(
            "--offline",
            help="Only check what is there, and list the rest with checksums.",
        ),
    ] = False,
    mirror: Annotated[
        str | None,
        Option(metavar="URL", help="A server that has the publishers' paths under this address."),
    ] = None,
) -> None:
    """Download and check the public models and chain that a config names."""
    from memm.genetics import fetch_command
    from memm.settings import load_settings

    for line in fetch_command(load_settings(config), offline, mirror):
        print(line, flush=True)
