"""What is known of the exposures and mediators besides their values, and the mediators' groups."""

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import read_table

_MOST_GROUPS = 2000


def read_annotations(path: PathLike, names: list[str] | None = None) -> pd.DataFrame:
    """The first column that holds some of `names` becomes `name`."""
    table = read_table(path)
    holding = [column for column in table if table[column].astype(str).isin(names or ()).any()]
    if names and not holding:
        raise input_error(
            path,
            f"names none of the analysed columns, such as {names[0]!r}.",
            "Put the names first.",
        )
    named = "name" if "name" in table and table.iloc[:, 0].duplicated().any() else table.columns[0]
    key = holding[0] if holding else named
    table = table.dropna(subset=key)  # a row without a name describes nothing
    keys = table.pop(key).astype(str)
    if keys.duplicated().any():
        raise input_error(path, f"lists {keys[keys.duplicated()].iloc[0]!r} twice.", "Keep one.")
    return table.rename(columns={"name": "name_annotation"}).assign(name=keys)


def read_groups(path: PathLike, names: list[str] | None = None) -> pd.Series:
    table = read_annotations(path, names).set_index("name")
    if table.shape[1] > 1 and "group" in table:
        table = table[["group"]]
    if table.shape[1] != 1 or table.count().iloc[0] == 0:
        raise input_error(
            path,
            f"has {table.shape[1] + 1} columns, or no group.",
            "Give a header, and a row for each mediator with its name and its `group`.",
        )
    groups = table.iloc[:, 0].convert_dtypes().astype("string")  # a gap must not make 1 into 1.0
    if groups.nunique() > _MOST_GROUPS:
        raise input_error(
            path,
            f"has {groups.nunique():,} groups, and the limit is {_MOST_GROUPS:,}.",
            "Merge some. Each single mediator has its own q-value already.",
        )
    return groups


def mediator_groups(
    path: PathLike | None, annotations: pd.DataFrame | None, names: list[str]
) -> pd.Series | None:
    """The user's own, or else the pair of an edge's regions' groups, or a measure's group."""
    if path is not None:
        return read_groups(path, names)
    if annotations is None:
        return None
    known = annotations.set_index("name").reindex(names, columns=["group_1", "group_2", "group"])
    pairs = known[["group_1", "group_2"]].dropna().astype(str)
    labels = pd.Series(
        ["--".join(sorted(pair)) for pair in pairs.to_numpy()], pairs.index, "string"
    )
    groups = labels.reindex(names).fillna(known["group"].astype("string"))
    return groups if 1 < groups.nunique(dropna=False) <= _MOST_GROUPS else None


def annotated(table: pd.DataFrame, annotations: pd.DataFrame | None) -> pd.DataFrame:
    """Heaviest first, with the annotations between the name and the numbers."""
    if annotations is not None:
        notes = annotations.set_index("name").apply(_signed_numbers)
        notes = notes.rename(columns={column: f"{column}_annotation" for column in table})
        table = notes.reindex(table["name"]).reset_index().join(table.drop(columns="name"))
    order = pd.DataFrame(
        {"size": table["weight"].abs().round(10), "frequency": table["selection_frequency"]}
    )
    return table.loc[order.sort_values(["size", "frequency"], ascending=False).index]


def _signed_numbers(column: pd.Series) -> pd.Series:
    """Annotations are read as text, in which a coordinate's minus would be escaped as a formula."""
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if (numbers < 0).any() and numbers.count() == column.count() else column
