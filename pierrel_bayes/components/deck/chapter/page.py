"""The deck's section of a berth's chapter."""

from pierrel_bayes.berth.concrete import Concrete
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.components.deck.chapter.charts import core_fits, plot_cores, plot_grades
from pierrel_bayes.components.deck.checks import graded_a
from pierrel_bayes.components.deck.forecast import DeckForecast
from pierrel_bayes.components.deck.summary import deck_sentences
from pierrel_bayes.report.pages import image, render

_CORES_IN_A_CHART = 9


def deck_sections(deck: DeckForecast, lang: str) -> str:
    """The section, as HTML."""
    cores = core_fits(deck)
    batches = [cores[start : start + _CORES_IN_A_CHART] for start in range(0, len(cores), _CORES_IN_A_CHART)]
    return render(
        "deck.html",
        lang,
        result=deck.result,
        deck=deck,
        concrete=deck.berth.concrete or Concrete(),
        said=deck_sentences(deck),
        graded_a=graded_a(deck),
        item_titles=ITEM_TITLES,
        cores=cores,
        grades_chart=image(plot_grades(deck, lang=lang)),
        core_charts=[image(plot_cores(deck, batch, lang=lang)) for batch in batches],
    )
