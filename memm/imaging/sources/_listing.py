"""Who has scans, from path patterns or a sample sheet."""

from pathlib import Path

from memm._errors import input_error
from memm.imaging._run import Listing, Run
from memm.imaging.sources._patterns import ID, match_pattern


def runs_from_patterns(patterns: list[str]) -> Listing:
    matches = [match_pattern(pattern) for pattern in patterns]
    listing: Listing = {}
    for person in set().union(*matches):
        # A part that is not there keeps its expected name, to be reported as absent.
        parts = [
            found.get(person) or [pattern.replace(ID, person)]
            for pattern, found in zip(patterns, matches, strict=True)
        ]
        if len(parts) > 1 and max(map(len, parts)) > 1:
            raise input_error(
                max(parts, key=len)[1],
                "a listed pattern matches several files of one person, which cannot be paired.",
                "Narrow each pattern to one file a person.",
            )
        listing[person] = [Run(files) for files in zip(*parts, strict=True)]
    return listing


def runs_from_sheet(sheet: str) -> Listing:
    from memm._tables import find_column, normalise_ids, read_table

    table = read_table(sheet)
    names = list(table.columns)
    id_column = find_column(names, "id", "eid", "iid", "participant_id", "subject")
    path_column = find_column(names, "path", "bold")
    if id_column is None or path_column is None:
        raise input_error(
            sheet,
            f"a sample sheet needs the columns id and path, but has {', '.join(names[:8])}.",
            "Rename them. For a table of imaging phenotypes, set imaging.source to table.",
        )
    if table[id_column].isna().any():
        raise input_error(sheet, "a row has no ID.", "Fill it in or delete the row.")
    folder = Path(sheet).parent

    def paths_in(column: str | None) -> list[str | None]:
        cells = table[column] if column else [None] * len(table)
        return [str(folder / cell) if isinstance(cell, str) else None for cell in cells]

    listing: Listing = {}
    seen: set[str] = set()
    columns = (path_column, find_column(names, "mask"), find_column(names, "warp"))
    rows = zip(normalise_ids(table[id_column]), *map(paths_in, columns), strict=True)
    for person, path, mask, warp in rows:
        runs = listing.setdefault(person, [])
        if path in seen:
            raise input_error(sheet, f"{path} is listed twice.", "Give each scan one row.")
        if path:
            seen.add(path)
            runs.append(Run((path,), mask, warp))
    return listing
