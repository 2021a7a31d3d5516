"""Why the piles stand where they do in each of their checks. Each text is a Message."""

from typing import NamedTuple

from pierrel_bayes.core.checks import Location
from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.support.messages import Message, sentences


class CaseFigures(NamedTuple):
    """A load case's title, its β now, its limit and its governing place, as text."""

    case: str
    beta: str
    limit: str
    place: str


def case_reason(cause: str, figures: CaseFigures, *, due_year: int | None, year: int, last_year: int) -> str:
    """What an assumption gives is never worded as something seen."""
    values = figures._asdict()
    if due_year is None:
        return Message(
            "β stays over its limits to {year}: {case} is nearest, with β {beta} against {limit} at {place}.",
            year=last_year,
            **values,
        )
    if cause == "as_built" and due_year == year:
        return Message(
            "It was already under its limit as built. In {case}, β is now {beta} against {limit} at {place}.", **values
        )
    if cause not in ("rust", "as_built"):
        return sentences([doubt_text(cause), _forecast(figures, due_year, year)])
    if due_year == year:
        return Message("It has rusted under its limit: in {case}, β is {beta} against {limit} at {place}.", **values)
    return Message(
        "β falls under its limit in {year}, at {place}: in {case}, it is now {beta} against {limit}.",
        year=due_year,
        **values,
    )


def doubt_text(cause: str) -> str:
    """Why the loss at the governing place is a guess."""
    return {
        "unsurveyed": Message("It has no survey."),
        "unread_zone": Message("No survey has read the place that governs."),
        "old_survey": Message("The place that governs was last read too long ago to count."),
        "poor_fit": Message("The fit to its records is poor."),
    }[cause]


def _forecast(figures: CaseFigures, due_year: int, year: int) -> str:
    if due_year == year:
        return Message(
            "It may be under its limit: on assumed corrosion, β in {case} is {beta} against {limit} at {place}.",
            **figures._asdict(),
        )
    return Message(
        "Assumed corrosion would take it under its limit in {year}, at {place}: in {case}, β is now {beta} "
        "against {limit}.",
        year=due_year,
        **figures._asdict(),
    )


def extent_text(extent: str, *, count: int, total: int, year: int) -> str:
    """How many piles come under a limit."""
    if extent == "few":
        return Message(
            "The trouble is a few piles: about {count} of {total} by {year}.", count=count, total=total, year=year
        )
    return Message(
        "The trouble is the whole berth: about {count} of {total} piles by {year}.", count=count, total=total, year=year
    )


def ratio_text(ratio: float) -> str:
    """A stress ratio. Past 10 the figure says only that little wall is left."""
    return "> 10" if ratio > 10 else f"{ratio:.2f}"


def code_check_text(ratio: float, case_title: str, *, ever_met: bool) -> str:
    """The standard's own verdict, in the year that is judged."""
    values = {"ratio": ratio_text(ratio), "case": case_title}
    if ratio <= 1:
        return Message("It passes the code check (greatest ratio {ratio}, in {case}).", **values)
    if ever_met:
        return Message("It now fails the code check (ratio {ratio}, in {case}).", **values)
    return Message("It has never passed the code check (the ratio is now {ratio}, in {case}).", **values)


def holing_reason(place: Location, due_year: int | None, doubt: str | None) -> str:
    """Where and when a ring is forecast to be holed."""
    if due_year is None:
        return Message("No ring is forecast to be holed.")
    if doubt is None:
        return Message("A ring is forecast to be holed by {year}, at {place}.", year=due_year, place=place_text(place))
    forecast = Message(
        "Assumed corrosion would hole a ring by {year}, at {place}.", year=due_year, place=place_text(place)
    )
    return sentences([doubt_text(doubt), forecast])
