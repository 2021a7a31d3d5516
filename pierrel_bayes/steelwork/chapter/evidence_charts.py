"""Charts of what the records showed."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from pierrel_bayes.berth import ZONES
from pierrel_bayes.report import style
from pierrel_bayes.report.charts.reliability import heading, of_block
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.chapter.conditions import protection_titles

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.result import SteelAssessment

_MOST_SURVEYS = 2
# Each quantity's label, and the evidence that bears on it.
_QUANTITIES = {
    "yield_mpa": ("Yield stress (MPa)", "steel"),
    "rate_mm_per_year": ("Corrosion rate (mm/year)", "corrosion"),
    "time_exponent": ("Time exponent", "corrosion"),
    "life_years": ("Life (years)", "corrosion"),
    "cathodic_efficiency": ("Cathodic efficiency", "corrosion"),
    "tie_rate_mm_per_year": ("Loss of a tie rod's radius (mm/year)", "ties"),
    "kh_kn_m3": ("kh (kN/m³)", "ground"),
    "speed_median_m_s": ("Median speed (m/s)", "ships"),
    "mass_t": ("Ship mass (t)", "ships"),
}


@chart
def plot_thickness(result: "SteelAssessment", *, lang: str = "en") -> Figure:
    """Wall thickness by level for each row: the latest surveys' readings against the fitted average wall.

    In a berth of blocks, it shows those of the make that governs.

    Args:
        result: A berth's result.
        lang: "en" or "ja".

    Returns:
        A Matplotlib figure.
    """
    _ = Words(lang, result.berth.members)
    block = result.when_due.governing.block or ""
    readings = result.records("thickness")
    berth = result.berth.of_block(block)
    alike = [each.name for each in result.berth.all_blocks if each.rows == berth.rows]
    readings = readings[readings["pile"].map(result.berth.block_of).isin(alike)] if len(readings) else readings
    n_rows = len(berth.rows)
    years = result.fact("survey_years")
    n_columns = n_rows if n_rows <= 4 else (n_rows + 1) // 2
    figure = new_figure(8, 1.6 + 3 * -(-n_rows // n_columns))
    grid = figure.subplots(-(-n_rows // n_columns), n_columns, sharey=True, squeeze=False)
    shown = list(enumerate(years))[-_MOST_SURVEYS:] or [(-1, result.year)]
    for number, axes in enumerate(grid.flat, 1):
        if number > n_rows:
            axes.set_visible(False)
            continue
        row = berth.rows[number - 1]
        level_m = np.linspace(berth.soffit_level_m, row.ground_level_m - 1, 400)
        zone = [ZONES.index(berth.zone_at(number, level)) for level in level_m]
        nominal_mm = np.array([row.make_at(level)[0] for level in level_m])
        axes.plot(nominal_mm, level_m, color=INK, linewidth=1, linestyle=":", label=_("Nominal wall"))
        for order, (survey, year) in enumerate(reversed(shown)):
            then = result.curves.isel(age=min(year - berth.built, -1 + len(result.beta)))
            colour = style.PALETTE[order]
            wall_mm = nominal_mm - then["expected_loss_mm"].to_numpy()[number - 1, zone]
            by_zone_mm = then["loss_mm"]
            if result.losses is not None:  # format 1 has only the whole berth's
                by_zone_mm = result.losses["row_loss_mm"].sel(age=then["age"].item(), row=number)
            mean, q05, q95 = by_zone_mm.to_numpy()[:, zone]
            axes.plot(
                wall_mm,
                level_m,
                color=colour,
                linestyle=style.LINE_STYLES[order],
                label=_("Average wall in {year}", year=year),
            )
            if order == 0:
                axes.fill_betweenx(
                    level_m,
                    wall_mm + mean - q95,
                    wall_mm + mean - q05,
                    color=colour,
                    alpha=0.15,
                    linewidth=0,
                    label=_("Its 5–95 % range"),
                )
            if len(readings):
                own = readings[(readings["row"] == number) & (readings["survey"] == survey)]
                _readings(axes, own.drop_duplicates(["level_m", "thickness_mm", "status"]), order, year, _)
        axes.set_xlim(left=max(axes.get_xlim()[0], -0.3))
        axes.set(title=_("Row {row}", row=number), xlabel=_("Wall thickness (mm)"))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.grid(True)
    for axes in grid[:, 0]:
        axes.set_ylabel(_("Level on chart datum (m)"))
    entries = {
        label: handle for axes in grid.flat for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=3, fontsize=9)
    figure.suptitle(heading(result, of_block(_("wall thickness by level"), ", ".join(alike), _), _), x=0.01, ha="left")
    return figure


def _readings(axes: Axes, readings: pd.DataFrame, order: int, year: int, _: Words) -> None:
    wild = readings["status"].isin(["left out", "pulled in"])
    marks: dict[str, Any] = {
        "color": style.PALETTE[order],
        "markersize": 4,
        "markerfacecolor": "none",
        "linestyle": "none",
    }
    axes.plot(
        *readings.loc[~wild, ["thickness_mm", "level_m"]].to_numpy().T,
        marker=style.MARKERS[order],
        label=_("Readings of {year}", year=year),
        **marks,
    )
    if wild.any():
        axes.plot(
            *readings.loc[wild, ["thickness_mm", "level_m"]].to_numpy().T, "x", color=RED, label=_("Flagged reading")
        )


def _worth_showing(name: str, result: "SteelAssessment") -> bool:
    """Without anodes their efficiency means nothing, and without a log the ship is held at its law."""
    if name == "cathodic_efficiency":
        return bool(result.berth.cathodic_protection)
    return _QUANTITIES[name][1] != "ships" or result.fact("evidence")["ships"] != "prior"


@chart
def plot_updates(result: "SteelAssessment", *, lang: str = "en") -> Figure:
    """Prior against posterior for each quantity: the median and the 5 to 95 % range.

    Args:
        result: A berth's result.
        lang: "en" or "ja".

    Returns:
        A Matplotlib figure.
    """
    _ = Words(lang, result.berth.members)
    posterior = result.posterior
    prior = result.prior
    evidence = result.fact("evidence")
    names = [name for name in _QUANTITIES if name in posterior and _worth_showing(name, result)]
    works = protection_titles(result.berth)
    counts = [int(posterior[name][0, 0].size) for name in names]
    figure = new_figure(8, 0.8 + sum(0.3 * count + 0.6 for count in counts))
    for axes, name in zip(
        figure.subplots(len(names), height_ratios=[c + 0.3 for c in counts], squeeze=False).flat, names, strict=True
    ):
        label, source = _QUANTITIES[name]
        for draws, shift, look in ((prior, -0.17, (GREY, "s", "white")), (posterior, 0.17, (BLUE, "o", BLUE))):
            if name in draws:
                values = draws[name].to_numpy()
                low, middle, high = np.quantile(
                    values.reshape(values.shape[0] * values.shape[1], -1), [0.05, 0.5, 0.95], axis=0
                )
                at = np.arange(len(middle)) + shift
                axes.hlines(at, low, high, color=look[0], linewidth=2)
                axes.plot(middle, at, look[1], color=look[0], markerfacecolor=look[2], markersize=5)
        dims = posterior[name].dims[2:]
        ticks = [str(tick) for tick in posterior[dims[0]].to_numpy()] if dims else [""]
        axes.set_yticks(
            range(len(ticks)),
            [_.term(x) if dims == ("zone",) else style.shorten(_.message(works.get(x, "")) or x, 30) for x in ticks],
            fontsize=9,
        )
        axes.set_ylim(len(ticks) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.set_title(
            _(label) + ("" if evidence[source] != "prior" else _(" – no records: the prior stands")), fontsize=10
        )
        axes.grid(True, axis="x")
    handles = [
        Line2D([], [], color=GREY, marker="s", markerfacecolor="white"),
        Line2D([], [], color=BLUE, marker="o"),
        Patch(alpha=0),
    ]
    figure.legend(
        handles,
        [_("Prior"), _("Posterior"), _("(median and 5–95 % range)")],
        loc="outside lower center",
        ncols=3,
        fontsize=9,
    )
    figure.suptitle(heading(result, _("before and after the records"), _), x=0.01, ha="left")
    return figure
