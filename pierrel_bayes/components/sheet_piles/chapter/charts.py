"""Charts of a quay's calculation: its pressures and moments, and its ties' β."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.sheet_piles.beam import characteristic_ground, virtual_beam
from pierrel_bayes.components.sheet_piles.chapter.section import level_text, plot_quay
from pierrel_bayes.components.sheet_piles.forces import WallForces
from pierrel_bayes.components.sheet_piles.profile import profile_of
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.components.sheet_piles.ties import tie_limit
from pierrel_bayes.components.sheet_piles.wall_curves import stretches_of
from pierrel_bayes.report import style
from pierrel_bayes.report.charts.reliability import heading
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.phrases import beta_text

if TYPE_CHECKING:
    from pierrel_bayes.components.sheet_piles.result import QuayAssessment


def plot_section(result: "QuayAssessment", *, lang: str) -> Figure:
    """The cross-section of an assessed quay."""
    return plot_quay(result.berth, result.records("thickness"), lang=lang)


@chart
def plot_wall(result: "QuayAssessment", case: str = "permanent", *, lang: str = "en") -> Figure:
    """The pressures on a quay's wall, and its moments against what its weakest panel can take.

    Args:
        result: A quay's assessment.
        case: The load case's name.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.
    """
    _ = Words(lang)
    quay = result.berth
    forces = result.forces(case)
    figure = new_figure(8, 5.2)
    of_pressure, of_moment = figure.subplots(1, 2, sharey=True)
    _draw_pressures(of_pressure, quay, result.cases[case].case, forces, _)
    _draw_moments(of_moment, quay, result.cases[case].case, forces, _)
    for axes in (of_pressure, of_moment):
        axes.axvline(0, color=INK, linewidth=1.5)
        axes.axhline(quay.ties.level_m, color=GREY, linestyle="--", linewidth=0.8)
        axes.axhline(quay.seabed_level_m, color=GREY, linewidth=0.8)
    for text, level_m in ((_("Tie"), quay.ties.level_m), (_("Seabed"), quay.seabed_level_m)):
        of_pressure.text(
            0.01, level_m, text, transform=of_pressure.get_yaxis_transform(), va="bottom", size=8, color=GREY
        )
    of_pressure.set_ylabel(_("Level on chart datum (m)"))
    subject = _("pressures and moments in {case}", case=result.cases[case].case.title)
    figure.suptitle(heading(result, subject, _), x=0.01, ha="left")
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return figure


def _draw_pressures(axes: Axes, quay: Quay, case: LoadCase, forces: WallForces, _: Words) -> None:
    profile = profile_of(quay, characteristic_ground(case, forces.surcharge_kpa), quay.sheet_piles.tip_level_m)
    parts = (
        (_("Active earth"), profile.earth_kpa, style.ORANGE, ""),
        (_("Residual water"), profile.residual_water_kpa, style.SKY, "///"),
        (_("Moving water"), profile.moving_water_kpa, style.PURPLE, "xx"),
    )
    below_kpa = np.zeros(len(profile.levels_m))
    for label, own_kpa, colour, hatch in parts:
        if own_kpa.any():
            look = {"facecolor": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0, "label": label}
            axes.fill_betweenx(profile.levels_m, below_kpa, below_kpa + own_kpa, **look)  # type: ignore[arg-type]
            below_kpa = below_kpa + own_kpa
    axes.fill_betweenx(
        profile.levels_m, 0, -profile.passive_kpa, facecolor=style.GREEN, alpha=0.6, label=_("Passive earth")
    )
    # The passive pressure soon dwarfs the rest, so it is cut off.
    axes.set_xlim(-min(1.5 * below_kpa.max(), 1.05 * profile.passive_kpa.max()), 1.1 * below_kpa.max())
    axes.set_xlabel(_("Pressure (kPa); the sea is on the left"))


def _draw_moments(axes: Axes, quay: Quay, case: LoadCase, forces: WallForces, _: Words) -> None:
    wall = forces.wall
    beam = virtual_beam(quay, characteristic_ground(case, forces.surcharge_kpa))
    axes.plot(
        wall.rowe_factor * beam.moments_knm_m,
        beam.levels_m,
        color=BLUE,
        linewidth=2,
        label=_("Moment, after Rowe's correction"),
    )
    levels_m = [
        level_m for own in stretches_of(quay, case, forces.surcharge_kpa) for level_m in (own.top_m, own.bottom_m)
    ]
    allowed = [own.modulus_cm3_m * wall.yield_mpa * wall.gamma_r / wall.gamma_s / 1000 for own in wall.levels]
    axes.plot(np.repeat(allowed, 2), levels_m, "-.", color=RED, label=_("What the weakest panel may take"))
    axes.plot(
        wall.at.moment_knm_m,
        wall.at.level_m,
        "o",
        color=INK,
        label=_("Worst check, at {level} m", level=level_text(wall.at.level_m)),
    )
    axes.set_xlabel(_("Moment (kN·m/m)"))


@chart
def plot_ties(result: "QuayAssessment", *, lang: str = "en") -> Figure:
    """The weakest tie's β by year in each load case, against its limit.

    Args:
        result: A quay's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure, with a panel for each case.
    """
    _ = Words(lang)
    figure = new_figure(8, 3.4)
    for axes, case in zip(
        figure.subplots(1, len(result.cases), sharey=True, squeeze=False)[0], result.cases.values(), strict=True
    ):
        years, beta, low, high = (
            case.curves[name].to_numpy() for name in ("year", "tie_beta", "tie_beta_low", "tie_beta_high")
        )
        limit = tie_limit(result.berth, case.case)
        axes.plot(years, beta, color=BLUE, linewidth=2.2, label=_("β of the weakest tie"))
        axes.fill_between(
            years, low, high, color=BLUE, alpha=0.15, linewidth=0, label=_("5–95 % range that inspection could reveal")
        )
        axes.axhline(limit, color=INK, linewidth=1.2, label=_("Limit"))
        axes.axvline(
            result.year, color=INK, linewidth=0.9, linestyle=":", label=_("Year judged, {year}", year=result.year)
        )
        title = _("{label}: {text}", label=case.case.title, text=_("Limit {beta}", beta=beta_text(limit)))
        axes.set_title(title[0].upper() + title[1:], fontsize=9)
        axes.set(xlim=(years[0], years[-1]), ylim=(-1, 6.4))
        axes.grid(True)
    figure.axes[0].set_ylabel("β")
    figure.suptitle(heading(result, _("β of the ties"), _), x=0.01, ha="left")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, fontsize=9)
    return figure
