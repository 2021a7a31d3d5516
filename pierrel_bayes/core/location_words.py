"""A location in words."""

from pierrel_bayes.core.checks import Location
from pierrel_bayes.support.messages import Message, listed, term


def place_text(place: Location) -> str:
    """The block, the pile or the row, and the zone, as far as they are known."""
    parts: list[str] = []
    if place.pile:
        parts.append(Message("pile {pile} (row {row})", pile=place.pile, row=place.row))
    elif place.row:
        parts.extend(filter(None, (place.block, Message("row {row}", row=place.row))))
    if place.part:
        parts.extend(filter(None, (place.block, term(place.part))))
    if place.zone:
        parts.append(term(place.zone))
    return listed(*parts)
