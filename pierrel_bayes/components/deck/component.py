"""The deck as a component. Each method imports what it needs, since most results have no deck."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.component import Component, Judgement, Part
from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.assessment.upkeep import Upkeep
    from pierrel_bayes.components.deck.forecast import DeckForecast
    from pierrel_bayes.inference.model import BerthModel
    from pierrel_bayes.planning.terms import Terms


class Deck(Component):
    """A wharf's reinforced concrete. It is assessed if it is described, cored or graded."""

    name = "deck"
    title = Message("the deck")

    def is_in(self, berth: Berth) -> bool:
        return isinstance(berth, Wharf)

    def input_warnings(self, berth: Berth, inputs: "Inputs") -> list[str]:
        from pierrel_bayes.components.deck.cautions import deck_warnings, is_assessed

        wharf = require_wharf(berth)
        return deck_warnings(wharf, inputs.records) if is_assessed(wharf, inputs.records) else []

    def model_types(self, berth: Berth) -> "Sequence[type[BerthModel]]":
        from pierrel_bayes.components.deck.model import DeckModel

        return [DeckModel]

    def model(self, name: str, job: "Job") -> "BerthModel":
        from pierrel_bayes.components.deck.model import DeckModel

        return DeckModel(require_wharf(job.berth), job.inputs.records)

    def assess(self, job: "Job") -> Part:
        from pierrel_bayes.components.deck.assess import assess_deck

        return assess_deck(job)

    def _forecast(self, result: "Assessment") -> "DeckForecast | None":
        if self.name not in result.tree.children:
            return None
        from pierrel_bayes.components.deck.forecast import DeckForecast

        return DeckForecast(result)

    def judge(self, result: "Assessment") -> Judgement:
        if (deck := self._forecast(result)) is None:
            return Judgement(
                unchecked=[Message("The deck was not assessed: it has no concrete, cores or grades given.")]
            )
        from pierrel_bayes.components.deck.checks import judge_deck

        return judge_deck(deck)

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        if (deck := self._forecast(result)) is None:
            return super().upkeep(result, terms)
        from pierrel_bayes.components.deck.upkeep import DeckUpkeep

        return DeckUpkeep(result.checks_of(self, terms.rule), terms, deck)

    def details(self, result: "Assessment") -> dict[str, Any]:
        if (deck := self._forecast(result)) is None:
            return {}
        from pierrel_bayes.components.deck.summary import deck_summary

        return {self.name: deck_summary(deck)}

    def summary(self, result: "Assessment") -> list[str]:
        if (deck := self._forecast(result)) is None:
            return []
        from pierrel_bayes.components.deck.summary import deck_sentences

        return deck_sentences(deck)

    def chapter(self, result: "Assessment", lang: str) -> str:
        if (deck := self._forecast(result)) is None:
            return ""
        from pierrel_bayes.components.deck.chapter.page import deck_sections

        return deck_sections(deck, lang)


COMPONENT = Deck()
