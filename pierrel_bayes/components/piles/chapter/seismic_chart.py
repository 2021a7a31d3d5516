"""The chart of β under recorded motions."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.report.charts.reliability import frame_the_years, heading
from pierrel_bayes.report.style import BLUE, GREY, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def draw_seismic_beta(axes: Axes, result: WharfAssessment, _: Words) -> None:
    """The seismic β by year against its own threshold."""
    seismic = result.seismic
    if seismic is None:
        raise InputError(Message("has no [seismic] table, and so no seismic β"), place=result.name)
    beta = result.curves["seismic"].to_numpy()
    axes.plot(result.curves["year"], beta, color=BLUE, linewidth=2.4, label=_("Seismic β"))
    frame_the_years(axes, result, beta, _, seismic["threshold_beta"])
    basis = _("given the design motion; from your own analysis")
    if seismic["screening"]:
        basis = _("given the design motion; a linear screening, without ground movement or liquefaction")
    axes.set_title(_("A full plastic hinge in a pile, {basis}", basis=basis), fontsize=9, color=GREY)
    axes.legend(fontsize=9)


@chart
def plot_seismic_beta(result: WharfAssessment, *, lang: str = "en") -> Figure:
    """The seismic β by year. It has another basis than the berthing β, and so a chart of its own.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.

    Raises:
        InputError: The berth has no `[seismic]`.
    """
    _ = Words(lang)
    figure = new_figure(8, 3.6)
    draw_seismic_beta(figure.subplots(), result, _)
    figure.suptitle(heading(result, _("Seismic β"), _), x=0.01, ha="left")
    return figure
