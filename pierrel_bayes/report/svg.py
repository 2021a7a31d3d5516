"""A chart as a light SVG, for a page."""

import io
import re
from urllib.parse import quote

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure

from pierrel_bayes.report.style import one_at_a_time

_POINTS_PER_INCH = 72
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
# Letters stay text, in the reader's own fonts. The layout leaves room for DejaVu Sans, which is wider than these.
_FONTS = "text{font-family:'Segoe UI','Helvetica Neue',Arial,'Yu Gothic UI',Meiryo,sans-serif;white-space:pre}"
_TAG = re.compile(r"<[^>]+>")
# A hundredth of a point is finer than any printer draws.
_FINE_DIGITS = re.compile(r"(?<=\d\.\d\d)\d+")
_LIKE_MARKERS = re.compile(r"<use [^>]*?( style='[^']*')/>(?:<use [^>]*?\1/>)+")
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_OWN_FONTS = re.compile(r"font-family: [^;\"]*;? ?")


class _Canvas(FigureCanvasSVG):
    """Lays a figure out with the renderer that draws it. `savefig` would draw it twice, and measure each text again."""

    def __init__(self, figure: Figure, stream: io.StringIO) -> None:
        super().__init__(figure)
        width, height = figure.get_size_inches() * _POINTS_PER_INCH
        self._renderer = RendererSVG(width, height, stream, metadata=_NO_METADATA)

    def get_renderer(self) -> RendererSVG:
        return self._renderer


def svg_address(figure: Figure) -> str:
    """The figure as a data address. The same figure always gives the same one."""
    stream, canvas, dpi = io.StringIO(), figure.canvas, figure.dpi
    with one_at_a_time, mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pierrel"}):
        try:
            figure.set_dpi(_POINTS_PER_INCH)
            renderer = _Canvas(figure, stream).get_renderer()
            figure.draw(renderer)
            renderer.finalize()
        finally:
            figure.set_canvas(canvas)
            figure.set_dpi(dpi)
    return "data:image/svg+xml," + quote(_lighter(stream.getvalue()), safe=" /:;=,'()-_.*{}")


def _lighter(svg: str) -> str:
    """The same picture in fewer bytes. Only tags are touched, never the text between them."""

    def tightened(tag: re.Match[str]) -> str:
        text = tag[0] if "scale(" in tag[0] or "matrix(" in tag[0] else _FINE_DIGITS.sub("", tag[0])
        text = re.sub(r' id="[a-z0-9.]+_\d+"', "", _OWN_FONTS.sub("", " ".join(text.split())))
        return text if "'" in text else text.replace('"', "'")

    svg = re.sub(r">\n\s*<", "><", _NOT_XML.sub("?", svg[svg.index("<svg") :]))
    svg = _LIKE_MARKERS.sub(lambda run: f"<g{run[1]}>{run[0].replace(run[1], '')}</g>", _TAG.sub(tightened, svg))
    return svg.replace("</style>", f"{_FONTS}</style>", 1)
