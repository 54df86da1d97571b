"""Every figure that a report's contents allow."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from memm.results._contents import Contents
from memm.results.figures._brain import connectome
from memm.results.figures._direction import control_paths, reverse_causation
from memm.results.figures._effects import effects, mediator_paths, sensitivity, shares
from memm.results.figures._heatmaps import exposure_heatmap, mediator_heatmap
from memm.results.figures._manhattan import manhattan
from memm.results.figures._measures import measure_weights
from memm.results.figures._parts import locus_shares, network_shares
from memm.results.figures._path_diagram import path_diagram
from memm.results.figures._qq import qq
from memm.results.figures._style import Drawing, as_svg, house_style
from memm.results.figures._tuning import TUNING_PAINTERS, tuning

# Each returns None where it has nothing to draw.
_PAINTERS: dict[str, Callable[[Contents], Drawing | None]] = {
    "path_diagram": path_diagram,
    "shares": shares,
    "effects": effects,
    "reverse_causation": reverse_causation,
    "control_paths": control_paths,
    "network_shares": network_shares,
    "locus_shares": locus_shares,
    "manhattan": manhattan,
    "qq": qq,
    "exposure_correlations": exposure_heatmap,
    "mediator_correlations": mediator_heatmap,
    "mediator_paths": mediator_paths,
    "connectome": connectome,
    "measure_weights": measure_weights,
    **{f"cross_validation_{method}": partial(tuning, method) for method in TUNING_PAINTERS},
    "sensitivity": sensitivity,
}
FIGURE_NAMES = tuple(_PAINTERS)


class Picture(NamedTuple):
    svg: str
    caption: str


def draw_figures(contents: Contents) -> dict[str, Picture]:
    with house_style():
        return {
            name: Picture(as_svg(drawing.figure, contents.synthetic), drawing.caption)
            for name, paint in _PAINTERS.items()
            if (drawing := paint(contents))
        }
