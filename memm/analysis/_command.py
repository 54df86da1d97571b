"""`memm fit`: mediation from three tables, with no workflow."""

from collections.abc import Sequence
from pathlib import Path

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import read_header
from memm.analysis import _annotations, _user_tables
from memm.analysis._dataset import sample_from
from memm.analysis._join import imaged_ids, join, write_flow
from memm.analysis._outputs import Analysis, write_results
from memm.analysis._plan import TABLE_NAMES
from memm.cohort import cohort_from_columns
from memm.model import (
    DEFAULT_SPLITS,
    Learner,
    questions_of,
    require_count,
    require_enough,
    seed_of,
    solver_named,
)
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
    event: str | None = None,
    horizon: float | None = None,
    levels: Sequence[str] = (),
    pathways: int | str = "1",
    mediator_groups: PathLike | None = None,
    negative_controls: Sequence[str] = (),
) -> str:
    """Write the results to `out`, or to `out`/<method> for several methods; return the headline.

    Parameters
    ----------
    categorical
        The covariates and exposures whose numbers are categories.
    group
        A column, such as family, whose people are never split.
    id_column
        The column of IDs in the phenotype table, and in the other two where they have it.
    dictionary
        The files that describe the phenotype table's fields and codings.
    impute
        Fill scattered gaps in the mediators and covariates, within limits.
    everyone, method, seed, splits, cores, outcome_type, horizon, pathways
        As in `memm.infer`.
    exposure_annotations, mediator_annotations
        Tables whose first column names an exposure or mediator. The rest joins the results.
    event, levels, mediator_groups
        As in a config.
    negative_controls
        Rules of the form COLUMN=VALUE. A control has one of the values of each column.
    """
    methods = [
        solver_named(name)
        for name in dict.fromkeys([method] if isinstance(method, str) else method)
    ]
    seed = seed_of(seed)
    require_count(splits, "splits")
    require_count(cores, "cores")
    labelled = [name for name in categorical if name in read_header(exposures)]
    X = _user_tables.read_exposures(exposures, id_column, labelled)
    M = _user_tables.read_numbers(mediators, id_column)
    notes: list[str] = []
    with_exposures = _user_tables.usable_rows(X, False, notes)
    scanned = _user_tables.usable_rows(M, impute, notes)
    cohort, description = cohort_from_columns(
        phenotypes,
        outcome,
        covariates,
        categorical=[name for name in categorical if name in covariates or name not in labelled],
        group=group,
        id_column=id_column,
        dictionary=dictionary,
        impute=impute,
        scanned=scanned if everyone else None,
        outcome_type=outcome_type,
        event=event,
        levels=levels,
        negative_controls=_control_rules(negative_controls, everyone),
    )
    description["warnings"] += notes
    sources = [
        _user_tables.sources_of(*each, cohort, description["warnings"])
        for each in (
            ("exposure", exposures, X, with_exposures),
            ("mediator", mediators, M, scanned),
        )
    ]
    people, description = join(cohort, description, *sources)
    sample = sample_from(
        people, description, X.loc[people["id"]], M.loc[imaged_ids(people)], horizon
    )
    require_enough(sample)
    annotations = [
        _annotations.read_annotations(path, names) if path else None
        for path, names in (
            (exposure_annotations, sample.exposure_names),
            (mediator_annotations, sample.mediator_names),
        )
    ]
    groups = _annotations.mediator_groups(mediator_groups, annotations[1], sample.mediator_names)
    questions = questions_of(
        sample, groups, int(pathways) if str(pathways).isdecimal() else pathways
    )
    analysis = Analysis(description, questions, annotations[0], annotations[1])
    inputs = {
        "Exposures": exposures,
        "Mediators": mediators,
        "Phenotypes": phenotypes,
        "Exposure annotations": exposure_annotations,
        "Mediator annotations": mediator_annotations,
        "Mediator groups": mediator_groups,
    }
    folders = {m.name: Path(out, m.name) if len(methods) > 1 else Path(out) for m in methods}
    _refuse_overwriting(folders, list(inputs.values()))
    summaries = []
    for fitting in methods:
        learner = Learner(sample, fitting, seed)
        fits = learner.fit_splits(range(splits), cores)
        summaries.append(write_results(analysis, learner, fits, folders[fitting.name]))
    write_flow(people, description, Path(out, "participant_flow.tsv"))
    write_fit_report(folders.values(), sample, description, inputs, Path(out, "report.html"))
    losses = [
        f"{row['step']}: {row['removed']:,} left out."
        for row in description["flow"]
        if row["removed"]
    ]
    headlines = [headline(summary, GENERIC) for summary in summaries]
    partial = X.index.intersection(scanned.union(cohort["id"]))
    if len(partial) > len(people) and not everyone:
        losses.append("--everyone would also use people who lack the mediators or the outcome.")
    return "\n".join([*losses, *headlines, f"Results are in {out}"])


def _control_rules(given: Sequence[str], everyone: bool) -> dict[str, list[str]]:
    if given and not everyone:
        raise MemmError("--negative-controls have no outcome, so they need --everyone.")
    rules: dict[str, list[str]] = {}
    for text in given:
        name, _, value = map(str.strip, text.partition("="))
        if not (name and value):
            raise MemmError(
                f"--negative-controls takes COLUMN=VALUE, as in smoker=no, not {text!r}."
            )
        rules.setdefault(name, []).append(value)
    return rules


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
