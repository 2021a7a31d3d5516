"""The chart of a seismic study."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from pierrel_bayes.berth.seismic import CASES
from pierrel_bayes.components.piles.chapter.seismic_chart import draw_seismic_beta
from pierrel_bayes.report.charts.reliability import heading
from pierrel_bayes.report.style import BLUE, GREY, INK, LINE_STYLES, PALE, RED, chart, new_figure
from pierrel_bayes.report.words import Words

if TYPE_CHECKING:
    from pierrel_bayes.components.piles.earthquake import SeismicResult


@chart
def plot_seismic(result: "SeismicResult") -> Figure:
    """The site amplifications, the three analyses against all of them, and the seismic β by year.

    Args:
        result: What `assess_seismic` returns.

    Returns:
        The figure, in English.
    """
    figure, family, linear = new_figure(9, 7.5), result.motions.family, result.motions.linear
    axes = figure.subplot_mosaic("ab;cc")
    axes["a"].loglog(family.frequency_hz, family.amplification.T, color=PALE, linewidth=0.7)
    for case, values, line in zip(CASES, family.three_amplifications, (LINE_STYLES[i] for i in (1, 0, 3)), strict=True):
        axes["a"].loglog(family.frequency_hz, values, color=BLUE, linestyle=line, label=case)
    axes["a"].set(xlabel="Frequency (Hz)", ylabel="Site amplification", title=f"{len(family)} events")
    for axis in (axes["a"].xaxis, axes["a"].yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes["a"].legend()
    positions = family.position(family.ssfa_m2_s3)
    axes["b"].plot(positions, linear.every_knm, ".", color=GREY, label="Every motion")
    axes["b"].plot(family.three_positions, linear.three_knm, "D", color=RED, label="The three motions")
    if (law := linear.three_point) is not None:
        ends = np.array([min(positions.min(), -1), max(positions.max(), 1)])
        axes["b"].plot(ends, law.mean + law.sd * ends, color=INK, linewidth=1, label="Line through the three")
    axes["b"].set(
        xlabel="x′, the size of the motion", ylabel="Peak moment (kN·m)", title=f"Linear frame, row {linear.row}"
    )
    axes["b"].legend()
    draw_seismic_beta(axes["c"], result.assessment, Words("en"))
    figure.suptitle(heading(result.assessment, "earthquake", Words("en")), x=0.01, ha="left")
    return figure
