"""Charts of one berth's β."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pierrel_bayes.report import style
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.phrases import beta_text

if TYPE_CHECKING:
    from pierrel_bayes.assessment.case_result import CaseResult
    from pierrel_bayes.assessment.result import Assessment

_LOWEST_SHOWN = -1.0


def of_block(subject: str, block: str, _: Words) -> str:
    """A chart's subject, with the block that it shows."""
    return _("{block}, {place}", block=block, place=subject) if block else subject


def heading(result: "Assessment", subject: str, _: Words) -> str:
    """A chart's title. It carries the marks that must go wherever the chart goes."""
    marks = [_("synthetic")] * result.berth.synthetic + [_("POOR FIT: do not rely on it")] * result.flagged
    return f"{style.shorten(result.name, 44)}{_(': ')}{subject}" + (f" ({', '.join(marks)})" if marks else "")


def frame_the_years(axes: Axes, result: "Assessment", shown: np.ndarray, _: Words, threshold: float) -> None:
    """Limits, labels, the threshold and the year judged; `shown` is the curves, as curve × age."""
    years = result.curves["year"].to_numpy()
    low = min(max(shown.min() - 0.2, _LOWEST_SHOWN), threshold - 0.5)
    axes.set(xlim=(years[0], years[-1]), ylim=(low, max(shown.max(), threshold) + 0.4))
    axes.set(xlabel=_("Year"), ylabel=_("Reliability index β"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(True)
    axes.axhline(threshold, color=RED, linestyle="-.", label=_("Threshold {beta}", beta=beta_text(threshold)))
    axes.axvline(result.year, color=INK, linewidth=0.9, linestyle=":", label=_("Year judged, {year}", year=result.year))


@chart
def plot_beta(result: "Assessment", *, lang: str = "en") -> Figure:
    """Berthing's β by year, with its range, the limit, the threshold, the year judged, surveys and the design curve.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.
    """
    _, curves, figure = Words(lang, result.berth.members), result.curves, new_figure(8, 4.8)
    axes, years = figure.subplots(), curves["year"].to_numpy()
    beta, low, high, design = (curves[name].to_numpy() for name in ("beta", "beta_low", "beta_high", "design"))
    axes.plot(years, beta, color=BLUE, linewidth=2.4, label=_("β of the berth"), zorder=3)
    axes.fill_between(
        years, low, high, color=BLUE, alpha=0.15, linewidth=0, label=_("5–95 % range that inspection could reveal")
    )
    axes.plot(years, design, color=GREY, linestyle="--", label=_("On design assumptions"))
    frame_the_years(
        axes, result, np.array([beta, design, low, np.minimum(high, beta.max() + 1)]), _, result.threshold_beta
    )
    if result.limit_beta != result.threshold_beta:
        axes.axhline(
            result.limit_beta, color=INK, linewidth=1.2, label=_("Limit {beta}", beta=beta_text(result.limit_beta))
        )
        bottom, top = axes.get_ylim()
        axes.set_ylim(min(bottom, result.limit_beta - 0.5), max(top, result.limit_beta + 0.4))
    if (bounded := curves["beta_bound"].to_numpy() == 1).any():
        axes.plot(years[bounded], beta[bounded], "^", color=BLUE, markevery=3, label=_("Lower bound only"))
    if surveys := result.fact("survey_years"):
        axes.plot(
            surveys,
            [0.025] * len(surveys),
            "v",
            color=INK,
            transform=axes.get_xaxis_transform(),
            label=_("Thickness survey"),
        )
    if (crossing := result.threshold_year) is not None:
        label = _("Under the threshold from {year}", year=crossing)
        axes.plot(
            crossing,
            result.threshold_beta,
            "o",
            color=RED,
            markersize=8,
            markerfacecolor="white",
            markeredgewidth=2,
            label=label,
            zorder=4,
            clip_on=False,
        )
    axes.set_title(
        _("First yield of a pile in one berthing of the design ship; not an annual figure"), fontsize=9, color=GREY
    )
    figure.suptitle(heading(result, _("β by year"), _), x=0.01, ha="left")
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return figure


@chart
def plot_cases(result: "Assessment", *, lang: str = "en") -> Figure:
    """Each load case's β by year against its own limit, with the one that governs marked.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure, with a panel for each case.
    """
    _, count = Words(lang, result.berth.members), len(result.cases_of_members)
    n_columns = min(count, 2)
    n_lines = -(-count // n_columns)
    figure = new_figure(8, 1.2 + 2.5 * n_lines)
    for index, case in enumerate(result.cases_of_members.values(), 1):
        governs = count > 1 and case.name == result.governing_case
        _draw_case(figure.add_subplot(n_lines, n_columns, index), case, governs, _)
    handles = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    note = _("Each β is for one occurrence of its load. Compare it with its own limit, not with another case.")
    figure.suptitle(heading(result, _("β in each load case"), _), x=0.01, ha="left")
    figure.legend(
        handles.values(), handles, loc="outside lower center", ncols=3, fontsize=9, title=note, title_fontsize=9
    )
    return figure


def _draw_case(axes: Axes, case: "CaseResult", governs: bool, _: Words) -> None:
    years, beta, low, high = (case.curves[name].to_numpy() for name in ("year", "beta", "beta_low", "beta_high"))
    axes.plot(years, beta, color=BLUE, linewidth=2.2, label=_("β of the berth"), zorder=3)
    axes.fill_between(
        years, low, high, color=BLUE, alpha=0.15, linewidth=0, label=_("5–95 % range that inspection could reveal")
    )
    if (bounded := case.curves["beta_bound"].to_numpy() == 1).any():
        axes.plot(years[bounded], beta[bounded], "^", color=BLUE, markevery=5, label=_("Lower bound only"))
    axes.axhline(case.limit_beta, color=INK, linewidth=1.2, label=_("Limit"))
    axes.axvline(case.year, color=INK, linewidth=0.9, linestyle=":", label=_("Year judged, {year}", year=case.year))
    standing = _("Limit {beta}", beta=beta_text(case.limit_beta))
    if case.limit_year == case.year:
        standing += "\n" + _("Already under the limit")
    elif case.limit_year is not None:
        ring: dict[str, Any] = {
            "markersize": 8,
            "markerfacecolor": "white",
            "markeredgewidth": 2,
            "zorder": 4,
            "clip_on": False,
        }
        axes.plot(case.limit_year, case.limit_beta, "o", color=RED, **ring)
        standing += "\n" + _("Under the limit from {year}", year=case.limit_year)
    bottom = min(max(low.min() - 0.2, _LOWEST_SHOWN), case.limit_beta - 0.5)
    axes.set(xlim=(years[0], years[-1]), ylim=(bottom, max(beta.max(), case.limit_beta) + 0.6), ylabel="β")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(True)
    name = _("{case}: governs", case=case.case.title) if governs else _(case.case.title)
    axes.set_title(name[0].upper() + name[1:], fontsize=10, color=RED if governs else INK)
    axes.set_title(standing, loc="right", fontsize=8, color=GREY)


@chart
def plot_timeline(result: "Assessment", *, lang: str = "en") -> Figure:
    """β as it was known at design, after construction and after each survey.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.
    """
    _, timeline, figure = Words(lang, result.berth.members), result.timeline, new_figure(8, 4.4)
    axes, years, beta = figure.subplots(), timeline["year"].to_numpy(), timeline["beta"].to_numpy().T
    known_in, kinds = timeline["known_in"].to_numpy(), timeline["kind"].to_numpy()
    for stage, (kind, year) in enumerate(zip(kinds, known_in, strict=True)):
        label = {"design": _("At design"), "construction": _("After construction")}.get(kind) or _(
            "After the {year} survey", year=year
        )
        last, start = stage == len(kinds) - 1, min(year - years[0], len(years) - 1)
        axes.plot(
            years[start:],
            beta[stage, start:],
            color=BLUE if last else (GREY, *style.PALETTE[1:5])[stage % 5],
            linestyle="-" if last else style.LINE_STYLES[1 + stage % 5],
            linewidth=2.4 if last else 1.5,
            marker=style.MARKERS[stage % 6],
            markevery=[0],
            label=label,
        )
    frame_the_years(axes, result, beta, _, result.threshold_beta)
    axes.set_title(heading(result, _("β as it was known at each date"), _))
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)
    return figure


@chart
def plot_shares(result: "Assessment", *, lang: str = "en") -> Figure:
    """The share of the uncertainty owed to steel, corrosion, ground and ships, by year.

    Args:
        result: A berth's assessment.
        lang: `en` or `ja`.

    Returns:
        A Matplotlib figure.
    """
    _, shares, figure = Words(lang, result.berth.members), result.curves["share"], new_figure(8, 3.2)
    axes, years = figure.subplots(), result.curves["year"].to_numpy()
    labels = [
        f"{_.term(source.item())} {float(result.now['share'].sel(source=source)):.0%}" for source in shares["source"]
    ]
    colours = style.SKY, style.ORANGE, style.GREEN, style.PALE
    axes.stackplot(
        years,
        shares.to_numpy().T,
        labels=labels,
        colors=colours,
        hatch=["//", "", "\\\\", ""],
        edgecolor=GREY,
        linewidth=0.5,
    )
    axes.axvline(result.year, color=INK, linestyle=":")
    axes.set(xlim=(years[0], years[-1]), ylim=(0, 1), xlabel=_("Year"), ylabel=_("Share of the variance"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title(heading(result, _("what drives the uncertainty"), _))
    figure.legend(loc="outside right center", title=_("In {year}", year=result.year), reverse=True, handleheight=1.8)
    return figure
