"""The figures of the hand check: the forces along the piles, and the fragility curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.calculation import GoverningSection, forces_along_piles
from pierrel_bayes.components.piles.chapter.section import pile_x_m
from pierrel_bayes.components.piles.mechanics.plain import PileForces
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.report.charts.reliability import heading, of_block
from pierrel_bayes.report.style import BLUE, GREY, INK, ORANGE, RED, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.phrases import beta_text

# The greatest moment, and the greatest axial force, are drawn this share of a row's room wide.
_MOMENT_SHARE = 0.42
_AXIAL_SHARE = 0.25
_BACKED: dict[str, Any] = {"fontsize": 8, "bbox": {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}}


@chart
def plot_forces(result: WharfAssessment, *, lang: str = "en") -> Figure:
    """The diagrams of bending moment and axial force, with a line of panels for each load case."""
    _ = Words(lang)
    figure = new_figure(8, 0.5 + 2.35 * len(result.cases))
    grid = figure.subplots(len(result.cases), 2, sharey=True, squeeze=False)
    for (moment_axes, axial_axes), (name, own) in zip(grid, result.cases.items(), strict=True):
        block = own.governing.block or ""
        berth = result.berth.of_block(block)
        (direction, piles) = forces_along_piles(result, name)
        for axes in (moment_axes, axial_axes):
            _draw_frame(axes, berth, direction)
        _draw_moments(moment_axes, berth, piles)
        _draw_axial_forces(axial_axes, berth, piles)
        case = of_block(_.message(own.case.title), block, _)
        moment_axes.set_title(_("{case}: moment (kN·m)", case=case), fontsize=10)
        axial_axes.set_title(_("{case}: axial force (kN)", case=case), fontsize=10)
        moment_axes.set_ylabel(_("Level on chart datum (m)"))
    figure.suptitle(heading(result, _("forces in the piles, in {year}", year=result.year), _), x=0.01, ha="left")
    return figure


def _axis_m(berth: Wharf, row: int, levels_m: np.ndarray) -> np.ndarray:
    return np.array([pile_x_m(berth, row, level_m) for level_m in levels_m])


def _room_m(berth: Wharf) -> float:
    return berth.deck.width_m / len(berth.rows)


def _draw_frame(axes: Axes, berth: Wharf, direction: int) -> None:
    soffit_m = berth.deck.soffit_level_m
    width_m = berth.deck.width_m
    axes.plot([0, width_m], [soffit_m] * 2, color=INK, linewidth=2.5)
    for number, row in enumerate(berth.rows, 1):
        levels_m = np.array([soffit_m, row.ground_level_m, row.tip_level_m])
        axes.plot(
            _axis_m(berth, number, levels_m), levels_m, "_-", color=INK, linewidth=1, markevery=[1], markersize=14
        )
    arrow = {"arrowstyle": "-|>" if direction > 0 else "<|-", "color": RED}
    axes.annotate("H", (0, soffit_m), (-0.2 * width_m, soffit_m), va="center", color=RED, arrowprops=arrow)
    height_m = soffit_m - min(row.tip_level_m for row in berth.rows)
    axes.update_datalim([(-0.22 * width_m, soffit_m + 0.14 * height_m), (1.15 * width_m, soffit_m)])
    axes.autoscale_view()
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)


def _draw_moments(axes: Axes, berth: Wharf, piles: list[PileForces]) -> None:
    """Each moment is drawn on the side that is in tension, and is labelled at the head and at its peak below."""
    scale = _MOMENT_SHARE * _room_m(berth) / max(np.abs(pile.moments_knm).max() for pile in piles)
    heads = [row.x_m for row in berth.rows]
    for number, pile in enumerate(piles, 1):
        axis_m = _axis_m(berth, number, pile.levels_m)
        moments_knm = pile.moments_knm
        drawn_m = axis_m + scale * moments_knm
        axes.fill_betweenx(pile.levels_m, axis_m, drawn_m, facecolor=BLUE, edgecolor=BLUE, alpha=0.3)
        up = 4 + 9 * heads[: number - 1].count(heads[number - 1])  # coupled piles share a head
        head = axis_m[0], pile.levels_m[0]
        axes.annotate(f"{abs(moments_knm[0]):,.0f}", head, (0, up), textcoords="offset points", ha="center", size=8)
        peak = np.argmax(np.abs(moments_knm) * (pile.levels_m <= berth.rows[number - 1].ground_level_m))
        label = f"{abs(moments_knm[peak]):,.0f}"
        axes.text(drawn_m[peak], pile.levels_m[peak], label, ha="center", va="top", **_BACKED)


def _draw_axial_forces(axes: Axes, berth: Wharf, piles: list[PileForces]) -> None:
    scale = _AXIAL_SHARE * _room_m(berth) / (max(abs(pile.axial_kn) for pile in piles) or 1)
    for number, pile in enumerate(piles, 1):
        levels_m = pile.levels_m[[0, -1]]
        axis_m = _axis_m(berth, number, levels_m)
        colour = BLUE if pile.axial_kn > 0 else ORANGE
        axes.fill_betweenx(levels_m, axis_m, axis_m + scale * pile.axial_kn, color=colour, alpha=0.3)
        down = (0.85, 0.5, 0.68)[number % 3]  # raked piles cross, so neighbours' labels stand at other levels
        x_m, level_m = (float(np.dot([1 - down, down], each)) for each in (axis_m, levels_m))
        axes.text(x_m, level_m, f"{pile.axial_kn:+,.0f}".replace("-", "−"), ha="center", **_BACKED)


@chart
def plot_fragility(result: WharfAssessment, section: GoverningSection, *, lang: str = "en") -> Figure:
    """The governing section's β against its stress, with the pile and the limit marked."""
    _ = Words(lang)
    figure = new_figure(8, 3.6)
    limit = section.case.limit_beta
    axes = figure.subplots()
    stress_mpa = section.effective_mpa
    beta = section.beta
    shown = section.curve_mpa[(section.curve_beta > -1) & (section.curve_beta < 5)]
    left = 0.9 * min(shown.min(), stress_mpa)
    right = 1.05 * max(shown.max(), stress_mpa)
    bottom = min(beta, -1) - 0.4
    axes.plot(section.curve_mpa, section.curve_beta, color=BLUE, linewidth=2.4, label=_("Fragility curve"))
    axes.axhline(limit, color=INK, linewidth=1.2, label=_("Limit {beta}", beta=beta_text(limit)))
    axes.plot([stress_mpa, stress_mpa, left], [bottom, beta, beta], color=GREY, linestyle=":")
    values = {"place": _.message(place_text(section.place)), "stress": stress_mpa, "beta": beta_text(beta)}
    label = _("{place}: {stress:.0f} N/mm², β {beta}", **values)
    axes.plot(stress_mpa, beta, "*", color=RED, markeredgecolor="white", markersize=18, label=label)
    axes.set(xlim=(left, right), ylim=(bottom, max(beta, 5) + 0.4), ylabel=_("Reliability index β"))
    axes.set_xlabel(_("S / χ at characteristic values (N/mm²)"))
    axes.grid(True)
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    subject = _("from stress to β in {case}", case=section.case.title)
    figure.suptitle(heading(result, subject, _), x=0.01, ha="left")
    return figure
