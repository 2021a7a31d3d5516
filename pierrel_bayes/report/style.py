"""What every chart shares: palette, fonts and saving. Figures are made without pyplot, so no window opens."""

import io
import threading
import unicodedata
from collections.abc import Callable
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator

from pierrel_bayes.support.files import writing
from pierrel_bayes.support.fonts import font_families

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#1F2933", "#6B7280", "#E5E7EB"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)
LINE_STYLES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
MARKERS = ("o", "s", "^", "D", "v", "P")

# Ticks are most of the time that a chart takes to draw.
_MOST_INTERVALS = 6

Arguments = ParamSpec("Arguments")
# Matplotlib's settings belong to the whole process.
one_at_a_time = threading.RLock()


class Chart(Figure):
    """A Matplotlib figure that also shows in a notebook where pyplot has not been started."""

    def _repr_png_(self) -> bytes:
        return png_bytes(self, dpi=110)


def png_bytes(figure: Figure, dpi: int = 150) -> bytes:
    """A figure as the bytes of a PNG file."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def new_figure(width_in: float = 8.0, height_in: float = 4.5) -> Figure:
    """An empty figure; draw on it inside a function marked `@chart`."""
    return Chart(figsize=(width_in, height_in), layout="constrained")


def chart(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Run a drawing function in the house style. No text in its figure is read as mathematics."""

    @wraps(draw)
    def styled(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        style: Any = {
            "font.family": font_families(),
            "font.size": 10,
            "text.parse_math": False,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titley": 1.0,  # spares a search for room above the axes at every pass of the layout
            "axes.axisbelow": True,
            "grid.color": PALE,
            "legend.frameon": False,
        }
        with one_at_a_time, mpl.rc_context(style):
            figure = draw(*args, **kwargs)
            for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
                if isinstance(locator := axis.get_major_locator(), AutoLocator):
                    locator.set_params(nbins=_MOST_INTERVALS)
            # This also makes the ticks now, while the style holds.
            for text in figure.findobj(Text):
                text.set_parse_math(False)
        return figure

    return styled


def shorten(text: str, columns: int) -> str:
    """A user's text on one line of about so many columns; a Japanese character takes two."""
    line = " ".join(text.split())
    for length, letter in enumerate(line):
        columns -= 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        if columns < 0:
            return f"{line[:length]}…"
    return line


def save_figure(figure: Figure, path: str | PathLike[str]) -> Path:
    """Write a figure in the format that the path's extension names."""
    with writing(path) as scratch:
        figure.savefig(scratch, dpi=150)
    return Path(path)
