"""The port's part of the report: its page, and the files beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.report import pages, sheets
from pierrel_bayes.report.words import Words

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.planning import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

_SPARK_WIDTH, _SPARK_HEIGHT, _SPARK_SPAN = 100, 28, 2.0


def write_port_part(ranking: "Ranking", plan: "Plan | None", links: Sequence[str], out: Path, lang: str) -> str:
    """Write the port's tables and main chart into `out`, and return its article. `links` leads to each berth's."""
    from pierrel_bayes.report.charts import port
    from pierrel_bayes.report.style import save_figure

    _, charts = Words(lang), {}
    sheets.write_tables(sheets.port_tables(ranking, plan, _), out, "port", _)
    if ranking.berths:
        years = port.plot_threshold_years(ranking, lang=lang)
        save_figure(years, out / "port-threshold-years.png")
        charts["years"] = pages.image(years)
    if plan is not None:
        charts["plan"] = pages.image(port.plot_plan(plan, lang=lang))
    return pages.render("port.html", lang, ranking=ranking, plan=plan, links=links, charts=charts, spark=_spark)


def _spark(berth: dict[str, Any], year: int) -> dict[str, Any]:
    """A small curve by age, drawn about the threshold."""

    def height(beta: float) -> float:
        return _SPARK_HEIGHT / 2 * (1 - min(max((beta - berth["threshold_beta"]) / _SPARK_SPAN, -0.95), 0.95))

    points = " ".join(f"{age},{height(beta):.1f}" for age, beta in enumerate(berth["curve"]) if age % 2 == 0)
    return {"points": points, "now": year - berth["built"], "width": _SPARK_WIDTH, "height": _SPARK_HEIGHT}
