"""Corrosion, and the works done or planned against it."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table, Whole, Year
from pierrel_bayes.berth.blocks import as_names, block_of
from pierrel_bayes.berth.structure import ZONES, Zone
from pierrel_bayes.support.messages import Message

Rate = Annotated[Number, Field(ge=0, le=5)]
Life = Annotated[Number, Field(ge=1, le=200)]
Zones = Annotated[tuple[Zone, ...], Field(min_length=1)]
POLICIES = ("none", "corrective", "preventive", "planned", "deferred")


def last_day_of(year: int) -> date:
    """The last day on which a work of that year can be completed: the end of the fiscal year."""
    return date(year + 1, 3, 31)


class DatedWork(Table):
    """What linings, steel and anodes have in common.

    A work that is `planned` is committed, and is not taken as done until it is `completed`. `blocks` narrows it to some
    blocks, and `frames` to a run of frames, by its first and last, on a berth that lists no blocks.
    """

    year: Year
    blocks: tuple[str, ...] = ()
    frames: tuple[Annotated[Whole, Field(ge=1)], ...] = ()
    planned: bool = False
    completed: date | None = None

    @field_validator("blocks", mode="before")
    @classmethod
    def _blocks_are_named(cls, blocks: Any) -> Any:
        return as_names(blocks)

    @model_validator(mode="after")
    def _is_of_its_year(self) -> Self:
        if self.completed is not None and not date(self.year, 1, 1) <= self.completed <= last_day_of(self.year):
            cause = Message("{day} is not in the repair's year ({year})", day=self.completed, year=self.year)
            raise KeyFault("completed", cause, Message("A fiscal year runs to 31 March of the next."))
        if self.frames and (len(self.frames) != 2 or self.frames[0] > self.frames[1]):
            raise KeyFault("frames", Message("must be the first and the last frame of a run, such as [1, 10]"))
        return self

    @property
    def is_pending(self) -> bool:
        """Whether it is only planned."""
        return self.planned and self.completed is None

    def reaches(self, block: str, frames: range) -> bool:
        """Whether it takes in the whole of a run of frames, in a block."""
        in_run = not self.frames or (self.frames[0] <= frames[0] and frames[-1] <= self.frames[1])
        return in_run and (not self.blocks or block in self.blocks)


class ZoneRates(Table):
    """A rate of wall loss for each zone, in mm a year."""

    splash: Rate
    tidal: Rate
    low_water: Rate
    submerged: Rate
    buried: Rate


class Corrosion(Table):
    """Which prior the rates start from, or rates that are taken as certain."""

    protection: Literal["none", "protected"] = "none"
    fixed_rate_mm_per_year: ZoneRates | None = None

    @field_validator("fixed_rate_mm_per_year", mode="before")
    @classmethod
    def _one_rate_for_all(cls, rate: Any) -> Any:
        return dict.fromkeys(ZONES, rate) if isinstance(rate, int | float | str) else rate


class Coating(Table):
    """A coating that holds off the loss for about `life_years`."""

    year: Year
    zones: Zones
    life_years: Life


class CathodicProtection(DatedWork):
    """Anodes that cut the rate below low water for about `anode_life_years`."""

    anode_life_years: Life


class Repair(DatedWork):
    """A lining stops the loss. A jacket or plate adds steel, which goes on corroding unless it is lined too.

    A replacement is a new pile, as its row describes it, and has no zones. `blocks`, `rows` and `piles` each narrow a
    repair down from every pile. A lining with no `life_years` has the life of its `method`, or else the prior's
    `lining_life_years`. A jacket with a `method`, such as concrete, also stops the loss for that method's life.
    """

    kind: Literal["lining", "jacket", "plate", "replacement"]
    zones: tuple[Zone, ...] = ()
    rows: tuple[Annotated[Whole, Field(ge=1)], ...] = ()
    piles: tuple[str, ...] = ()
    added_mm: Annotated[Number, Field(ge=1, le=60)] | None = None
    life_years: Life | None = None
    method: str | None = None

    @field_validator("piles", mode="before")
    @classmethod
    def _numbers_are_names(cls, piles: Any) -> Any:
        return as_names(piles)

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind == "replacement":
            for key in (key for key in ("zones", "added_mm", "life_years", "method", "frames") if getattr(self, key)):
                remedy = Message("Remove it. If the new pile is lined, add a lining of the same year.")
                raise KeyFault(key, Message("a replacement is a whole new pile, as its row describes it"), remedy)
            if not (self.piles or self.rows or self.blocks):
                raise KeyFault("piles", Message("is missing"), Message("Name the piles, or the rows, that are new."))
        elif not self.zones:
            raise KeyFault("zones", Message("is missing"), Message("Give at least one entry."))
        if self.kind == "lining" and self.added_mm is not None:
            raise KeyFault("added_mm", Message("a lining adds no steel"), Message('Remove it, or set kind = "jacket".'))
        if self.kind in ("jacket", "plate") and self.added_mm is None:
            raise KeyFault("added_mm", Message("is missing"), Message("Give the thickness of the steel that is added."))
        if self.kind != "lining" and self.life_years is not None:
            raise KeyFault("life_years", Message("only a lining has a life"), Message("Add a lining of the same year."))
        if self.frames and self.piles:
            raise KeyFault("frames", Message("cannot be given beside piles"), Message("Keep one."))
        return self

    def covers(self, row: int, pile: str | None = None) -> bool:
        """Whether this repair reaches the named pile, or any pile, of a row (counted from 1).

        One on a run of frames is sure of no pile. `history.counted_repairs` joins such runs.
        """
        in_block = not self.frames and (not self.blocks or block_of(pile) in self.blocks)
        return in_block and (not self.rows or row in self.rows) and (not self.piles or pile in self.piles)

    def mends(self, row: int, pile: str, zone: Zone) -> bool:
        """Whether it puts new steel on that zone of a pile."""
        return self.covers(row, pile) and (self.kind == "replacement" or (bool(self.added_mm) and zone in self.zones))


class Scheme(Table):
    """Works that the owner has in mind, to be compared with the policies. They are taken exactly as they are listed."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    repairs: tuple[Repair, ...] = ()
    cathodic_protection: tuple[CathodicProtection, ...] = ()

    @model_validator(mode="after")
    def _is_its_own(self) -> Self:
        if self.name in POLICIES:
            raise KeyFault("name", Message("{name!r} is the name of a policy", name=self.name), Message("Rename it."))
        if not (self.repairs or self.cathodic_protection):
            raise KeyFault("repairs", Message("is missing"), Message("Give at least one entry."))
        return self
