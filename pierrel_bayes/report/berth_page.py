"""A berth's page. It shows a result of any format, leaving out what an older one does not hold."""

from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from pierrel_bayes.assessment.losses import loss_summary
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.report.charts import evidence, frame, piles, reliability
from pierrel_bayes.report.pages import image, render
from pierrel_bayes.report.reasons import berth_reason, grade_text

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment


def berth_article(result: "Assessment", lang: str, main_chart: Figure | None = None) -> str:
    """A berth's page, without the document round it. `main_chart` is its `plot_beta`, if that is drawn already."""
    facts = result.to_dict() | loss_summary(result.tree, int(result.now["age"]))
    plots: dict[str, Any] = {  # each is a function, or false where there is nothing to draw
        "cases": len(result.cases) > 1 and reliability.plot_cases,
        "seismic": result.seismic and reliability.plot_seismic_beta,
        "piles": (facts["piles"] or facts["blocks"]) and piles.plot_piles,
        "frame": frame.plot_frame,
        "thickness": evidence.plot_thickness,
        "updates": evidence.plot_updates,
        "timeline": result.timeline.sizes["stage"] > 2 and reliability.plot_timeline,
        "shares": reliability.plot_shares,
    }
    charts = {name: image(plot(result, lang=lang)) for name, plot in plots.items() if plot}
    charts["beta"] = image(main_chart or reliability.plot_beta(result, lang=lang))
    forces = {name: result.forces(name, weakest=True) for name in result.cases}
    reason = berth_reason(result)
    return render(
        "berth.html",
        lang,
        result=result,
        facts=facts,
        forces=forces,
        reason=reason,
        charts=charts,
        grade_text=grade_text,
        item_titles=ITEM_TITLES,
    )
