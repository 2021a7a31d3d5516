"""Charts of one pile's forecast, and of one file's readings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pierrel_bayes.berth import Berth
from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.report import style
from pierrel_bayes.report.style import BLUE, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.pile_states import pile_beta
from pierrel_bayes.steelwork.places import PilePlace
from pierrel_bayes.steelwork.required_walls import required_at_level_mm
from pierrel_bayes.steelwork.result import SteelAssessment

_YEARS_AHEAD = 50


@chart
def plot_pile(result: SteelAssessment, place: PilePlace, *, lang: str = "en") -> Figure:
    """One pile's β in each load case, against that case's limit."""
    _ = Words(lang, result.berth.members)
    cases = result.cases_of_members
    figure = new_figure(8, 3)
    years = result.curves["year"].to_numpy()
    is_shown = years <= result.year + _YEARS_AHEAD
    grid = figure.subplots(1, len(cases), squeeze=False)
    for axes, (name, case) in zip(grid.flat, cases.items(), strict=True):
        axes.plot(years[is_shown], pile_beta(result, place, name)[is_shown], color=BLUE, label="β")
        axes.axhline(case.limit_beta, color=RED, linestyle="--", label=_("Limit on β"))
        axes.axvline(result.year, color=INK, linestyle=":", label=_("Year judged, {year}", year=result.year))
        axes.set_title(_.message(case.case.title), fontsize=10)
        axes.set_ylim(bottom=max(axes.get_ylim()[0], case.limit_beta - 2))
        axes.grid(True)
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@chart
def plot_readings(
    berth: Berth, readings: pd.DataFrame, required: Sequence[RequiredWall], *, lang: str = "en"
) -> Figure:
    """A survey's readings by level, against the nominal and the required walls. Each make of block has its lines."""
    _ = Words(lang, berth.members)
    figure = new_figure(8, 3.8)
    grid = figure.subplots(1, len(berth.rows), sharey=True, squeeze=False)
    walls = {(wall.block or "", wall.row, wall.zone): wall for wall in required}
    for row, axes in enumerate(grid.flat, 1):
        for block, own in berth.kinds_of_block().items():
            levels_m = np.linspace(own.soffit_level_m, own.rows[row - 1].ground_level_m - 1, 300)
            nominal_mm = [own.rows[row - 1].make_at(level_m)[0] for level_m in levels_m]
            axes.plot(nominal_mm, levels_m, color=INK, linestyle=":", label=_("Nominal wall"))
            at_levels = [(walls.get((block, row, own.zone_at(row, level_m))), level_m) for level_m in levels_m]
            required_mm = [wall and required_at_level_mm(berth, wall, level_m) for wall, level_m in at_levels]
            if any(required_mm):
                axes.plot(np.array(required_mm, float), levels_m, color=RED, linestyle="--", label=_("Required wall"))
        of_row = readings[readings["row"] == row].drop_duplicates(["thickness_mm", "level_m"])
        marks = {"marker": style.MARKERS[0], "markersize": 4, "markerfacecolor": "none", "linestyle": "none"}
        axes.plot(of_row["thickness_mm"], of_row["level_m"], color=BLUE, label=_("Readings"), **marks)
        axes.set(title=_("Row {row}", row=row), xlabel=_("Wall thickness (mm)"))
        axes.grid(True)
    grid.flat[0].set_ylabel(_("Level on chart datum (m)"))
    entries = {
        label: handle for axes in grid.flat for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=3)
    return figure
