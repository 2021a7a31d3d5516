"""The deck's forecast as plain data, and in a few sentences."""

from typing import Any

from pierrel_bayes.components.deck.checks import GRADED_A, graded_a, grounds_of
from pierrel_bayes.components.deck.forecast import DeckForecast
from pierrel_bayes.components.deck.model import DECK
from pierrel_bayes.support.messages import Message


def due_year(deck: DeckForecast) -> int | None:
    """The first year in which its forecast, or a grade that stands, makes the berth due."""
    return min(filter(None, map(deck.result.limit_year_of, (DECK, GRADED_A.name))), default=None)


def deck_summary(deck: DeckForecast) -> dict[str, Any]:
    """The key `deck` of a berth's JSON."""
    parts = [
        {"block": x.block or None, "item": x.item, "limit_year": deck.limit_year(x.chosen), **deck.to_dict(x.chosen)}
        for x in deck.parts
    ]
    return {
        "rests_on": grounds_of(deck).rests_on,
        "diffusion_cm2_year": deck.diffusion_cm2_year,
        "limit_year": due_year(deck),
        **deck.to_dict(),
        "graded_a": graded_a(deck),
        "parts": parts,
    }


def deck_sentences(deck: DeckForecast) -> list[str]:
    """When rust starts, and when the deck is due."""
    start_year = deck.start_year()["median"]
    year = due_year(deck)
    grounds = grounds_of(deck).text
    if start_year is None:
        rusting = Message("In a typical member of the deck, the salt never starts rust.")
    else:
        rusting = Message("In a typical member of the deck, rust starts in about {year}.", year=start_year)
    if year is None:
        return [rusting, Message("It is not due by {year} ({grounds}).", year=deck.result.last_year, grounds=grounds)]
    return [rusting, Message("The deck is due in {year} ({grounds}).", year=year, grounds=grounds)]
