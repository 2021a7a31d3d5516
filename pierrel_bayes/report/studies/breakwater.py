"""The chart of a breakwater study."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.report.style import INK, MARKERS, PALETTE, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.studies.breakwater import BreakwaterResult

_LONGEST_LABEL = 24


@chart
def plot_breakwater(result: BreakwaterResult, *, lang: str = "en") -> Figure:
    """For each case: the β of each mode as it stands, then the width and system β that each rule gives.

    Args:
        result: From `assess_breakwater`.
        lang: "en" or "ja".

    Returns:
        The figure.
    """
    _, cases = Words(lang), result.cases
    figure = new_figure(11, min(3.0 + 0.35 * len(cases), 30))
    modes, widths, systems = figure.subplots(1, 3, sharey=True)
    by_mode = {mode: [case.modes[mode].beta for case in cases] for mode in cases[0].modes}
    _dots(
        modes,
        by_mode | {"system": [case.system.beta for case in cases]},
        _("As it stands"),
        _("β by FORM (not annual)"),
        _,
    )
    designs = {rule: [case.designs[rule] for case in cases] for rule in cases[0].designs}
    _dots(widths, {rule: [d.width_m for d in each] for rule, each in designs.items()}, _("Designed"), _("Width (m)"), _)
    _dots(
        systems,
        {rule: [d.system.beta for d in each] for rule, each in designs.items()},
        _("Designed"),
        _("System β"),
        _,
    )
    for axes in (modes, systems):
        axes.axvline(result.target_beta, color=INK, linestyle="--", linewidth=1, label=_("target"))
    for axes in (modes, widths, systems):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, title=axes.get_label(), alignment="left")
    names = [c.name if len(c.name) <= _LONGEST_LABEL else f"{c.name[: _LONGEST_LABEL - 1]}…" for c in cases]
    modes.set_yticks(range(len(cases)), names)
    modes.set_ylim(len(cases) - 0.5, -0.5)
    figure.suptitle(textwrap.fill(result.name, 70))
    return figure


def _dots(axes: Axes, series: dict[str, list[float]], heading: str, label: str, _: Words) -> None:
    for index, (name, values) in enumerate(series.items()):
        y = [row + 0.12 * (index - (len(series) - 1) / 2) for row in range(len(values))]
        axes.plot(values, y, MARKERS[index], color=PALETTE[index], label=_.term(name))
    axes.set(xlabel=label, label=heading)
    axes.locator_params(axis="x", nbins=5, prune="upper")
    axes.grid()
