"""Choosing whom to remove so that no related pair remains."""

import heapq
from collections import defaultdict

import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, is_in, normalise_ids, read_header, read_table, to_numbers
from memm.cohort.exclusions._id_lists import refuse_other_spelling

# KING's lower bound for third-degree relatives, 2^-4.5.
MIN_KINSHIP = 2**-4.5

Pairs = list[tuple[str, str]]


def read_pairs(path: PathLike, everyone: pd.Index) -> Pairs:
    """Read UK Biobank's, KING's or PLINK 2's table of pairs."""
    names = read_header(path)
    first, second = (find_column(names, f"IID{side}", f"ID{side}") for side in (1, 2))
    if first is None or second is None:
        raise input_error(
            path, "has no columns ID1 and ID2, or IID1 and IID2.", "Head the pairs' IDs so."
        )
    kinship = find_column(names, "kinship")
    table = read_table(path, [first, second, *([kinship] if kinship else [])])
    if kinship:
        # Rounded as the files round it, so that a pair printed as 0.0442 counts.
        table = table[~(to_numbers(table[kinship], path) < round(MIN_KINSHIP, 4))]
    left, right = normalise_ids(table[first]), normalise_ids(table[second])
    ids = left.append(right).unique()
    refuse_other_spelling(ids, path, everyone)
    if len(ids) and not is_in(ids, everyone).any():
        raise input_error(
            path,
            "shares no ID with the phenotype table.",
            "Use the file of the same application, since each has its own IDs.",
        )
    return [(a, b) for a, b in zip(left, right, strict=True) if a != b]


def relatives_of(people: set[str], pairs: Pairs) -> set[str]:
    return {b if a in people else a for a, b in pairs if (a in people) != (b in people)}


def fewest_to_remove(people: set[str], pairs: Pairs) -> set[str]:
    """Keep whoever has the fewest relatives left and remove those, until no pair remains.

    This is the least possible in any family without loops, such as a trio. Ties go by ID.
    """
    kin: dict[str, set[str]] = defaultdict(set)
    for a, b in pairs:
        if a in people and b in people:
            kin[a].add(b)
            kin[b].add(a)
    queue = sorted((len(relatives), person) for person, relatives in kin.items())
    removed: set[str] = set()
    while queue:
        _, person = heapq.heappop(queue)
        for relative in list(kin.get(person, ())):
            removed.add(relative)
            for other in kin.pop(relative):
                kin[other].discard(relative)
                heapq.heappush(queue, (len(kin[other]), other))
    return removed
