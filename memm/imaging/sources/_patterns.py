"""Finding people's files by a path pattern that holds `{id}`."""

import glob
import re

from memm._errors import input_error

ID = "{id}"

_TOKENS = re.compile(r"(\{id\}|\*\*/|\*)")
_AS_GLOB = {ID: "*", "*": "*", "**/": "**/"}
_AS_REGEX = {"*": "[^/]*", "**/": "(?:[^/]+/)*"}


def match_pattern(pattern: str) -> dict[str, list[str]]:
    """Map each ID to its sorted paths. `*` and `**/` are wildcards; all else is literal.

    A part after `.zip/` names a member of the archive, and is not looked for here.
    """
    if ID not in pattern:
        raise input_error(
            pattern,
            "this is neither a pattern with {id} nor an existing sample sheet.",
            "Correct it, or write {id} where the ID stands, as in scans/{id}_bold.nii.gz.",
        )
    if f"{ID}*" in pattern or f"*{ID}" in pattern:
        raise input_error(
            pattern,
            "a * touches {id}, so it is unclear where the ID ends.",
            "Put the character that separates them in between, as in {id}_*.nii.gz.",
        )
    archive, separator, member = pattern.partition(".zip/")
    if separator and ID in archive:
        pattern, member = f"{archive}.zip", f"/{member}"
    else:
        member = ""
    tokens = _TOKENS.split(pattern.rstrip("/"))
    wildcard = "".join(_AS_GLOB.get(token) or glob.escape(token) for token in tokens)
    expression = _expression(tokens)
    found: dict[str, list[str]] = {}
    for path in sorted(glob.glob(wildcard, recursive=True)):  # noqa: PTH207 (twice as fast)
        if match := expression.fullmatch(path):
            found.setdefault(match["id"], []).append(path + member.replace(ID, match["id"]))
    return found


def _expression(tokens: list[str]) -> re.Pattern[str]:
    parts = [_AS_REGEX.get(token) or re.escape(token) for token in tokens]
    first, *later = (position for position, token in enumerate(tokens) if token == ID)
    parts[first] = "(?P<id>[^/]+?)"
    for position in later:
        parts[position] = "(?P=id)"
    return re.compile("".join(parts))
