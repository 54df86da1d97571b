"""`memm fit`: mediation from three tables, with no workflow."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, read_header, read_people_numbers, read_table
from memm.analysis._dataset import sample_from
from memm.analysis._join import Source, imaged_ids, join, write_flow
from memm.analysis._outputs import Analysis, write_results
from memm.analysis._plan import TABLE_NAMES
from memm.cohort import cohort_from_columns, impute_means
from memm.model import DEFAULT_SPLITS, require_count, seed_of, solver_named
from memm.results import GENERIC, headline, write_fit_report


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
    dictionary: Sequence[PathLike] = (),
    impute: bool = False,
    everyone: bool = False,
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
    dictionary
        The files that describe the phenotype table's fields and codings.
    impute
        Fill scattered gaps in the mediators and covariates, within limits.
    everyone, method, seed, splits, cores, outcome_type
        As in `memm.infer`.
    exposure_annotations, mediator_annotations
        Tables whose first column names an exposure or mediator. The rest joins the results.
    """
    methods = [
        solver_named(name)
        for name in dict.fromkeys([method] if isinstance(method, str) else method)
    ]
    seed = seed_of(seed)
    require_count(splits, "splits")
    require_count(cores, "cores")
    tables = [_read_numbers(path, id_column) for path in (exposures, mediators)]
    notes: list[str] = []
    if impute:
        tables[1], notes = _imputed(tables[1])
    cohort, description = cohort_from_columns(
        phenotypes,
        outcome,
        covariates,
        categorical=categorical,
        group=group,
        id_column=id_column,
        dictionary=dictionary,
        impute=impute,
        scanned=tables[1].dropna().index if everyone else None,
    )
    description["warnings"] += notes
    sources = [
        _sources(kind, path, table, cohort, description["warnings"])
        for kind, path, table in zip(
            ("exposure", "mediator"), (exposures, mediators), tables, strict=True
        )
    ]
    people, description = join(cohort, description, *sources)
    X, M = tables[0].loc[people["id"]], tables[1].loc[imaged_ids(people)]
    sample = sample_from(people, description, X, M)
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
        fits = analysis.learner.fit_splits(range(splits), cores)
        folder = folders[fitting.name]
        summaries.append(write_results(analysis, fits, folder, *annotations, synthetic=False))
    write_flow(people, description, Path(out, "participant_flow.tsv"))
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
    partial = tables[0].index.intersection(tables[1].dropna().index.union(cohort["id"]))
    if len(partial) > len(people) and not everyone:
        losses.append("--everyone would also use people who lack the mediators or the outcome.")
    return "\n".join([*losses, *headlines, f"Results are in {out}"])


def _read_numbers(path: PathLike, id_column: str | None) -> pd.DataFrame:
    named = id_column and find_column(read_header(path), id_column)
    table = read_people_numbers(path, id_column=named)
    if not table.shape[1]:
        raise input_error(path, "has no column besides the IDs.", "Check its separator.")
    if empty := [name for name, count in table.count().items() if not count]:
        raise input_error(path, f"the column {empty[0]!r} has no values.", "Remove that column.")
    return table


def _imputed(mediators: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """People beyond the limits keep their gaps, and so are counted with the others who have any."""
    filled, notes = impute_means(mediators.dropna(how="all"), "mediator")
    return mediators[filled.columns].fillna(filled), notes


def _sources(
    kind: str, path: PathLike, table: pd.DataFrame, cohort: pd.DataFrame, warnings: list[str]
) -> list[Source]:
    """Who is in the table and who has all of its values, with a warning for each loss."""
    missing, name = table.isna(), Path(path).name
    incomplete, by_column = missing.any(axis=1), missing.sum()
    hint = ""
    if (incomplete & ~missing.all(axis=1)).any():
        hint = " (--impute fills scattered gaps in mediators)" * (kind == "mediator")
        warnings.append(
            f"{incomplete.sum():,} people in {name} have a missing value, so none of their "
            f"{kind}s is used. The column {by_column.idxmax()!r} lacks the most "
            f"({by_column.max():,}){hint}."
        )
    if strangers := len(table.index.difference(cohort["id"])):
        warnings.append(
            f"{strangers:,} people in {name} have no usable row of phenotypes, and are left out."
        )
    return [
        Source(f"Not in the {kind} table", path, table.index),
        Source(f"A missing {kind} value", f"{path}, complete rows{hint}", table.index[~incomplete]),
    ]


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
