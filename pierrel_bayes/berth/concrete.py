"""A wharf's concrete deck, and the works done or planned on it. The bounds are there to catch a wrong unit."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from pierrel_bayes.berth.base import KeyFault, Level, Number, Table
from pierrel_bayes.berth.blocks import as_names
from pierrel_bayes.berth.works import DatedWork, Life
from pierrel_bayes.support.messages import Message

# The items of a visual inspection whose grades are those of the deck's concrete.
DeckItem = Literal["slab", "beam", "deck_underside", "prestressed_deck"]
DECK_ITEMS: tuple[DeckItem, ...] = get_args(DeckItem)
DeckWorkKind = Literal["patch", "renewal", "coating", "cathodic_protection"]
# Assumed.
DECK_LIVES_YEARS = {"coating": 15.0, "cathodic_protection": 30.0}


class Concrete(Table):
    """The deck's concrete. `slab_level_m` is the underside of the slabs; that of the beams is the deck's soffit."""

    cement: Literal["ordinary", "slag"] = "ordinary"
    cover_mm: Annotated[Number, Field(ge=15, le=200)] = 70.0
    slab_level_m: Level | None = None


class DeckRepair(DatedWork):
    """A work on the deck. `blocks`, `frames`, `items` and `members` each narrow it down from every member.

    A `patch` starts again the `members` that it names, or else those that are then at b or a. A `renewal` starts them
    all again. A `coating` stops new salt for its life, and `cathodic_protection` stops the rust.
    """

    kind: DeckWorkKind
    items: tuple[DeckItem, ...] = ()
    members: tuple[str, ...] = ()
    life_years: Life | None = None

    @field_validator("members", mode="before")
    @classmethod
    def _numbers_are_names(cls, members: Any) -> Any:
        return as_names(members)

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.life_years is not None and self.kind not in DECK_LIVES_YEARS:
            raise KeyFault("life_years", Message("is only for a coating or for cathodic protection"))
        return self

    @property
    def restarts_all(self) -> bool:
        """Whether each member that it reaches starts again, whatever its grade."""
        return self.kind == "renewal" or (self.kind == "patch" and bool(self.members))
