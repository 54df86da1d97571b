"""The manual's pages, which ship with the package so that a machine with no network has them."""

import difflib
import re
from itertools import groupby
from pathlib import Path

from memm._errors import MemmError
from memm._files import shipped

_HIDDEN = re.compile(r"^<!--.*?-->\n+", re.DOTALL | re.MULTILINE)
_SECTIONS = ("", "how-to", "explanation", "reference")


def pages() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped("docs").rglob("*.md"))}


def page_text(name: str) -> str:
    """Give a page by its file's name. The path in one of the manual's links also serves."""
    known, stem = pages(), Path(name.partition("#")[0]).stem.lower()
    if stem not in known:
        close = difflib.get_close_matches(stem, list(known), n=1)
        guess = f" Did you mean {close[0]!r}?" if close else ""
        raise MemmError(f"The manual has no page {name!r}.{guess} `memm manual` lists the pages.")
    return _HIDDEN.sub("", known[stem].read_text(encoding="utf-8"))


def contents() -> str:
    lines = [f"Read a page with `memm manual NAME`. The files are in {shipped('docs')}."]
    ordered = sorted(pages().values(), key=lambda path: _SECTIONS.index(_section(path)))
    for section, paths in groupby(ordered, _section):
        lines += ["", section.capitalize() or "Start here"]
        for path in paths:
            title = page_text(path.stem).partition("\n")[0].removeprefix("# ")
            lines.append(f"  {path.stem:<24}{title}")
    return "\n".join(lines) + "\n"


def _section(path: Path) -> str:
    return path.parent.name if path.parent.name in _SECTIONS else ""
