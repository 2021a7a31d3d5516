"""A berth's page."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from pierrel_bayes.report.charts import evidence, frame, reliability
from pierrel_bayes.report.pages import image, render

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment


def berth_article(result: "Assessment", lang: str, main_chart: Figure | None = None) -> str:
    """A berth's page, without the document round it."""
    plots = {
        "frame": frame.plot_frame,
        "thickness": evidence.plot_thickness,
        "updates": evidence.plot_updates,
        "shares": reliability.plot_shares,
    }
    if result.timeline.sizes["stage"] > 2:
        plots["timeline"] = reliability.plot_timeline
    if result.seismic:
        plots["seismic"] = reliability.plot_seismic_beta
    charts = {name: image(plot(result, lang=lang)) for name, plot in plots.items()}
    charts["beta"] = image(main_chart or reliability.plot_beta(result, lang=lang))
    return render("berth.html", lang, result=result, facts=result.to_dict(), forces=result.forces(), charts=charts)
