"""The lines that end a successful run."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from memm._files import read_json


def answer(directory: Path, summaries: Iterable[str]) -> str:
    """`summaries` are paths of the form results/<analysis>/<method>/summary.json."""
    from memm.results import headline

    lines = []
    for analysis, paths in groupby(map(Path, summaries), lambda path: path.parents[1]):
        for path in paths:
            title = f"== {analysis.name}, {path.parent.name} method =="
            lines += ["", title, headline(read_json(directory / path))]
        lines.append(f"Report: {directory / analysis / 'report.html'}")
    return "\n".join([*lines, ""])
