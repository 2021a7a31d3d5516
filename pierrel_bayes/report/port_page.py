"""The port's part of the report: its chapters, and the files beside it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.report import class_words, pages, policy_words, port_sentences, sheets, work_words
from pierrel_bayes.report.change_words import change_text
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.work_sheets import write_work_sheets
from pierrel_bayes.report.workbook import Tables, write_tables

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

_CHAPTERS = "port_summary.html", "port_ranking.html", "port_plan.html"
_SPARK_WIDTH, _SPARK_HEIGHT, _SPARK_SPAN = 100, 28, 2.0
_RATIO_SPAN = 0.4  # the same span, for a stress ratio


class Spark(NamedTuple):
    """A small curve in a table: its SVG points, and where along it the year judged lies."""

    points: str
    now: float
    width: int = _SPARK_WIDTH
    height: int = _SPARK_HEIGHT


def write_port_part(
    ranking: "Ranking", plan: "Plan | None", links: Sequence[str], checks: Sequence[Tables], out: Path, lang: str
) -> list[str]:
    """Write the port's tables and main charts into `out`, and return its chapters.

    `links` leads to each berth's chapter, and `checks` has each berth's tables for the checker.
    """
    from pierrel_bayes.report.charts import policies, port
    from pierrel_bayes.report.style import save_figure

    _ = Words(lang)
    figures = {}
    if ranking.berths:
        figures["years"] = port.plot_threshold_years(ranking, lang=lang)
        save_figure(figures["years"], out / "port-threshold-years.png")
    if ranking.berths and ranking.rule != "design_life":
        figures["years"] = port.plot_years_short(plan or ranking, lang=lang)
        save_figure(figures["years"], out / "port-years-short.png")
    if plan is not None:
        figures["plan"] = port.plot_plan(plan, lang=lang)
        if plan.least_budget and plan.budget_curve:
            figures["budget"] = port.plot_budget(plan, lang=lang)
    if plan is not None and plan.policies:
        figures["policies"] = policies.plot_policies(plan, lang=lang)
        save_figure(figures["policies"], out / "port-policies.png")
    pictures = {"policies": out / "port-policies.png"} if "policies" in figures else {}
    write_tables(sheets.port_tables(ranking, plan, checks, _), out, "port", _, pictures)
    write_work_sheets(plan.programme if plan else (), out, lang)
    render = partial(
        pages.render,
        lang=lang,
        ranking=ranking,
        plan=plan,
        links={berth.file: link for berth, link in zip(ranking.berths, links, strict=True)},
        charts={name: pages.image(figure) for name, figure in figures.items()},
        changes=[(x.name, text) for x in ranking.changes if (text := change_text(x, ranking.currency))],
        spark=partial(_spark, ranking),
        money=lambda amount: _.message(work_words.money_text(amount, ranking.currency)),
        say=Words(lang, with_eras=True).message,
        port_sentences=port_sentences,
        policy_words=policy_words,
        class_words=class_words,
        work_words=work_words,
    )
    return [render(name) for name in (_CHAPTERS if plan else _CHAPTERS[:-1])]


def _spark(ranking: "Ranking", berth: RankedBerth) -> Spark:
    """A small curve by age of the least margin over the limits, or over the threshold."""
    margin = np.array(berth.margin_curve) * (_SPARK_SPAN / _RATIO_SPAN if ranking.rule == "code_check" else 1)
    height = _SPARK_HEIGHT / 2 * (1 - np.clip(margin / _SPARK_SPAN, -0.95, 0.95))
    per_year = _SPARK_WIDTH / (len(height) - 1)
    points = " ".join(f"{age * per_year:.4g},{height[age]:.1f}" for age in range(0, len(height), 2))
    return Spark(points, now=(ranking.year - berth.built) * per_year)
