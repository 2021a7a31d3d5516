"""The form's sketch of a quay, labelled with the form's own words. It is to no scale."""

from matplotlib.axes import Axes

from pierrel_bayes.berth.form.layout import label
from pierrel_bayes.berth.form.sketch import named, point, sketched, span
from pierrel_bayes.report.style import BLUE, INK
from pierrel_bayes.support.messages import Message, show

_LEFT = -13.0
_RIGHT = 17.5
_APRON = 5.5
_TIE = 2.6
_SOFFIT = 1.0
_HWL = 1.9
_LWL = -0.6
_SEABED = -7.5
_LAYER = -5.0
_TOE = -14.0


def sketch_png(lang: str) -> bytes:
    """The picture, as large as a wharf's."""

    def draw(axes: Axes) -> None:
        _draw_quay(axes)
        _label_quay(axes, lang)

    return sketched(draw)


def _draw_quay(axes: Axes) -> None:
    axes.fill_between((_LEFT, 0), _SEABED, _HWL, color="#E3F1FA", linewidth=0)
    axes.fill_between((0, _RIGHT), _LAYER, _APRON, color="#E8DCC0", linewidth=0)
    axes.fill_between((_LEFT, 0, 0, _RIGHT), -15.5, (_SEABED, _SEABED, _LAYER, _LAYER), color="#D9C9A3", linewidth=0)
    axes.hlines(_HWL, _LEFT, 0, colors=BLUE, linewidth=1)
    axes.hlines(_LWL, _LEFT, 0, colors=BLUE, linestyles="--", linewidth=1)
    axes.plot((0, 0), (_APRON - 1, _TOE), color="#4B5563", linewidth=6, solid_capstyle="butt")
    axes.bar(-0.9, _APRON - _SOFFIT, 1.8, _SOFFIT, align="edge", color="#B8BEC7", edgecolor=INK, zorder=3)
    axes.plot((0, 14), (_TIE, _TIE), color=INK, linewidth=2, zorder=4)
    axes.plot((14, 14), (_TIE + 1.4, _TIE - 3), color="#4B5563", linewidth=5, solid_capstyle="butt")
    for x in range(2, 13, 2):
        axes.annotate("", (x, _APRON), (x, _APRON + 1.5), arrowprops={"arrowstyle": "->", "color": INK})


def _label_quay(axes: Axes, lang: str) -> None:
    for key, at, level in (
        ("sheet_piles.ground_level_m", (16, _APRON), _APRON + 0.5),
        ("ties.level_m", (14.2, _TIE), _TIE),
        ("bottom_level_m", (_RIGHT, _LAYER), _LAYER),
        ("sheet_piles.tip_level_m", (0.2, _TOE), _TOE),
    ):
        point(axes, named(key, lang), at, (_RIGHT + 1.2, level))
    point(axes, named("sheet_piles.soffit_level_m", lang), (0.9, _SOFFIT), (3, -0.6))
    point(axes, named("sheet_piles.section", lang), (0.2, -3.2), (3, -3.2))
    point(axes, named("hwl_m", lang), (-2, _HWL), (-3, 4.2))
    point(axes, named("lwl_m", lang), (-1.2, _LWL), (-2.2, -2.4))
    point(axes, named("subgrade_mn_m3", lang), (-1, -9.5), (-2.5, -10.5))
    axes.text(7, _APRON + 1.7, named("surcharge_kpa", lang), ha="center", va="bottom")
    axes.text(7, _TIE + 0.3, label("tables", "ties", lang), ha="center", va="bottom")
    span(axes, (-12.3, 0), (-12.3, _SEABED))
    axes.hlines(0, _LEFT, -11, colors=INK, linewidth=0.8)
    axes.text(-10.8, 0.25, "D.L. ±0", va="center", fontsize=8)
    axes.text(-11.9, -5.8, named("design_depth_m", lang), va="center")
    axes.text(_LEFT + 0.3, 2.4, show(Message("Sea"), lang), color=BLUE)
