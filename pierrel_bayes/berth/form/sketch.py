"""The form's sketch of a wharf, labelled with the form's own words. It is to no scale."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth.form.layout import label
from pierrel_bayes.support.fonts import font_families
from pierrel_bayes.support.messages import Message, show

_INK, _WATER, _STEEL = "#1F2933", "#0072B2", "#4B5563"
_HEADS_X, _SOFFIT, _DECK_TOP, _WIDTH, _RAKED_TIP_X = (2.5, 7.5, 12.5), 3.0, 4.3, 15.0, 16.0
_LEFT, _RIGHT, _SEABED, _LAYER, _TIP, _HWL, _LWL = -13.0, 17.5, -7.5, -10.0, -14.0, 1.2, -0.6


def sketch_png(lang: str) -> bytes:
    """The picture, 880 by 520 pixels as the form shows it."""
    return sketched(lambda axes: _draw_labelled_wharf(axes, lang))


def _draw_labelled_wharf(axes: Axes, lang: str) -> None:
    _draw_wharf(axes)
    _label_levels(axes, lang)
    _label_sizes(axes, lang)


def sketched(draw: Callable[[Axes], None]) -> bytes:
    """Any structure's sketch, which `draw` makes on axes that run from −13.5 to 30 across, and −16.5 to 9.5 up."""
    style: Any = {"font.family": font_families(), "font.size": 9.5, "text.color": _INK}
    with mpl.rc_context(style):
        figure = Figure(figsize=(8.8, 5.2))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(_LEFT - 0.5, 30), ylim=(-16.5, 9.5))
        axes.set_axis_off()
        draw(axes)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=144)
    return image.getvalue()


def _draw_wharf(axes: Axes) -> None:
    x, ground = (_LEFT, 0, _WIDTH, _RIGHT), (_SEABED, _SEABED, -3, -3)
    axes.fill_between(x, ground, _HWL, color="#E3F1FA", linewidth=0)
    axes.fill_between(x, _LAYER, ground, color="#E8DCC0", linewidth=0)
    axes.fill_between(x, -15.5, _LAYER, color="#D9C9A3", linewidth=0)
    axes.hlines(_HWL, _LEFT, _RIGHT, colors=_WATER, linewidth=1)
    axes.hlines(_LWL, _LEFT, _RIGHT, colors=_WATER, linestyles="--", linewidth=1)
    axes.bar(0, _DECK_TOP - _SOFFIT, _WIDTH, _SOFFIT, align="edge", color="#B8BEC7", edgecolor=_INK, zorder=3)
    axes.bar(-0.7, 1.0, 0.7, _SOFFIT + 0.15, align="edge", color=_INK)
    for head_x, tip_x in zip(_HEADS_X, (*_HEADS_X[:-1], _RAKED_TIP_X), strict=True):
        axes.plot((head_x, tip_x), (_SOFFIT, _TIP), color=_STEEL, linewidth=7, solid_capstyle="butt")
    axes.vlines(_HEADS_X[-1], -9, _SOFFIT, colors=_INK, linestyles=":", linewidth=1)


def named(key: str, lang: str) -> str:
    """A key's label over its own name."""
    return f"{label('keys', key, lang)}\n{key.rpartition('.')[2]}"


def point(axes: Axes, text: str, at: tuple[float, float], text_at: tuple[float, float]) -> None:
    """A text with an arrow to a point."""
    line = {"arrowstyle": "->", "color": _INK, "linewidth": 0.8, "relpos": (float(text_at[0] < at[0]), 0.5)}
    axes.annotate(text, at, text_at, arrowprops=line, va="center", ha="right" if text_at[0] < at[0] else "left")


def span(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    """An arrow with two heads."""
    axes.annotate("", start, end, arrowprops={"arrowstyle": "<->", "color": _INK, "shrinkA": 0, "shrinkB": 0})


def _label_levels(axes: Axes, lang: str) -> None:
    for key, at, level in (
        ("soffit_level_m", (_WIDTH, _SOFFIT), 4.2),
        ("hwl_m", (_RIGHT, _HWL), 1.6),
        ("lwl_m", (_RIGHT, _LWL), -0.9),
        ("ground_level_m", (14.1, -3.3), -3.8),
        ("rake_deg", (13.3, -7), -7),
        ("bottom_level_m", (_RIGHT, _LAYER), _LAYER),
        ("tip_level_m", (_RAKED_TIP_X, _TIP), _TIP),
    ):
        point(axes, named(key, lang), at, (_RIGHT + 1.2, level))
    span(axes, (-11.5, 0), (-11.5, _SEABED))
    axes.hlines(0, _LEFT, -10, colors=_INK, linewidth=0.8)
    axes.text(-9.8, 0.25, "D.L. ±0", va="center", fontsize=8)
    axes.text(-11.1, -5.5, named("design_depth_m", lang), va="center")


def _label_sizes(axes: Axes, lang: str) -> None:
    axes.vlines((0, _WIDTH, _HEADS_X[1]), _DECK_TOP, (7.6, 7.6, 5.4), colors=_INK, linewidth=0.6)
    for key, end_x, level in (("width_m", _WIDTH, 7.3), ("x_m", _HEADS_X[1], 5.0)):
        span(axes, (0, level), (end_x, level))
        axes.text(end_x / 2, level + 0.2, named(key, lang), ha="center", va="bottom")
    point(axes, label("tables", "fender", lang), (-0.7, 3.7), (-3, 4.6))
    pile = "\n".join(f"{label('keys', key, lang)}  {key}" for key in ("diameter_mm", "thickness_mm"))
    point(axes, pile, (2.2, -2.5), (0.5, -2.5))
    axes.text(_LEFT + 0.3, 2, show(Message("Sea"), lang), color=_WATER)
    for number, x in enumerate((*_HEADS_X[:-1], _RAKED_TIP_X), 1):
        axes.text(x, _TIP - 0.3, show(Message("Row {row}", row=number), lang), ha="center", va="top")
