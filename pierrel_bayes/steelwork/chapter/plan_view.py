"""A berth from above: each pile by the years until it is under a limit, and the piles that divers are to measure."""

from itertools import accumulate, groupby
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pierrel_bayes.report import style
from pierrel_bayes.report.charts.reliability import heading
from pierrel_bayes.report.style import GREY, INK, PALE, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.pile_states import SOON_YEARS, URGENCY_TITLES, pile_states
from pierrel_bayes.steelwork.places import PilePlace, piles_of

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.result import SteelAssessment
    from pierrel_bayes.steelwork.survey_order import SurveyOrder

# Shape as well as colour tells the states apart.
_LOOKS = ((style.RED, "X"), (style.ORANGE, "^"), (style.SKY, "s"), (style.GREEN, "o"))
_MOST_LABELS = 12
_MOST_NUMBERED_FRAMES = 45


class _PlanView:
    """The blocks side by side, with a joint between them. `x` is each pile's place along the berth."""

    def __init__(self, result: "SteelAssessment", subject: str, _: Words) -> None:
        self.piles = piles_of(result)
        self.n_rows = len(result.berth.rows)
        frames = {block: max(x.frame for x in own) for block, own in groupby(self.piles, lambda pile: pile.block)}
        starts = dict(zip(frames, accumulate((count + 1 for count in frames.values()), initial=0), strict=False))
        self.x = {pile: starts[pile.block] + pile.frame for pile in self.piles}
        self.length = max(self.x.values())
        self.figure = new_figure(8, 2.1 + 0.45 * self.n_rows)
        self.axes: Axes = self.figure.subplots()
        self.size = float(np.clip(330 / self.length, 2, 10))
        for block, start in starts.items():
            middle = start + (frames[block] + 1) / 2
            top = self.n_rows + 0.75
            self.axes.bar(middle, top - 0.5, frames[block] + 0.6, 0.5, facecolor="none", edgecolor=GREY, linewidth=0.8)
            self.axes.text(middle, top + 0.05, style.shorten(block, 10), ha="center", va="bottom", size=9)
        numbered = {self.x[pile]: pile.frame for pile in self.piles}
        step = 1 if self.length <= _MOST_NUMBERED_FRAMES else 5 * -(-self.length // 100)
        ticks = {x: frame for x, frame in numbered.items() if frame == 1 or frame % step == 0}
        self.axes.set_xticks(list(ticks), map(str, ticks.values()), fontsize=8)
        self.axes.axhspan(0.1, 0.4, color=PALE)
        self.axes.text((self.length + 1) / 2, 0.25, _("Sea side"), ha="center", va="center", size=8)
        self.axes.set_yticks(range(1, self.n_rows + 1), [_("Row {row}", row=x + 1) for x in range(self.n_rows)])
        self.axes.set(xlim=(0.2, self.length + 0.8), ylim=(0.1, self.n_rows + 0.85 + 0.3 * bool(result.berth.blocks)))
        self.axes.set_xlabel(
            _("Along the berth, by the number in each pile's name")
            if all(pile.sure for pile in self.piles)
            else _("In the order of the piles' names, which is not their place")
        )
        self.figure.suptitle(heading(result, subject, _), x=0.01, ha="left")

    def mark(self, piles: list[PilePlace], marker: str, colour: str, *, filled: bool) -> None:
        look = {"markeredgecolor": INK, "markeredgewidth": 0.6} if filled else {"markerfacecolor": "none"}
        at = [self.x[pile] for pile in piles], [pile.row for pile in piles]
        self.axes.plot(*at, marker, color=colour, markersize=self.size * (1 if filled else 0.75), **look)

    def name(self, piles: list[PilePlace]) -> None:
        """Write their names, in their order, as far as each has room above its pile or under it."""
        taken: list[tuple[int, int, int]] = []
        for pile in piles:
            text = style.shorten(pile.name.rpartition("/")[2], 10)
            for up in (7, -14):
                if all(
                    (pile.row, up) != x[:2] or abs(self.x[pile] - x[2]) > self.length * len(text) / 90 for x in taken
                ):
                    self.axes.annotate(
                        text, (self.x[pile], pile.row), (0, up), textcoords="offset points", ha="center", size=8
                    )
                    taken.append((pile.row, up, self.x[pile]))
                    break

    def legend(self, entries: dict[str, tuple[str, str, bool]]) -> Figure:
        """Finish with a legend, from each label's colour, marker and filling."""
        handles = [
            Line2D([], [], color=colour, marker=marker, linestyle="", markerfacecolor=colour if filled else "none")
            for colour, marker, filled in entries.values()
        ]
        self.figure.legend(handles, list(entries), loc="outside lower center", ncols=len(entries), fontsize=8)
        return self.figure


@chart
def plot_piles(result: "SteelAssessment", *, lang: str = "en") -> Figure:
    """A plan view of a berth's piles, coloured by when each falls under a limit with nothing done.

    Args:
        result: An assessed berth.
        lang: `en` or `ja`.

    Returns:
        The figure. Measured piles are filled; the others are hollow, in the state of their block and row.
    """
    _ = Words(lang, result.berth.members)
    view = _PlanView(result, _("the piles from above, in {year}", year=result.year), _)
    states = pile_states(result)
    for state, (colour, marker) in enumerate(_LOOKS):
        for filled in (False, True):
            alike = [x.place for x in states if x.urgency == state and x.is_measured == filled]
            view.mark(alike, marker, colour, filled=filled)
    soon = sorted((x for x in states if x.is_measured and x.years_left <= SOON_YEARS), key=lambda x: x.years_left)
    view.name([x.place for x in soon[:_MOST_LABELS]])
    labels = map(_.message, URGENCY_TITLES)
    entries = {label: (*look, True) for label, look in zip(labels, _LOOKS, strict=True)}
    return view.legend(entries | {_("Hollow: not measured"): (GREY, "o", False)})


@chart
def plot_order(order: "SurveyOrder", *, lang: str = "en") -> Figure:
    """The plan view for the divers, with the piles to measure filled and named."""
    _ = Words(lang, order.result.berth.members)
    wanted = {(spot.row, spot.pile) for spot in order.spots}
    view = _PlanView(order.result, _("the piles to measure"), _)
    chosen = [pile for pile in view.piles if (pile.row, pile.name) in wanted]
    view.mark([pile for pile in view.piles if pile not in chosen], "o", GREY, filled=False)
    view.mark(chosen, "o", style.RED, filled=True)
    view.name(chosen)
    return view.legend({_("To be measured"): (style.RED, "o", True), _("Other piles"): (GREY, "o", False)})
