"""A quay's cross-section, to scale, as its file was understood."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.components.sheet_piles.pressures import residual_water_level_m
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.report import style
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words

_SOILS = ("#EFE6CF", "#DFD1AE", "#CDBE98")
_CAP_M = 0.5


def level_text(level_m: float) -> str:
    """A level with its sign."""
    return f"{level_m:+.2f}".replace("-", "−")


@chart
def plot_quay(quay: Quay, readings: pd.DataFrame, *, lang: str = "en") -> Figure:
    """The wall, its tie, the water and the layers, with the levels that surveys have read."""
    _ = Words(lang)
    wall = quay.sheet_piles
    height_m = wall.ground_level_m - wall.tip_level_m
    left_m = -0.65 * height_m
    right_m = 0.95 * height_m
    bottom_m = wall.tip_level_m - 0.06 * height_m
    figure = new_figure(8, 5.6)
    axes = figure.subplots()
    _draw_ground(axes, quay, (left_m, right_m), bottom_m, _)
    axes.plot((0, 0), (wall.ground_level_m, wall.tip_level_m), color="#4B5563", linewidth=4, solid_capstyle="butt")
    cap_m = wall.ground_level_m - wall.soffit_level_m
    axes.bar(0, cap_m, 2 * _CAP_M, wall.soffit_level_m, color="#B8BEC7", edgecolor=INK, zorder=3)
    axes.plot((0, 0.75 * right_m), [quay.ties.level_m] * 2, color=INK, linewidth=1.6, zorder=4)
    tie = _("Tie at {level} m, every {spacing:g} m", level=level_text(quay.ties.level_m), spacing=quay.ties.spacing_m)
    axes.annotate(tie, (_CAP_M, quay.ties.level_m), (6, 3), textcoords="offset points", size=9)
    name = wall.section if isinstance(wall.section, str) else f"t{wall.figures.thickness_mm:g}"
    toe = _("{section}, {steel}; toe at {level} m", section=name, steel=wall.steel, level=level_text(wall.tip_level_m))
    axes.annotate(toe, (0, wall.tip_level_m), (-6, 0), textcoords="offset points", ha="right", size=9)
    apron = _(
        "Apron at {level} m; surcharge {kpa:g} kPa", level=level_text(wall.ground_level_m), kpa=wall.surcharge_kpa
    )
    axes.annotate(apron, (_CAP_M, wall.ground_level_m), (6, 4), textcoords="offset points", size=9)
    if len(readings):
        levels_m = readings["level_m"].unique()
        axes.plot(
            [0] * len(levels_m), levels_m, "o", color=RED, markersize=5, zorder=5, label=_("Levels that were read")
        )
        figure.legend(loc="outside lower center", fontsize=9)
    axes.set(xlim=(left_m, right_m), ylim=(bottom_m, wall.ground_level_m + 0.1 * height_m), aspect="equal", xticks=[])
    axes.set_ylabel(_("Level on chart datum (m)"))
    marks = f" ({_('synthetic')})" if quay.synthetic else ""
    figure.suptitle(f"{style.shorten(quay.name, 44)}{_(': ')}{_('the cross-section')}{marks}", x=0.01, ha="left")
    return figure


def _draw_ground(axes: Axes, quay: Quay, span_m: tuple[float, float], bottom_m: float, _: Words) -> None:
    left_m, right_m = span_m
    site = quay.site
    seabed_m = quay.seabed_level_m
    axes.fill_between((left_m, 0), seabed_m, site.hwl_m, color="#E3F1FA", linewidth=0)
    for name, level_m, line in (("H.W.L.", site.hwl_m, "-"), ("L.W.L.", site.lwl_m, "--")):
        axes.plot((left_m, 0), [level_m] * 2, line, color=BLUE, linewidth=1)
        side = "bottom" if line == "-" else "top"
        axes.text(left_m, level_m, f" {name} {level_text(level_m)}", color=BLUE, va=side, size=8)
    residual_m = residual_water_level_m(site.hwl_m, site.lwl_m)
    axes.plot((0.78 * right_m, right_m), [residual_m] * 2, ":", color=BLUE)
    axes.text(right_m, residual_m, f"R.W.L. {level_text(residual_m)} ", color=BLUE, ha="right", va="bottom", size=8)
    axes.text(left_m, seabed_m, f" {level_text(seabed_m)}", color=GREY, va="bottom", size=8)
    top_m = quay.sheet_piles.ground_level_m
    for index, layer in enumerate(quay.layers):
        low_m = max(layer.bottom_level_m, bottom_m)
        colour = _SOILS[index % len(_SOILS)]
        if top_m <= low_m:
            break
        axes.fill_between((0, right_m), low_m, top_m, color=colour, linewidth=0)
        axes.fill_between((left_m, 0), min(low_m, seabed_m), min(top_m, seabed_m), color=colour, linewidth=0)
        strength = f"φ = {layer.friction_deg:g}°" if layer.friction_deg else f"c = {layer.cohesion_kpa:g} kPa"
        axes.text(right_m, low_m, f"{style.shorten(layer.name, 20)}, {strength} ", ha="right", va="bottom", size=9)
        top_m = low_m
