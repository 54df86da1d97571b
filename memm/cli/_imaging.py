"""The commands of the imaging stage."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Context, Option

from memm.cli._options import file_option

commands = typer.Typer()


@commands.command("connectivity")
def _connectivity(
    context: Context,
    bold: Annotated[Path, file_option("A 4D NIfTI or CIFTI run, or a zip of UK Biobank's 20227.")],
    atlas: Annotated[Path, file_option("A label image, a .dlabel.nii file, or an atlas's name.")],
    out: Annotated[Path, file_option("The TSV to write: a named, square Fisher-z matrix.")],
    labels: Annotated[Path | None, file_option("The table that names the regions.")] = None,
    mask: Annotated[Path | None, file_option("A brain mask.")] = None,
    warp: Annotated[Path | None, file_option("A native-space run's FNIRT warp.")] = None,
    scan_space: Annotated[
        str | None, Option(help="The run's template, if its header looks native.")
    ] = None,
    measure: Annotated[
        Literal["pearson", "partial", "partial_ledoit_wolf"], Option(help="The correlation.")
    ] = "pearson",
    min_coverage: Annotated[float, Option(help="A region covered less than this is NA.")] = 0.0,
    confounds: Annotated[
        Literal["none", "simple", "scrubbing", "compcor", "ica_aroma"],
        Option(help="The strategy for fMRIPrep's confound table beside the run."),
    ] = "none",
    global_signal: Annotated[bool, Option("--global-signal", help="Remove it too.")] = False,
    detrend: Annotated[bool, Option("--detrend", help="Remove a linear trend.")] = False,
    low_pass: Annotated[float | None, Option(metavar="HZ", help="Butterworth cut-off.")] = None,
    high_pass: Annotated[float | None, Option(metavar="HZ", help="Butterworth cut-off.")] = None,
    t_r: Annotated[
        float | None, Option(metavar="SECONDS", help="The repetition time, if not the header's.")
    ] = None,
) -> None:
    """Compute one run's connectivity matrix. Cleans only if asked."""
    from memm.imaging import connectivity_command

    print(connectivity_command(**context.params))
