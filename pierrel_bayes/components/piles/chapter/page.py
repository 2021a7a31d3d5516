"""The pile frame's sections of a berth's chapter, in the order in which the calculation is checked.

They show a result of any format, leaving out what an older one does not hold.
"""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup
from matplotlib.figure import Figure

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.piles.calculation import governing_section
from pierrel_bayes.components.piles.chapter import calculation_charts, conditions, frame_chart, seismic_chart, workings
from pierrel_bayes.components.piles.result import as_wharf
from pierrel_bayes.report.charts import reliability
from pierrel_bayes.report.pages import image, render
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.chapter.conditions import works_history
from pierrel_bayes.steelwork.chapter.page import page_values


def pile_sections(result: Assessment, lang: str) -> str:
    """The sections, as HTML."""
    wharf = as_wharf(result)
    section = governing_section(wharf)
    plots: dict[str, Callable[..., Figure]] = {}
    if wharf.holds("share"):
        plots["shares"] = reliability.plot_shares
    if section:
        plots["fragility"] = partial(calculation_charts.plot_fragility, section=section)
    if wharf.seismic:
        plots["seismic"] = seismic_chart.plot_seismic_beta
    if wharf.berth.analysis.structure == "frame":
        plots["forces"] = calculation_charts.plot_forces
    return render(
        "piles.html",
        lang,
        **page_values(wharf, lang, plots),
        design_conditions=Markup(pile_conditions(wharf, lang)),
        forces={name: wharf.forces(name, weakest=True) for name in wharf.cases},
        section=section,
        workings=workings,
    )


def pile_conditions(result: Assessment, lang: str) -> str:
    """The first of them: the frame, its design conditions and its works."""
    wharf = as_wharf(result)
    return render(
        "piles_conditions.html",
        lang,
        result=wharf,
        drawing=image(frame_chart.plot_frame(wharf, lang=lang)),
        singles=conditions.single_tables(wharf.berth, Words(lang)),
        lists=list(conditions.list_tables(wharf.berth, Words(lang))),
        history=works_history(wharf.berth),
    )
