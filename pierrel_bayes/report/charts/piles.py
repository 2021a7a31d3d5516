"""A berth from above, with each pile coloured by the years until it is under a limit."""

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pierrel_bayes.report import style
from pierrel_bayes.report.charts.reliability import heading
from pierrel_bayes.report.style import GREY, INK, PALE, chart, new_figure
from pierrel_bayes.report.words import Words

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

_SOON_YEARS, _LATER_YEARS = 15, 30
# Shape as well as colour tells the states apart.
_LOOKS = ((style.RED, "X"), (style.ORANGE, "^"), (style.SKY, "s"), (style.GREEN, "o"))
_MOST_LABELS, _MOST_DRAWN_FRAMES = 12, 300


class _Layout(NamedTuple):
    """Each named pile's place along the berth, from 1; the number of places; and whether the names gave them."""

    places: list[int]
    n_frames: int
    by_name: bool


def _layout(piles: list[tuple[int, str]], frames: int | None) -> _Layout:
    """The last number in a pile's name is its place, if no two piles of a row share one and all fit in the berth."""
    numbers = [int((re.findall(r"\d{1,6}", name) or [0])[-1]) for _, name in piles]
    distinct = len({(row, number) for (row, _), number in zip(piles, numbers, strict=True)}) == len(piles)
    by_name = distinct and all(1 <= number <= (frames or _MOST_DRAWN_FRAMES) for number in numbers)
    if not by_name:
        numbers = [sum(row == other for other, _ in piles[: index + 1]) for index, (row, _) in enumerate(piles)]
    return _Layout(numbers, max([*numbers, min(frames or 1, _MOST_DRAWN_FRAMES)]), by_name)


def _state(years_left: float) -> int:
    return int(np.searchsorted([0, _SOON_YEARS, _LATER_YEARS], years_left))


@chart
def plot_piles(result: "Assessment", *, lang: str = "en") -> Figure:
    """A plan view of a berth's piles, coloured by when each falls under a limit with nothing done.

    Args:
        result: An assessed berth.
        lang: `en` or `ja`.

    Returns:
        The figure. Measured piles are filled; the others are hollow, in the state of their row.
    """
    from pierrel_bayes.assessment.standing import years_left_of_piles

    _, berth, curves = Words(lang), result.berth, result.curves
    rows_left, piles_left = years_left_of_piles(result)
    rows, names = (np.asarray(curves.get(key, [])).tolist() for key in ("pile_row", "pile_name"))
    piles = list(zip(rows, names, strict=True))
    layout, n_rows = _layout(piles, berth.economics.frames), len(berth.rows)
    figure = new_figure(8, 1.9 + 0.42 * n_rows)
    axes, size = figure.subplots(), float(np.clip(330 / layout.n_frames, 2, 10))

    taken = {(row, place) for (row, _name), place in zip(piles, layout.places, strict=True)}
    for row, years_left in enumerate(rows_left, 1):
        colour, marker = _LOOKS[_state(years_left)]
        free = [place for place in range(1, layout.n_frames + 1) if (row, place) not in taken]
        axes.plot(free, [row] * len(free), marker, color=colour, markerfacecolor="none", markersize=0.75 * size)
    for (row, _name), place, years_left in zip(piles, layout.places, piles_left, strict=True):
        colour, marker = _LOOKS[_state(years_left)]
        axes.plot(place, row, marker, color=colour, markeredgecolor=INK, markeredgewidth=0.6, markersize=size)
    labelled: list[tuple[int, int]] = []
    for index in np.argsort(piles_left, kind="stable")[:_MOST_LABELS]:
        (row, name), place = piles[index], layout.places[index]
        clear = all(row != other or abs(place - at) > layout.n_frames / 14 for other, at in labelled)
        if piles_left[index] <= _SOON_YEARS and clear:
            axes.annotate(
                style.shorten(name, 10), (place, row), (0, 7), textcoords="offset points", ha="center", size=8
            )
            labelled.append((row, place))

    axes.axhspan(0.2, 0.5, color=PALE)
    axes.text(0.5, 0.35, _("Sea side"), transform=axes.get_yaxis_transform(), ha="center", va="center", size=8)
    axes.set_yticks(range(1, n_rows + 1), [_("Row {row}", row=row) for row in range(1, n_rows + 1)])
    axes.set(xlim=(0.3, layout.n_frames + 0.7), ylim=(0.2, n_rows + 0.7))
    axes.set_xlabel(
        _("Along the berth, by the number in each pile's name")
        if layout.by_name
        else _("In the order of the piles' names, which is not their place")
    )
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    labels = [
        _("Under a limit now"),
        _("within {count} years", count=_SOON_YEARS),
        _("within {count} years", count=_LATER_YEARS),
        _("not within {count} years", count=_LATER_YEARS),
    ]
    handles = [Line2D([], [], color=colour, marker=marker, linestyle="") for colour, marker in _LOOKS]
    handles.append(Line2D([], [], color=GREY, marker="o", markerfacecolor="none", linestyle=""))
    figure.legend(handles, [*labels, _("Hollow: not measured")], loc="outside lower center", ncols=5, fontsize=8)
    subject = _("the piles from above, in {year}", year=result.year)
    figure.suptitle(heading(result, subject, _), x=0.01, ha="left")
    return figure
