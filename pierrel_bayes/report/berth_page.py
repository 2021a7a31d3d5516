"""A berth's chapter: its verdict with its checks and findings, and then each component's own sections."""

from typing import Any

from markupsafe import Markup

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.report.charts.reliability import plot_beta
from pierrel_bayes.report.class_words import grade_text
from pierrel_bayes.report.pages import image, render
from pierrel_bayes.report.warnings import about_what_decides


def berth_article(result: Assessment, lang: str) -> str:
    """A berth's chapter, without the document round it."""
    sections = [Markup(component.chapter(result, lang)) for component in result.components]
    return render("berth.html", lang, **verdict_values(result), sections=sections)


def verdict_values(result: Assessment) -> dict[str, Any]:
    """What `berth_verdict.html` is filled with."""
    return {
        "members": result.berth.members,
        "result": result,
        "grade_text": grade_text,
        "item_titles": ITEM_TITLES,
        "warnings": about_what_decides(result),
    }


def notebook_html(result: Assessment) -> str:
    """What Jupyter shows for a result."""
    return render("notebook.html", "en", members=result.berth.members, result=result, chart=image(plot_beta(result)))
