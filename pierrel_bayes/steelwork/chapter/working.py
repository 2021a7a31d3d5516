"""One line of a calculation that a checker can follow."""

from typing import NamedTuple


class Working(NamedTuple):
    """One line of a calculation. `figures` is the formula with its numbers put in, and is empty for a given value."""

    quantity: str
    formula: str
    figures: str
    value: str
    unit: str
    source: str


def figure_text(value: float, places: int) -> str:
    """A number to at most so many places, with a true minus sign."""
    text = f"{value:,.{places}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")
