"""How the visual grades of members, a to d, become those of items and of the facility, A to D."""

from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Field

from pierrel_bayes.berth.base import Number, Table, Whole
from pierrel_bayes.support.messages import Message

Item = Literal[
    "pile_steel",
    "prestressed_deck",
    "face_line",
    "apron",
    "deck_underside",
    "deck_top",
    "slab",
    "beam",
    "coating",
    "cathodic_protection",
    "ramp",
    "fender",
    "bollard",
    "kerb",
    "ladder",
]
ITEMS: tuple[Item, ...] = get_args(Item)
ITEM_TITLES = {
    "pile_steel": Message("pile steel"),
    "prestressed_deck": Message("prestressed deck"),
    "face_line": Message("face line"),
    "apron": Message("apron"),
    "deck_underside": Message("underside of the deck"),
    "deck_top": Message("top and sides of the deck"),
    "slab": Message("slabs"),
    "beam": Message("beams"),
    "coating": Message("coatings and linings"),
    "cathodic_protection": Message("cathodic protection"),
    "ramp": Message("access ramps"),
    "fender": Message("fenders"),
    "bollard": Message("bollards"),
    "kerb": Message("kerbs"),
    "ladder": Message("ladders"),
}
# The item under which an engineer gives the whole facility its A to D.
FACILITY = "facility"
_CLASSES = dict(zip(ITEMS, (1,) * 4 + (2,) * 7 + (3,) * 4, strict=True))
_ROUNDING = 1e-9
Share = Annotated[Number, Field(gt=0, le=1)]


class Grading(Table):
    """The rules are assumed: they are second-hand, from a guideline that has since been revised.

    `classes` moves an item to class 1, 2 or 3. An item of class 2 is A where `a_for_a` of its members are a, or
    `a_and_b_for_a` are a or b; and B where one is a, or `a_and_b_for_b` are a or b.
    """

    classes: dict[Item, Annotated[Whole, Field(ge=1, le=3)]] = Field(default_factory=dict)
    a_for_a: Share = 0.5
    a_and_b_for_a: Share = 0.8
    a_and_b_for_b: Share = 0.5

    def margin_to_a(self, item: Item, a: Any, a_or_b: Any) -> Any:
        """The further share of an item's members that would make it A, from those at a and at a or b.

        It is negative if the item is A. The shares may be arrays.
        """
        importance = self.classes.get(item, _CLASSES[item])
        if importance == 2:
            return np.minimum(self.a_for_a - a, self.a_and_b_for_a - a_or_b) - _ROUNDING
        return _ROUNDING - a if importance == 1 else np.ones(np.shape(a))

    def grade_of(self, item: Item, counts: dict[str, int]) -> str:
        """An item's A to D, from the number of its members in each of a to d."""
        total, importance = sum(counts.values()), self.classes.get(item, _CLASSES[item])
        a, a_or_b = counts["a"] / total, (counts["a"] + counts["b"]) / total
        if self.margin_to_a(item, a, a_or_b) < 0:
            return "A"
        if importance == 1 and a_or_b:
            return "B"
        if importance == 2 and (a or a_or_b >= self.a_and_b_for_b):
            return "B"
        return "D" if counts["d"] == total else "C"
