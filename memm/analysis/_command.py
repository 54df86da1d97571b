"""`memm fit`: mediation from three tables, with no workflow."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, read_header, read_people_numbers, read_table
from memm.analysis._dataset import sample_from
from memm.analysis._headline import headline
from memm.analysis._join import Description, join, write_flow
from memm.analysis._outputs import Analysis, write_results
from memm.analysis._plan import TABLE_NAMES
from memm.cohort import cohort_from_columns
from memm.model import DEFAULT_SPLITS, Method, Sample, require_count, seed_of
from memm.results import GENERIC, write_fit_report


def fit_command(
    exposures: PathLike,
    mediators: PathLike,
    phenotypes: PathLike,
    outcome: str,
    out: PathLike,
    covariates: Sequence[str] = (),
    *,
    categorical: Sequence[str] = (),
    group: str | None = None,
    id_column: str | None = None,
    method: str | Sequence[str] = "adaptive",
    seed: int = 0,
    splits: int = DEFAULT_SPLITS,
    cores: int = 1,
    outcome_type: str = "auto",
    exposure_annotations: PathLike | None = None,
    mediator_annotations: PathLike | None = None,
) -> str:
    """Write the results to `out`, or to `out`/<method> for several methods; return the headline.

    Parameters
    ----------
    categorical
        The covariates whose numbers are categories.
    group
        A column, such as family, whose people are never split.
    id_column
        The column of IDs in the phenotype table, and in the other two where they have it.
    method, seed, splits, cores, outcome_type
        As in `memm.infer`.
    exposure_annotations, mediator_annotations
        Tables whose first column names an exposure or mediator. The rest joins the results.
    """
    methods = [
        Method(name) for name in dict.fromkeys([method] if isinstance(method, str) else method)
    ]
    seed = seed_of(seed)
    require_count(splits, "splits")
    require_count(cores, "cores")
    cohort, description = cohort_from_columns(
        phenotypes, outcome, covariates, categorical=categorical, group=group, id_column=id_column
    )
    sample, description = _joined(cohort, description, exposures, mediators, id_column)
    annotations = (
        _annotations(exposure_annotations, sample.exposure_names),
        _annotations(mediator_annotations, sample.mediator_names),
    )
    folders = {m.name: Path(out, m.name) if len(methods) > 1 else Path(out) for m in methods}
    _refuse_overwriting(
        folders, [exposures, mediators, phenotypes, exposure_annotations, mediator_annotations]
    )
    summaries = []
    for fitting in methods:
        analysis = Analysis(sample, description, fitting, seed, outcome_type)
        fits = analysis.fit_splits(range(splits), cores)
        folder = folders[fitting.name]
        summaries.append(write_results(analysis, fits, folder, *annotations, synthetic=False))
    write_flow(description, Path(out, "participant_flow.tsv"))
    inputs = {
        "Exposures": exposures,
        "Mediators": mediators,
        "Phenotypes": phenotypes,
        "Exposure annotations": exposure_annotations,
        "Mediator annotations": mediator_annotations,
    }
    write_fit_report(folders.values(), sample, description, inputs, Path(out, "report.html"))
    losses = [
        f"{row['step']}: {row['removed']:,} left out."
        for row in description["flow"]
        if row["removed"]
    ]
    headlines = [headline(summary, GENERIC) for summary in summaries]
    return "\n".join([*losses, *headlines, f"Results are in {out}"])


def _joined(
    cohort: pd.DataFrame,
    description: Description,
    exposures: PathLike,
    mediators: PathLike,
    id_column: str | None,
) -> tuple[Sample, Description]:
    tables, sources = [], []
    for kind, path in (("exposure", exposures), ("mediator", mediators)):
        named = id_column and find_column(read_header(path), id_column)
        table = read_people_numbers(path, id_column=named)
        complete = _complete_rows(table, path, description["warnings"])
        sources += [
            (f"Not in the {kind} table", path, table.index),
            (f"A missing {kind} value", f"{path}, complete rows", complete),
        ]
        tables.append(table)
    people, description = join(cohort, description, sources)
    for index, path in enumerate((exposures, mediators)):
        if strangers := len(tables[index].index.difference(cohort["id"])):
            description["warnings"].append(
                f"{strangers:,} people in {Path(path).name} have no complete row of phenotypes, "
                "and are left out."
            )
        tables[index] = tables[index].loc[people["id"]]
    return sample_from(people, description, *tables), description


def _complete_rows(table: pd.DataFrame, path: PathLike, warnings: list[str]) -> pd.Index:
    if not table.shape[1]:
        raise input_error(path, "has no column besides the IDs.", "Check its separator.")
    missing = table.isna()
    by_column, incomplete = missing.sum(), missing.any(axis=1)
    worst, count = by_column.idxmax(), by_column.max()
    if count == len(table):
        raise input_error(path, f"the column {worst!r} has no values.", "Remove that column.")
    if count:
        warnings.append(
            f"{incomplete.sum():,} people in {Path(path).name} have a missing value and are left "
            f"out. The column {worst!r} lacks the most ({count:,})."
        )
    return table.index[~incomplete]


def _annotations(path: PathLike | None, names: list[str]) -> pd.DataFrame | None:
    if path is None:
        return None
    table = read_table(path)
    keys = table.pop(table.columns[0]).astype(str)
    if keys.duplicated().any():
        raise input_error(path, f"lists {keys[keys.duplicated()].iloc[0]!r} twice.", "Keep one.")
    if not keys.isin(names).any():
        raise input_error(
            path,
            f"its first column names none of the analysed columns, such as {names[0]!r}.",
            "Put the names first.",
        )
    return table.rename(columns={"name": "name_annotation"}).assign(name=keys)


def _refuse_overwriting(folders: dict[str, Path], inputs: list[PathLike | None]) -> None:
    """Inputs are often called exposures.tsv and mediators.tsv too."""
    for folder in folders.values():
        if folder.exists() and not folder.is_dir():
            raise input_error(folder, "is a file.", "Give --out a folder.")
        written = {(folder / f"{name}.tsv").resolve() for name in TABLE_NAMES}
        for path in filter(None, inputs):
            if Path(path).resolve() in written:
                raise input_error(
                    path, "would be overwritten by the results.", "Give --out another folder."
                )
