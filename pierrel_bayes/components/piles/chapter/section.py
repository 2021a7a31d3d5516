"""A berth's cross-section, drawn from its description alone."""

from itertools import groupby, pairwise
from math import radians, tan
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.history import counted_repairs
from pierrel_bayes.report import style
from pierrel_bayes.report.style import BLUE, INK, chart, new_figure
from pierrel_bayes.report.words import Words

if TYPE_CHECKING:
    import pandas as pd

_SOILS = ("#EFE3C6", "#D2BF95", "#E0D8C8", "#BFAE8E", "#E8D2A6", "#C9C2B2")
DECK_DEPTH_M = 1.5  # for the drawing only


def pile_x_m(berth: Wharf, row: int, level_m: float) -> float:
    """Where the axis of a row's pile (counted from 1) passes a level."""
    pile = berth.rows[row - 1]
    return pile.x_m + (berth.deck.soffit_level_m - level_m) * tan(radians(pile.rake_deg))


def draw_section(axes: Axes, berth: Wharf, _: Words, year: float = np.inf) -> None:
    """Water, layers, deck, piles and the works done by a year, with legend labels and room on the left for a force."""
    rows = berth.rows
    site = berth.site
    deck = berth.deck
    tips_x_m = [pile_x_m(berth, number, row.tip_level_m) for number, row in enumerate(rows, 1)]
    left_m = min(-0.3 * deck.width_m, min(tips_x_m) - 1)
    right_m = max(1.08 * deck.width_m, max(tips_x_m) + 1)
    bottom_m = min(row.tip_level_m for row in rows) - 1.5
    _draw_ground(axes, berth, np.linspace(left_m, right_m, 200), bottom_m)
    axes.axhline(site.hwl_m, color=BLUE, linewidth=1, label=f" H.W.L. {site.hwl_m:+.2f} m")
    axes.axhline(site.lwl_m, color=BLUE, linewidth=1, linestyle="--", label=f" L.W.L. {site.lwl_m:+.2f} m")
    axes.bar(0, DECK_DEPTH_M, deck.width_m, deck.soffit_level_m, align="edge", color="#B8BEC7", edgecolor=INK, zorder=3)
    for row, tip_x_m in zip(rows, tips_x_m, strict=True):
        axis_m = np.array([row.x_m, tip_x_m])
        radius_m = row.diameter_mm / 2000
        levels_m = deck.soffit_level_m, row.tip_level_m
        axes.fill_betweenx(levels_m, axis_m - radius_m, axis_m + radius_m, color="#4B5563", linewidth=0, zorder=3)
    _draw_sleeves(axes, berth)
    _draw_joints(axes, berth, _)
    _draw_works(axes, berth, _, year)
    ticks = _row_ticks(berth)
    axes.set_xticks(list(ticks), ticks.values(), fontsize=9)
    axes.set(xlim=(left_m, right_m), ylim=(bottom_m, max(deck.soffit_level_m + DECK_DEPTH_M, site.hwl_m) + 2))
    axes.set(xlabel=_("Row from the sea, diameter and wall at the head (mm)"), ylabel=_("Level on chart datum (m)"))


def _row_ticks(berth: Wharf) -> dict[float, str]:
    """Number, diameter and wall at each head. Coupled rows share a head, and so a tick."""
    ticks = {}
    for x_m, group in groupby(enumerate(berth.rows, 1), key=lambda numbered: numbered[1].x_m):
        labels = [(str(number), f"φ{row.diameter_mm:g}", f"t{row.thickness_mm:g}") for number, row in group]
        ticks[x_m] = "\n".join(", ".join(dict.fromkeys(line)) for line in zip(*labels, strict=True))
    return ticks


def _draw_sleeves(axes: Axes, berth: Wharf) -> None:
    """The concrete round a pile's head."""
    for number, row in enumerate(berth.rows, 1):
        if row.encased_to_level_m is not None:
            levels_m = (berth.deck.soffit_level_m, row.encased_to_level_m)
            radius_m = row.diameter_mm / 1200
            axis_m = np.array([pile_x_m(berth, number, level_m) for level_m in levels_m])
            axes.fill_betweenx(levels_m, axis_m - radius_m, axis_m + radius_m, fc="#B8BEC7", ec=INK, zorder=3)


def _draw_joints(axes: Axes, berth: Wharf, _: Words) -> None:
    """Where an upper pile meets a lower one of another wall or grade."""
    joints: dict[str, list[tuple[float, float]]] = {}
    for number, row in enumerate(berth.rows, 1):
        for level_m in (section.top_level_m for section in row.sections):
            label = " " + _(
                "Joint; below it t{wall:g}, {steel}", wall=row.make_at(level_m)[0], steel=row.make_at(level_m)[1]
            )
            joints.setdefault(label, []).append((pile_x_m(berth, number, level_m), level_m))
    for index, (label, places) in enumerate(joints.items()):
        marker = style.MARKERS[index % len(style.MARKERS)]
        axes.plot(
            *np.transpose(places), marker, color="white", markeredgecolor=INK, markersize=7, label=label, zorder=4
        )


def _draw_works(axes: Axes, berth: Wharf, _: Words, year: float) -> None:
    """Coatings, linings and plates, as sleeves round the zones that they cover. Those on single piles are hollow."""
    repairs = [x for x in counted_repairs(berth) if x.year <= year and not x.is_pending]
    done = [(x.zones, x.rows, bool(x.added_mm), not (x.piles or x.blocks or x.frames)) for x in repairs]
    done += [(coating.zones, (), False, True) for coating in berth.coatings if coating.year <= year]
    labels = {(False, True): _("Coating or lining"), (True, True): _("Jacket or plate")}
    labels |= {(plated, False): _("{label}, on some piles", label=labels[plated, True]) for plated in (False, True)}
    for zones, rows, plated, whole in sorted(done, key=lambda work: work[2:]):
        colour = style.ORANGE if plated else style.GREEN
        for number in rows or range(1, len(berth.rows) + 1):
            radius_m = berth.rows[number - 1].diameter_mm / 2000 + (0.12 if plated else 0.25)
            for levels_m in (each for zone, each in berth.bare_steel_m(number).items() if zone in zones):
                axis_m = np.array([pile_x_m(berth, number, x) for x in levels_m])
                band = axes.fill_betweenx(levels_m, axis_m - radius_m, axis_m + radius_m, zorder=2.5)
                label = labels.pop((plated, whole), "")
                band.set(facecolor=colour if whole else "none", edgecolor=colour, label=label and f" {label}")


def _draw_ground(axes: Axes, berth: Wharf, x_m: np.ndarray, bottom_m: float) -> None:
    entries = sorted(
        (pile_x_m(berth, number, row.ground_level_m), row.ground_level_m) for number, row in enumerate(berth.rows, 1)
    )
    ground_m = np.interp(x_m, [x for x, _ in entries], [level for _, level in entries])
    water_m = np.maximum(ground_m, berth.site.hwl_m)
    axes.fill_between(x_m, ground_m, water_m, color=style.SKY, alpha=0.15, linewidth=0)
    levels_m = pairwise([np.inf, *(layer.bottom_level_m for layer in berth.layers[:-1]), bottom_m])
    for index, (layer, (high_m, low_m)) in enumerate(zip(berth.layers, levels_m, strict=True)):
        label = f" {style.shorten(layer.name, 18)}, kh {layer.characteristic_kh_kn_m3:,.0f} kN/m³"
        tops_m = np.clip(ground_m, low_m, max(high_m, low_m))
        colour = _SOILS[index % len(_SOILS)]
        axes.fill_between(x_m, low_m, tops_m, facecolor=colour, edgecolor="#9C8C68", linewidth=0.5, label=label)


@chart
def plot_understood(berth: Wharf, thickness: "pd.DataFrame", *, lang: str = "en") -> Figure:
    """The cross-section, with a mark beside a pile at each level that a year's survey measured in that row."""
    _ = Words(lang)
    figure = new_figure(9, 6)
    axes = figure.subplots()
    draw_section(axes, berth, _)
    surveys = list(thickness.groupby(thickness["date"].dt.year))
    step_m = min(0.025 * berth.deck.width_m, 0.12 * berth.deck.width_m / max(len(surveys), 1))
    for index, (year, readings) in enumerate(surveys):
        places = readings[["row", "level_m"]].round(2).drop_duplicates().to_numpy()
        beside_m = [
            pile_x_m(berth, int(row), level_m) + berth.rows[int(row) - 1].diameter_mm / 2000 + step_m * (index + 0.7)
            for row, level_m in places
        ]
        counts = {"year": year, "readings": len(readings), "piles": readings["pile"].nunique()}
        axes.plot(
            beside_m,
            places[:, 1],
            style.MARKERS[index % len(style.MARKERS)],
            color=style.PALETTE[-1 - index % len(style.PALETTE)],
            markersize=5,
            label=" " + _("{year}: {readings:,} readings on {piles:,} piles", **counts),
            zorder=4,
        )
    if not surveys:
        axes.plot([], [], " ", label=" " + _("No thickness survey was read"))
    axes.set_title(_("{name}: as it was understood", name=style.shorten(berth.name, 50)))
    figure.legend(loc="outside right center", fontsize=9, handleheight=1.8, labelspacing=1)
    return figure
