"""Finding columns by name, however the header is cased or spaced."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._name_lists import listed

# In order of preference. PLINK's and BGEN's family IDs (FID, ID_1) are not among them.
ID_NAMES: tuple[str, ...] = ("eid", "f.eid", "participant.eid", "n_eid", "IID", "id")
ID_NAMES += ("participant id", "subject id")
ID_NAMES += ("sample id", "person id", "ID_2", "participant", "subject", "sample")
PANDAS_INDEX = "__index_level_0__"  # a nameless index, stored in Parquet
_SPACING = re.compile(r"[\s_]+")


def name_key(name: object) -> str:
    return _SPACING.sub("", unicodedata.normalize("NFKC", str(name))).casefold()


def find_column(names: Iterable[str], *candidates: str) -> str | None:
    """Give the name that matches the earliest candidate, ignoring case, spaces and `_`.

    R's spelling of a name matches too, as `Participant.ID` does `Participant ID`.
    """
    names = list(names)
    by_key = {name_key(name): name for name in reversed(names)}
    for candidate in candidates:
        if candidate in names:
            return candidate
        if name_key(candidate) in by_key:
            return by_key[name_key(candidate)]
        if (mangled := name_key(_as_r_spells(candidate))) in by_key:
            return by_key[mangled]
    return None


def _as_r_spells(name: str) -> str:
    return re.sub(r"\W", ".", name if name[:1].isalpha() else f"X{name}")


def positions_of(path: PathLike, names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    exact, loose = defaultdict(list), defaultdict(list)
    for position, name in enumerate(names):
        exact[name].append(position)
        loose[name_key(name)].append(position)
    matches = {
        name: exact.get(name)
        or loose.get(name_key(name))
        or loose.get(name_key(_as_r_spells(name)), [])
        for name in wanted
    }
    if absent := [name for name, found in matches.items() if not found]:
        raise input_error(path, f"has no column {listed(absent)}.", suggestion(absent[0], names))
    if repeated := [name for name, found in matches.items() if len(found) > 1]:
        raise input_error(
            path, f"has more than one column {listed(repeated)}.", "Rename or remove the copies."
        )
    return [matches[name][0] for name in wanted]


def suggestion(name: str, names: Sequence[str]) -> str:
    if close := difflib.get_close_matches(str(name), names[:50_000], n=3):
        return f"Did you mean {' or '.join(map(repr, close))}?"
    return f"Its columns are {listed(names, 8)}."
