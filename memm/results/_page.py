"""Drawing the figures and filling in the page."""

import logging
import re
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from memm._files import PathLike, written_whole
from memm._tables import joined
from memm.results import (
    _direction,
    _fingerprints,
    _methods,
    _page_tables,
    _quality,
    _share_tables,
    _supported,
    _words as words,
)
from memm.results._contents import Contents
from memm.results._references import references_in
from memm.results.figures._gallery import FIGURE_NAMES, draw_figures
from memm.results.figures._style import CREATOR

_logger = logging.getLogger(__name__)

# Folders can name a user or a project, and a scan's file names a participant.
_ABSOLUTE_PATH = re.compile(r"(?<![^\s'\"(])~?/[^\s/'\"]+/[^\s'\"]*[^\s'\".,:;)]")


def write_page(contents: Contents, path: PathLike) -> None:
    """Write the report, and its figures as SVG files in a folder beside it."""
    figures = draw_figures(contents)
    for name in FIGURE_NAMES:
        file = Path(path).parent / "figures" / f"{name}.svg"
        if name in figures:
            _write(figures[name].svg, file)
        elif file.is_file() and f">{CREATOR}<".encode() in file.read_bytes():
            file.unlink()  # an earlier run's, and not the user's own
    environment = Environment(
        loader=PackageLoader("memm.results"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda text: b64encode(text.encode()).decode()
    page = environment.get_template("report.html").render(figures=figures, **_fields(contents))
    _write(page, path)
    _logger.info("Wrote %s with %d figures", path, len(figures))


def _fields(contents: Contents) -> dict[str, Any]:
    summary, stages = contents.leading.summary, contents.stages
    paragraphs = _methods.methods_paragraphs(contents)
    script = files("memm.results").joinpath("templates/tables.js").read_text(encoding="utf-8")
    return {
        "contents": contents,
        "summary": summary,
        "terms": contents.terms,
        "words": words,
        "script": script,
        # The page's security policy lets no other script run.
        "script_digest": b64encode(sha256(script.encode()).digest()).decode(),
        "claims": _supported.claims(contents),
        "direction": _direction.direction(summary, contents.terms),
        "controls": _direction.negative_controls(summary, contents.terms),
        "control_paths": _page_tables.controls_table(contents),
        "networks": _share_tables.networks_table(contents),
        "loci": _share_tables.loci_table(contents),
        "pathways": _share_tables.pathway_tables(contents),
        "levels": _share_tables.levels_table(contents),
        "warnings": _warnings(contents),
        "groups": _quality.groups_table(contents),
        "effects": _page_tables.effects_table(contents),
        "flow": _quality.flow_tables(contents),
        "gene_steps": stages and _quality.gene_steps(stages),
        "exposures": _page_tables.exposure_table(contents),
        "mediators": _page_tables.mediator_tables(contents),
        "quality": stages and [_quality.expression_quality(stages), _quality.scan_quality(stages)],
        "methods": paragraphs,
        "references": references_in(paragraphs),
        "versions": _methods.software_versions(contents),
        "fingerprints": _quality.fingerprint_table(contents),
        "fingerprint_note": _fingerprints.EXPLANATION,
    }


def _warnings(contents: Contents) -> list[str]:
    """Every method's diagnostics, named by method unless all share them, then the data's."""
    methods_of: dict[str, list[str]] = {}
    for fit in contents.fits:
        for message in fit.summary["diagnostics"].values():
            methods_of.setdefault(message, []).append(fit.method)
    diagnostics = [
        message
        if len(methods) == len(contents.fits)
        else f"{joined(methods).capitalize()} method: {message}"
        for message, methods in methods_of.items()
    ]
    if len({words.shows_mediation(fit.summary) for fit in contents.fits}) > 1:
        diagnostics.append(
            "The methods disagree on whether there is mediation. Report the one chosen "
            "beforehand: taking the smaller of two p-values makes false findings more likely."
        )
    of_data = dict.fromkeys(contents.leading.summary["warnings"])
    if contents.stages and contents.stages.twas_cohort:
        of_twas = contents.stages.twas_cohort["warnings"]
        of_data |= {f"TWAS sample: {text}": None for text in of_twas if text not in of_data}
    return [*diagnostics, *(_ABSOLUTE_PATH.sub("(a file)", warning) for warning in of_data)]


def _write(text: str, path: PathLike) -> None:
    with written_whole(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")
