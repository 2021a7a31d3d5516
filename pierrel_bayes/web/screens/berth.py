"""One berth's condition: its verdict, β by year, its piles, its other parts, and what the records changed."""

import asyncio
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from markupsafe import Markup
from nicegui import ui

from pierrel_bayes.assessment.result import load_result
from pierrel_bayes.report import pages
from pierrel_bayes.report.berth_page import verdict_values
from pierrel_bayes.report.charts.reliability import plot_beta, plot_cases
from pierrel_bayes.report.work_words import zones_text
from pierrel_bayes.steelwork.chapter.evidence_charts import plot_thickness, plot_updates
from pierrel_bayes.steelwork.chapter.pile_charts import plot_pile
from pierrel_bayes.steelwork.measured import measured_walls
from pierrel_bayes.steelwork.pile_states import URGENCY_TITLES, pile_states
from pierrel_bayes.steelwork.result import SteelAssessment, as_steel
from pierrel_bayes.web.screens.frame import Screen


async def show(screen: Screen, file: str) -> None:
    """It is drawn again only when the berth's own result changes."""
    screen.berth_heading(file)
    await screen.live(lambda: screen.html("app_berth_state.html", file=file))

    async def condition() -> None:
        if stored := result_file(screen, file):
            waiting = ui.label(screen.words("Drawing the charts")).classes("note")
            html = await asyncio.to_thread(_condition, stored, screen.port.year, screen.desk.lang)
            waiting.delete()
            screen.show(html, lambda data: _show_pile(screen, stored, int(data["pile"])))

    await screen.live(condition, depends_on=lambda: screen.port.ranked(file))


def result_file(screen: Screen, file: str) -> Path | None:
    """Where a berth's latest result is, if it has one."""
    ranked = screen.port.ranked(file)
    stored = screen.port.out / ranked.result if ranked else None
    return stored if stored and stored.is_file() else None


def stored_result(stored: Path, year: int) -> SteelAssessment:
    """The result in a file. New prices or a year of retirement are stored under the same name."""
    return _loaded(stored, stored.stat().st_mtime_ns, year)


@lru_cache(4)
def _loaded(stored: Path, _changed_ns: int, year: int) -> SteelAssessment:
    return as_steel(load_result(stored).in_year(year))


def _condition(stored: Path, year: int, lang: str) -> str:
    return _drawn(stored_result(stored, year), lang)


@lru_cache(4)
def _drawn(result: SteelAssessment, lang: str) -> str:
    plots = {"beta": plot_beta, "thickness": plot_thickness, "updates": plot_updates}
    if len(result.cases_of_members) > 1:
        plots["cases"] = plot_cases
    numbered = list(enumerate(pile_states(result)))
    blocks = {
        block: [list(row) for _, row in groupby(own, lambda pair: pair[1].place.row)]
        for block, own in groupby(numbered, lambda pair: pair[1].place.block)
    }
    return pages.render(
        "app_berth.html",
        lang,
        **verdict_values(result),
        charts={name: pages.image(plot(result, lang=lang)) for name, plot in plots.items()},
        blocks=blocks,
        urgency_titles=URGENCY_TITLES,
        other_parts=[Markup(component.chapter(result, lang)) for component in result.components[1:]],
    )


async def _show_pile(screen: Screen, stored: Path, number: int) -> None:
    def drawn() -> tuple[str, str]:
        result = stored_result(stored, screen.port.year)
        state = pile_states(result)[number]
        place = state.place
        html = pages.render(
            "app_pile.html",
            screen.desk.lang,
            members=result.berth.members,
            result=result,
            state=state,
            zone_titles=zones_text,
            walls=[wall for wall in measured_walls(result) if (wall.row, wall.pile) == (place.row, place.name)],
            findings=[x for x in result.findings if (x.location.row, x.location.pile) == (place.row, place.name)],
            chart=pages.image(plot_pile(result, place, lang=screen.desk.lang)),
        )
        return place.name, html

    name, html = await asyncio.to_thread(drawn)
    with screen.dialog(name):
        screen.show(html)
