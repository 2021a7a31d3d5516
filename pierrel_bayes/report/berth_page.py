"""A berth's chapter: its verdict, and then the calculation in the order in which it is checked.

It shows a result of any format, leaving out what an older one does not hold.
"""

from typing import Any

from matplotlib.figure import Figure

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.components.piles.calculation import governing_section, measured_walls
from pierrel_bayes.report import conditions, workings
from pierrel_bayes.report.charts import calculation, evidence, frame, piles, reliability
from pierrel_bayes.report.pages import image, render
from pierrel_bayes.report.reasons import berth_reason, grade_text


def berth_article(result: Assessment, lang: str, main_chart: Figure | None = None) -> str:
    """A berth's chapter, without the document round it. `main_chart` is its `plot_beta`, if that is drawn already."""
    facts, section = result.to_dict(), governing_section(result)
    plots: dict[str, Any] = {  # each is a function, or false where there is nothing to draw
        "cases": len(result.cases) > 1 and reliability.plot_cases,
        "seismic": result.seismic and reliability.plot_seismic_beta,
        "piles": (facts["piles"] or facts["blocks"]) and piles.plot_piles,
        "frame": frame.plot_frame,
        "forces": result.berth.analysis.structure == "frame" and calculation.plot_forces,
        "thickness": evidence.plot_thickness,
        "updates": evidence.plot_updates,
        "timeline": result.timeline.sizes["stage"] > 2 and reliability.plot_timeline,
        "shares": reliability.plot_shares,
    }
    charts = {name: image(plot(result, lang=lang)) for name, plot in plots.items() if plot}
    charts["beta"] = image(main_chart or reliability.plot_beta(result, lang=lang))
    if section:
        charts["fragility"] = image(calculation.plot_fragility(result, section, lang=lang))
    return render(
        "berth.html",
        lang,
        result=result,
        facts=facts,
        forces={name: result.forces(name, weakest=True) for name in result.cases},
        section=section,
        walls=measured_walls(result),
        reason=berth_reason(result),
        charts=charts,
        conditions=conditions,
        workings=workings,
        grade_text=grade_text,
        item_titles=ITEM_TITLES,
    )


def notebook_html(result: Assessment) -> str:
    """What Jupyter shows for a result."""
    facts, reason = result.to_dict(), berth_reason(result)
    return render("notebook.html", "en", facts=facts, reason=reason, chart=image(reliability.plot_beta(result)))
