"""A berth's chapter: its verdict with its checks and findings, and then each component's own sections."""

from markupsafe import Markup

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.report.charts.reliability import plot_beta
from pierrel_bayes.report.class_words import grade_text
from pierrel_bayes.report.pages import image, render


def berth_article(result: Assessment, lang: str) -> str:
    """A berth's chapter, without the document round it."""
    sections = [Markup(component.chapter(result, lang)) for component in result.components]
    return render(
        "berth.html",
        lang,
        members=result.berth.members,
        result=result,
        sections=sections,
        grade_text=grade_text,
        item_titles=ITEM_TITLES,
    )


def notebook_html(result: Assessment) -> str:
    """What Jupyter shows for a result."""
    return render("notebook.html", "en", members=result.berth.members, result=result, chart=image(plot_beta(result)))
