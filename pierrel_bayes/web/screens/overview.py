"""The port at a glance: what is due and why, the orders, and spending against the budget."""

import asyncio

from pierrel_bayes.berth.model import structures
from pierrel_bayes.report.charts.port import plot_plan
from pierrel_bayes.report.pages import image
from pierrel_bayes.web.screens.frame import Screen


async def show(screen: Screen, _of: str) -> None:
    """The chart comes after the rest, so that it holds nothing up."""
    lang = screen.desk.lang
    kinds = {structure.marked_by: structure.title for structure in structures()}
    await screen.live(lambda: screen.html("app_overview.html", kinds=kinds))

    async def spending() -> None:
        if plan := screen.port.plan:
            chart = await asyncio.to_thread(lambda: image(plot_plan(plan, lang=lang)))
            screen.html("app_spending.html", chart=chart)

    await screen.live(spending, depends_on=lambda: id(screen.port.plan))
