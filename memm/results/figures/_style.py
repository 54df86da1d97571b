"""One look for every figure: Okabe and Ito's colour-blind safe palette, and text kept as text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Literal, NamedTuple, cast

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE = "#0072B2"
VERMILION = "#D55E00"
ORANGE = "#E69F00"
SKY = "#56B4E9"
INK = "#1c2733"
GREY = "#66717d"
PALE = "#c3c9d0"
# A colour and a marker for each method of an analysis, in its order.
METHOD_LOOKS = ((BLUE, "o"), (VERMILION, "s"), (ORANGE, "D"), (SKY, "^"))
# More points than this are stored as pixels, to keep the file small.
CROWD = 1000
CREATOR = "memm report"

_WIDTH_INCHES = 7.5
_SETTINGS = {
    "font.size": 8.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "text.parse_math": False,  # a name may hold dollar signs
    "text.color": INK,
    "axes.titlesize": 9,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "memm",  # the same results give the same bytes
}


class Drawing(NamedTuple):
    figure: Figure
    caption: str


@contextmanager
def house_style() -> Iterator[None]:
    """Figures must be both made and saved in here. The user's matplotlibrc has no say."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # The viewer draws the text, with whichever font has the character.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def new_figure(
    height_inches: float, layout: Literal["constrained", "compressed"] = "constrained"
) -> Figure:
    return Figure((_WIDTH_INCHES, height_inches), layout=layout)


def names_as_text() -> AbstractContextManager[None]:
    return matplotlib.rc_context({"text.parse_math": False})


def current_axes(given: Axes | None) -> Axes:
    if given is not None:
        return given
    from matplotlib import pyplot  # it chooses a backend, which a job never needs

    return pyplot.gca()


def new_axes(height_inches: float, given: Axes | None) -> tuple[Figure, Axes]:
    """The user's axes, or those of a new figure."""
    axes = given or new_figure(height_inches).add_subplot()
    return cast(Figure, axes.figure), axes


def short(name: object, length: int = 24) -> str:
    """A user's name as a label. A control character would make the SVG unreadable."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    if len(text) <= length:
        return text
    return f"{text[: length // 2]}…{text[len(text) - (length - 1) // 2 :]}"


def as_svg(figure: Figure, synthetic: bool) -> str:
    if synthetic:
        figure.suptitle("SYNTHETIC DATA", x=0.995, ha="right", size=7, color=GREY, weight="bold")
    # Laying out here spares savefig a trial drawing.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": CREATOR})
    return text.getvalue()
