"""The chart that sets a port's policies side by side."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.report import style
from pierrel_bayes.report.charts.port import heading, money_axis
from pierrel_bayes.report.policy_words import policy_title
from pierrel_bayes.report.style import chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# The colour, dashes and width of each line, which differ in print without colour too.
_LOOKS = {
    "none": (style.GREY, ":", 1.6),
    "corrective": (style.RED, "--", 1.6),
    "preventive": (style.GREEN, "-.", 1.6),
    "planned": (style.BLUE, "-", 2.6),
    "deferred": (style.SKY, (0, (5, 1, 1, 1, 1, 1)), 1.6),
}
_SCHEME_LOOKS = ((style.INK, "-", 1.0), (style.ORANGE, "-", 1.0), (style.INK, (0, (2, 2)), 1.0))


@chart
def plot_policies(plan: Plan, *, lang: str = "en") -> Figure:
    """Each policy's discounted cost, and its berth-years short, as they mount up.

    Args:
        plan: What `compare` or `plan` returns.
        lang: `en` or `ja`.

    Returns:
        The figure.

    Raises:
        InputError: The plan is of format 1 or 2, which compared no policies.
    """
    if not plan.policies:
        raise InputError(Message("An earlier version made this plan, which compared no policies. Plan again."))
    _, figure, scheme_looks = Words(lang), new_figure(8, 3.9), cycle(_SCHEME_LOOKS)
    cost_axes, short_axes = figure.subplots(1, 2)
    for policy in plan.policies:
        colour, dashes, width = next(scheme_looks) if policy.scheme else _LOOKS[policy.name]
        by_year, look = policy.by_year, {"color": colour, "linestyle": dashes, "linewidth": width, "clip_on": False}
        label = style.shorten(_.message(policy_title(policy)), 36)
        cost_axes.step(by_year.year, by_year.cumulative_discounted, where="post", label=label, **look)
        short_axes.plot(by_year.year, np.cumsum(by_year.berths_short), **look)
    money_axis(cost_axes.yaxis, _("Discounted cost so far"), plan.ranking.currency, _)
    short_axes.set_ylabel(_("Berth-years short so far"))
    short_axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (cost_axes, short_axes):
        axes.set(xlabel=_("Plan year"), ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(True)
    figure.suptitle(heading(plan.ranking, _("the policies compared"), _, plan), x=0.01, ha="left")
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return figure
