"""A drawing of the frame."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.chapter.section import DECK_DEPTH_M, draw_section, pile_x_m
from pierrel_bayes.report.charts.reliability import heading, of_block
from pierrel_bayes.report.style import INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words

if TYPE_CHECKING:
    from pierrel_bayes.components.piles.result import WharfAssessment

_ARROWS = {(1,): "-|>", (-1,): "<|-", (1, -1): "<|-|>"}
_POINT_LOAD_M = 2.5  # the arrow's length


@chart
def plot_frame(result: "WharfAssessment", *, lang: str = "en") -> Figure:
    """Draw the frame under the load case that governs, with the point that governs in the year judged.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.
    """
    _ = Words(lang)
    figure = new_figure(8, 4.8)
    governing = result.cases[result.governing_case]
    axes = figure.subplots()
    block = governing.governing.block or ""
    berth = result.berth.of_block(block)
    draw_section(axes, berth, _, result.year)
    force_kn = result.forces(result.governing_case).force_kn
    _draw_loads(axes, berth, governing.case, _("{case}, {force:,.0f} kN", case=governing.case.title, force=force_kn))
    place = governing.governing
    assert place.row and place.zone and place.level_m is not None
    label = _(
        " Governs in {year}:\n {zone}, {level} m",
        year=result.year,
        zone=_.term(place.zone),
        level=f"{place.level_m:+.1f}",
    )
    x_m = pile_x_m(berth, place.row, place.level_m)
    axes.plot(x_m, place.level_m, "*", color=RED, markeredgecolor="white", markersize=20, label=label, zorder=5)
    axes.set_title(heading(result, of_block(_("the frame"), block, _), _))
    figure.legend(loc="outside right center", fontsize=9, handleheight=1.8, labelspacing=1)
    return figure


def _draw_loads(axes: Axes, berth: Wharf, case: LoadCase, label: str) -> None:
    left_m = axes.get_xlim()[0]
    top_m = berth.deck.soffit_level_m + DECK_DEPTH_M
    middle_m = top_m - DECK_DEPTH_M / 2
    line = {"color": INK, "lw": 2}
    axes.annotate(
        "", (0, middle_m), (0.8 * left_m, middle_m), arrowprops={"arrowstyle": _ARROWS[case.directions], **line}
    )
    for x_m, load_kn in case.point_loads:
        arrow = {"arrowstyle": "-|>", **line}
        axes.annotate(
            f"{load_kn:,.0f} kN", (x_m, top_m), (x_m, top_m + _POINT_LOAD_M), ha="center", fontsize=9, arrowprops=arrow
        )
    axes.set_ylim(top=max(axes.get_ylim()[1], top_m + 2 + _POINT_LOAD_M * bool(case.point_loads)))
    axes.plot([], [], color=INK, linewidth=2, marker=">" if case.directions[0] > 0 else "<", label=f" {label}")
