"""Charts of a port."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pierrel_bayes.planning.works import SURVEYS
from pierrel_bayes.portfolio.plan_lines import PolicyWork
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.report import style
from pierrel_bayes.report.port_sentences import bills_example_prices, mended
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words, amount_text
from pierrel_bayes.report.work_words import WORK_TITLES
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


class _Look(NamedTuple):
    colour: str
    hatch: str
    marker: str


_MOST_BERTHS, _YEARS_SHOWN = 30, 40
_PALE_RED, _MIDDLE_RED = "#F6D9C2", "#E8A673"
_WORK_LOOKS = {
    "survey": _Look("white", "", "o"),
    "cathodic_protection": _Look(style.SKY, "//", "v"),
    "lining": _Look(style.GREEN, "", "s"),
    "jacketing": _Look(style.ORANGE, "xx", "D"),
    "new_pile": _Look(RED, "", "P"),
    "fenders": _Look(GREY, "..", "^"),
    "ties": _Look(style.BLUE, "||", ">"),
    "deck": _Look("#C9B8A0", "\\\\", "h"),
}


def heading(ranking: "Ranking", subject: str, _: Words, priced: "Plan | None" = None) -> str:
    """A chart's title, with the marks of what weakens it."""
    marks = [_("synthetic")] * any(berth.synthetic for berth in ranking.berths)
    marks += [_("POOR FIT: do not rely on it")] * any(berth.flagged for berth in ranking.berths)
    if priced and bills_example_prices(priced):
        are_all = all(work.example_costs for work in priced.works if work.cost)
        marks.append(_("example costs") if are_all else _("some prices are examples"))
    return f"{style.shorten(ranking.name, 40)}{_(': ')}{subject}" + (f" ({', '.join(marks)})" if marks else "")


@chart
def plot_threshold_years(ranking: "Ranking", *, lang: str = "en") -> Figure:
    """When each berth uses up its design allowance, with the 5 to 95 % range.

    Args:
        ranking: A port's ranking. A large port shows its 30 earliest berths.
        lang: `en` or `ja`.

    Returns:
        The figure.
    """
    _ = Words(lang)
    berths = sorted(ranking.berths, key=lambda berth: berth.threshold_year or 9999)[:_MOST_BERTHS]
    figure = new_figure(8, 1.7 + 0.28 * len(berths))
    axes = figure.subplots()
    for at, berth in enumerate(berths):
        end, span = berth.built + len(berth.curve) - 1, berth.threshold_year_range
        axes.hlines(
            at,
            span["q05"] or end,
            span["q95"] or end,
            color=BLUE,
            alpha=0.3,
            linewidth=8,
            label=_("5–95 % range that inspection could reveal"),
        )
        if berth.threshold_year is None:
            axes.plot(end, at, ">", color=GREY, label=_("Not crossed within its curve"))
        elif mended(berth, ranking.year):
            axes.plot(
                berth.threshold_year,
                at,
                "o",
                color=BLUE,
                markerfacecolor="white",
                label=_("Crossed, and since mended"),
            )
        else:
            axes.plot(berth.threshold_year, at, "o", color=BLUE, label=_("Threshold year"))
        if seismic_year := berth.seismic and berth.seismic["threshold_year"]:
            axes.plot(seismic_year, at, "D", color=RED, markersize=5, label=_("Seismic threshold year"))
    axes.axvline(ranking.year, color=INK, linestyle=":", label=_("Year judged, {year}", year=ranking.year))
    axes.set_yticks(range(len(berths)), [style.shorten(berth.name, 30) for berth in berths], fontsize=9)
    axes.set(ylim=(max(len(berths), 1) - 0.4, -0.6), xlabel=_("Year"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(True)
    subject = (
        _("threshold years")
        if len(berths) == len(ranking.berths)
        else _("the {count} earliest threshold years", count=len(berths))
    )
    figure.suptitle(heading(ranking, subject, _), x=0.01, ha="left")
    _legend(figure, axes)
    return figure


@chart
def plot_years_short(result: "Plan | Ranking", *, lang: str = "en") -> Figure:
    """The years in which each berth is under a limit, with nothing done and under a plan.

    Args:
        result: A plan, whose works are marked, or a ranking. A large port shows its first 30 berths.
        lang: `en` or `ja`.

    Returns:
        The figure.

    Raises:
        InputError: It is of format 1, which has no limits.
    """
    _, (ranking, plan) = Words(lang), (result.ranking, result) if isinstance(result, Plan) else (result, None)
    if not ranking.currency:
        raise InputError(Message("An earlier version made this result, which has no limits. Rank the port again."))
    berths, n_years = ranking.berths[:_MOST_BERTHS], plan.horizon_years if plan else _YEARS_SHOWN
    figure = new_figure(8, 1.8 + 0.28 * len(berths))
    axes, years = figure.subplots(), ranking.year + np.arange(n_years)
    for at, berth in enumerate(berths):
        age = ranking.year - berth.built
        under = np.less(berth.margin_curve[age : age + n_years], 0)
        idle = _short_in(plan, "none", berth) if plan and plan.policies else years[: len(under)][under]
        spans = [(year - 0.5, 1) for year in idle]
        label = _("Under a limit with nothing done")
        axes.broken_barh(spans, (at - 0.35, 0.7), color=_PALE_RED, linewidth=0.3, label=label)
        if spans := [(year - 0.5, 1) for year in (_short_in(plan, "planned", berth) if plan else ())]:
            label = _("Still under it with the plan")
            axes.broken_barh(spans, (at - 0.35, 0.7), color=_MIDDLE_RED, linewidth=0.3, label=label)
        for line in (x for x in (plan.restrictions if plan else ()) if x.file == berth.file and not x.until_works):
            span = line.from_year - 0.5, line.to_year - line.from_year + 1
            axes.broken_barh([span], (at - 0.35, 0.7), color=RED, label=_("Use is restricted"))
        works = [work for work in (plan.programme if plan else ()) if work.file == berth.file]
        for year in {work.year for work in works if work.year}:
            kinds = [kind for kind in _WORK_LOOKS if any((_kind(w), w.year) == (kind, year) for w in works)]
            for place, kind in enumerate(kinds):
                look, x = _WORK_LOOKS[kind], year + n_years / 90 * (place - (len(kinds) - 1) / 2)
                axes.plot(
                    x, at, look.marker, color=look.colour, markeredgecolor=INK, label=_.message(WORK_TITLES[kind])
                )
    axes.set_yticks(range(len(berths)), [style.shorten(berth.name, 30) for berth in berths], fontsize=9)
    axes.set(xlim=(years[0] - 1, years[-1] + 1), ylim=(max(len(berths), 1) - 0.4, -0.6), xlabel=_("Plan year"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(True)
    whole = len(berths) == len(ranking.berths)
    subject = _("the years under a limit") if whole else _("the {count} most urgent berths", count=len(berths))
    figure.suptitle(heading(ranking, subject, _), x=0.01, ha="left")
    _legend(figure, axes)
    return figure


def _short_in(plan: Plan, policy: str, berth: RankedBerth) -> list[int]:
    """The years in which a berth is short under a policy. A plan of format 2 has only its own β to tell by."""
    for line in (line for each in plan.policies if each.name == policy for line in each.berths):
        if line.file == berth.file:
            return list(line.short_in)
    outcomes = (each.beta for each in plan.outcomes if each.file == berth.file)
    short = [np.less(beta[name], case.limit_beta) for beta in outcomes for name, case in berth.cases.items()]
    return [plan.ranking.year + int(at) for at in np.flatnonzero(np.any(short, axis=0))]


def _kind(work: PolicyWork) -> str:
    if work.work.startswith("deck"):
        return "deck"
    return "survey" if work.work in SURVEYS else str(work.work)


def _legend(figure: Figure, axes: Axes) -> None:
    """Each label once."""
    entries = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=3, fontsize=9)


def money_axis(axis: Axis, title: str, currency: str, _: Words) -> None:
    """Label an axis of amounts."""
    in_yen = (_("thousand yen"), 1e3) if _.lang == "ja" else (_("million yen"), 1e6)
    unit, scale = in_yen if currency == "JPY" else (currency, 1.0)
    axis.set_label_text(_("{title} ({unit})", title=title, unit=unit) if unit else title)
    axis.set_major_formatter(FuncFormatter(lambda amount, _: amount_text(amount / scale)))


@chart
def plot_plan(plan: "Plan", *, lang: str = "en") -> Figure:
    """Each year's spending, by kind of work, against the budget.

    Args:
        plan: A port's plan.
        lang: `en` or `ja`.

    Returns:
        The figure.
    """
    _, figure = Words(lang), new_figure(8, 3.4)
    axes, years = figure.subplots(), np.array([line.year for line in plan.spending])
    below = np.zeros(len(years))
    for kind, look in _WORK_LOOKS.items():
        own = [work.by_year for work in plan.works if _kind(work) == kind]
        amounts = np.array([sum(by_year.get(year, 0.0) for by_year in own) for year in years])
        if (spent := amounts > 0).any():
            axes.bar(
                years[spent],
                amounts[spent],
                bottom=below[spent],
                color=look.colour,
                hatch=look.hatch,
                edgecolor=INK,
                linewidth=0.5,
                label=_.message(WORK_TITLES[kind]),
            )
            below += amounts
    others = np.array([sum(work.cost for work in plan.other_works if work.year == year) for year in years])
    if others.any():
        look_of_others: dict[str, Any] = {"color": "white", "edgecolor": GREY, "hatch": "\\\\", "linewidth": 0.5}
        axes.bar(
            years[others > 0], others[others > 0], bottom=below[others > 0], label=_("Other works"), **look_of_others
        )
        below += others
    budgets = [plan.budget if line.budget is None else line.budget for line in plan.spending]
    edges = np.r_[years, years[-1] + 1] - 0.5
    axes.stairs(budgets, edges, baseline=None, color=RED, linestyle="-.", label=_("Yearly budget"))
    if plan.programme_years < len(years):
        axes.axvspan(edges[plan.programme_years], edges[-1], color=GREY, alpha=0.12, linewidth=0, label=_("Forecast"))
    axes.set(xlim=(years[0] - 0.7, years[-1] + 0.7), ylim=(0, 1.12 * (max(*budgets, *below) or 1)))
    axes.set_xlabel(_("Plan year"))
    money_axis(axes.yaxis, _("Spending"), plan.ranking.currency, _)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(True, axis="y")
    figure.suptitle(heading(plan.ranking, _("the plan against its budget"), _, plan), x=0.01, ha="left")
    figure.legend(loc="outside lower center", ncols=4, fontsize=9)
    return figure


@chart
def plot_budget(plan: "Plan", *, lang: str = "en") -> Figure:
    """The berth-years under a limit that other yearly budgets would leave.

    Args:
        plan: A port's plan.
        lang: `en` or `ja`.

    Returns:
        The figure. Only the marked budgets were planned for.
    """
    _, figure = Words(lang), new_figure(8, 3.0)
    axes = figure.subplots()
    budgets = [point.budget for point in plan.budget_curve]
    short = [point.years_short for point in plan.budget_curve]
    axes.plot(budgets, short, "o:", color=BLUE, clip_on=False, label=_("Other budgets"))
    axes.plot(plan.budget, plan.totals.years_short, "D", color=RED, markersize=8, clip_on=False, label=_("This plan"))
    for years, budget in dict(zip(short, budgets, strict=True)).items():  # each figure once, or they would overlap
        axes.annotate(str(years), (budget, years), (5, 6), textcoords="offset points", fontsize=8)
    axes.set(xlim=(0, None), ylim=(0, 1.15 * max([*short, 1])), ylabel=_("Berth-years under a limit"))
    money_axis(axes.xaxis, _("Yearly budget"), plan.ranking.currency, _)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=5))
    axes.grid(True)
    axes.legend(fontsize=9)
    figure.suptitle(heading(plan.ranking, _("what a larger or smaller budget would do"), _, plan), x=0.01, ha="left")
    return figure
