"""The chart of a bearing study."""

import textwrap

from matplotlib.figure import Figure

from pierrel_bayes.report.style import BLUE, GREEN, INK, MARKERS, ORANGE, PALETTE, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.studies.bearing import BearingResult


@chart
def plot_bearing(result: BearingResult, *, lang: str = "en") -> Figure:
    """Each check's β, before and after load tests, beside the mean sensitivities. One mark is one case.

    Args:
        result: From `assess_bearing`.
        lang: "en" or "ja".

    Returns:
        The figure.
    """
    _, figure = Words(lang), new_figure(10, 4.5)
    betas, alphas = figure.subplots(1, 2, sharey=True)
    rows = {name: row for row, name in enumerate(result.factors)}
    before = [(rows[name], check) for case in result.cases for name, check in case.checks.items()]
    after = [(rows[name], c) for case in result.cases if case.updated for name, c in case.updated.checks.items()]
    for checks, label, offset, marker, colour in (
        (before, _("Design statistics"), -0.12, "o", BLUE),
        (after, _("After load tests"), 0.12, "s", GREEN),
    ):
        if checks:
            y = [row + offset for row, _ in checks]
            betas.plot([check.beta for _, check in checks], y, marker, color=colour, label=label)
    sampled = [(c.beta_sampled, row + dy) for dy, group in ((-0.12, before), (0.12, after)) for row, c in group]
    betas.plot(*zip(*sampled, strict=True), "x", color=ORANGE, label=_("Check by sampling"))
    targets = [factors.target_beta for factors in result.factors.values()]
    betas.plot(targets, list(rows.values()), "|", color=INK, markersize=20, label=_("Target"))
    betas.set_yticks(list(rows.values()), [_.term(name) for name in rows])
    betas.set(xlabel=_("β of one pile, by FORM (not annual)"), ylim=(len(rows) - 0.5, -0.5))

    for index, variable in enumerate(("tip", "shaft", "dead", "live", "earthquake")):
        points = [(f.alpha[variable], rows[name]) for name, f in result.factors.items() if variable in f.alpha]
        if points:
            y = [row + 0.1 * (index - 2) for _, row in points]
            alphas.plot([alpha for alpha, _ in points], y, MARKERS[index], color=PALETTE[index], label=_.term(variable))
    alphas.set(xlabel=_("Mean sensitivity α (loads negative)"), xlim=(-1.05, 1.05))
    for axes in (betas, alphas):
        axes.grid()
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    figure.suptitle(textwrap.fill(result.name, 70))
    return figure
