"""Volumes, thicknesses and other measures of one place, from FreeSurfer's tables or any other."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import pandas as pd

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import (
    find_column,
    joined,
    listed,
    normalise_ids,
    read_header,
    read_people_numbers,
    read_table,
    suggestion,
)
from memm.imaging._settings import ImagingSettings, MeasureTable
from memm.imaging.atlas import (
    GROUP_COLUMNS,
    NAME_COLUMNS,
    group_key,
    groups_by_name,
    memberships,
    split_groups,
)
from memm.imaging.mediators._block import Block
from memm.imaging.mediators._complete_cases import complete_cases
from memm.imaging.mediators._phenotype_table import phenotype_names
from memm.imaging.sources import ID

# asegstats2table and aparcstats2table put what they hold into the first cell.
_FREESURFER_HEADER = re.compile(r"Measure:(\w+)|[lr]h\.[\w.-]+\.(\w+)")
# Totals that FreeSurfer appends to each table. They are covariates more often than mediators.
_WHOLE_BRAIN = re.compile(
    r"eTIV|.*Vol(NotVent\w*|-to-eTIV)?|.*SurfaceHoles|[lr]h_(MeanThickness|WhiteSurfArea)_\w+"
)
# For a parcel that a person lacks, aparcstats2table writes 0.
_NEVER_ZERO = re.compile(r"[lr]h_.+_(thickness|area|volume)")
_UKB_COLUMN = re.compile(r"(?:f\.|participant\.p|p)?(\d+)(?:-|\.|_i)(\d)(?:\.0|_a0)?")


class Measure(NamedTuple):
    name: str
    column: str
    kind: str | None
    groups: tuple[str, ...]
    table: int  # its place in `imaging.measures`


def measure_block(
    imaging: ImagingSettings,
    selectors: list[str],
    withdrawals: Sequence[PathLike],
    alone: bool,
    keep_gaps: bool = False,
) -> Block:
    measures = select_measures(imaging["measures"], selectors)
    table, warnings = read_measures(imaging["measures"], measures)
    path = joined(dict.fromkeys(imaging["measures"][measure.table]["path"] for measure in measures))
    constant = set(table.columns[(table.count() > 1) & (table.min() == table.max())])
    if constant:
        warnings.append(
            "Imaging measures that are the same for everyone were left out: "
            f"{listed(sorted(constant), 10, quote=False)}."
        )
    measures = [measure for measure in measures if measure.name not in constant]
    asked = pd.DataFrame(
        [(m.name, m.column, m.kind, next(iter(m.groups), None)) for m in measures],
        columns=["name", "column", "kind", "group"],
    )
    kinds = joined(asked["kind"].dropna().unique())
    origin = (
        f"{'The' if alone else 'Further'} candidate mediators were {len(asked):,} imaging measures"
        f"{f' of {kinds}' if kinds else ''}, from ready-made tables."
    )
    limit = imaging["quality"]["max_missing_share"]
    return complete_cases(
        table[asked["name"]], asked, limit, withdrawals, path, origin, warnings, keep_gaps=keep_gaps
    )


def select_measures(tables: list[MeasureTable], selectors: list[str]) -> list[Measure]:
    """The measures of any of these kinds, groups or names. No selector gives all."""
    measures = [measure for k, table in enumerate(tables) for measure in _describe(table, k)]
    names = pd.Index([measure.name for measure in measures])
    if names.has_duplicates:
        twice = measures[names.duplicated().argmax()]
        raise input_error(
            tables[twice.table]["path"],
            f"a second measure is named {twice.name!r}.",
            "Leave one out with `columns`, or rename it with `labels`.",
        )
    keys = [memberships((*filter(None, [m.kind]), *m.groups)) for m in measures]
    chosen = set() if selectors else set(range(len(measures)))
    for selector in selectors:
        found = {
            k
            for k, measure in enumerate(measures)
            if group_key(selector) in keys[k]
            or _matches(measure.name, selector)
            or _matches(measure.column, selector)
        }
        if not found:
            known = listed(sorted(set().union(*keys)), 50, quote=False) or "none"
            raise MemmError(
                f"`measures` names {selector!r}, which is no measure's name, kind or group. The "
                f"kinds and groups are: {known}."
            )
        chosen |= found
    return [measures[k] for k in sorted(chosen)]


def read_measures(
    tables: list[MeasureTable], measures: list[Measure]
) -> tuple[pd.DataFrame, list[str]]:
    """A row for anyone in any of the tables and a column for each measure, and warnings."""
    frames, warnings = [], []
    for number in sorted({measure.table for measure in measures}):
        path, own = tables[number]["path"], [m for m in measures if m.table == number]
        frame = read_people_numbers(path, [measure.column for measure in own])
        if _FREESURFER_HEADER.fullmatch(read_header(path)[0]):
            frame = frame.mask((frame == 0) & [bool(_NEVER_ZERO.fullmatch(c)) for c in frame])
        if pattern := tables[number].get("id_pattern"):
            listed_rows, frame = len(frame), _with_plain_ids(frame, pattern, path)
            if skipped := listed_rows - len(frame):
                warnings.append(
                    f"{skipped:,} rows of a table of measures do not fit its id_pattern."
                )
        frames.append(frame.set_axis([measure.name for measure in own], axis="columns"))
    return pd.concat(frames, axis="columns").rename_axis("id"), warnings


def _describe(table: MeasureTable, number: int) -> list[Measure]:
    path, labels = table["path"], _read_labels(table["labels"]) if "labels" in table else {}
    header, freesurfer = phenotype_names(path), _FREESURFER_HEADER.fullmatch(read_header(path)[0])
    if "columns" in table or labels:
        columns = _matching_columns(path, header, table.get("columns") or list(labels))
    else:
        columns = [name for name in header if not (freesurfer and _WHOLE_BRAIN.fullmatch(name))]
    if not columns:
        raise input_error(path, "it has no column of measures.", "Check that it is the right file.")
    kind = table.get("kind") or (freesurfer[freesurfer.lastindex or 0] if freesurfer else None)
    # Every table from asegstats2table has the same column names, whatever it holds.
    suffix = f"_{kind}" if freesurfer and freesurfer[1] else ""
    measures = []
    for column in columns:
        name, groups = labels.get(column, ("", ()))
        name = name or column + suffix
        measures.append(
            Measure(name, column, kind, groups or groups_by_name(name, "anatomy"), number)
        )
    return measures


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


def _matching_columns(path: str, header: list[str], patterns: list[str]) -> list[str]:
    columns: list[str] = []
    for pattern in patterns:
        found = [pattern] if pattern in header else [c for c in header if fnmatchcase(c, pattern)]
        if not found:
            raise input_error(path, f"no column matches {pattern!r}.", suggestion(pattern, header))
        visits = {match[2]: c for c in found if (match := _UKB_COLUMN.fullmatch(c))}
        if len(visits) > 1:
            raise input_error(
                path,
                f"{pattern!r} matches {joined(visits.values())}, which are of different visits.",
                "Name one instance, as in 2501?-2.0 or p2501?_i2.",
            )
        columns += found
    return list(dict.fromkeys(columns))


def _read_labels(path: str) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each column's name and groups."""
    table = read_table(path).astype("string").fillna("")
    column = find_column(table, "column")
    others = [find_column(table, *candidates) for candidates in (NAME_COLUMNS, GROUP_COLUMNS)]
    if column is None or not any(others):
        raise input_error(
            path,
            f"labels of measures need `column`, and `name` or `group`, not {listed(table)}.",
            "Rename them.",
        )
    table = table[table[column] != ""]
    if table[column].duplicated().any():
        twice = table[column][table[column].duplicated()]
        raise input_error(path, f"{listed(twice)} has several rows.", "Keep one row a column.")
    names, groups = (table[other] if other else [""] * len(table) for other in others)
    rows = zip(table[column], names, groups, strict=True)
    return {key: (name, split_groups(own)) for key, name, own in rows}


def _with_plain_ids(frame: pd.DataFrame, pattern: str, path: str) -> pd.DataFrame:
    expression = re.escape(pattern).replace(r"\*", ".*").replace(re.escape(ID), "([^/]+?)", 1)
    ids = frame.index.str.extract(f"^{expression}$", expand=False)
    frame, plain = frame[ids.notna()], normalise_ids(ids.dropna())
    if frame.empty or plain.has_duplicates:
        found = f"several rows for {plain[plain.duplicated()][0]!r}" if len(frame) else "no row"
        cause = f"the id_pattern {pattern!r} finds {found}."
        raise input_error(
            path, cause, "Spell out all of a row's name but the ID, as in sub-{id}_ses-1."
        )
    return frame.set_axis(plain)
