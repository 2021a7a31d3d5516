"""A programme: the works that one berth gets over the horizon. Its years count from the plan's first, which is 0."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal, Self

from pierrel_bayes.berth.blocks import block_of
from pierrel_bayes.berth.structure import Zone

Kind = Literal["new_pile", "jacketing", "lining", "cathodic_protection", "fenders"]
STEEL: tuple[Kind, ...] = ("new_pile", "jacketing")
_ORDER = (*STEEL, "lining", "cathodic_protection", "fenders")
_REPAIR_KINDS = {"new_pile": "replacement", "jacketing": "jacket", "lining": "lining"}
EVERY_ROW = 0


@dataclass(frozen=True, order=True)
class Place:
    """Some named piles of a row, a whole row, or every row. It lies in some `blocks` or, with none named, in all."""

    row: int = EVERY_ROW
    piles: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()

    def holds(self, row: int, pile: str) -> bool:
        """Whether this place includes a pile."""
        in_blocks = not self.blocks or block_of(pile) in self.blocks
        return self.row in (EVERY_ROW, row) and (pile in self.piles if self.piles else in_blocks)

    def contains(self, other: "Place") -> bool:
        """Whether this place includes all the piles of another."""
        if other.piles:
            return all(self.holds(other.row, pile) for pile in other.piles)
        in_blocks = not self.blocks or bool(other.blocks and set(other.blocks) <= set(self.blocks))
        return not self.piles and self.row in (EVERY_ROW, other.row) and in_blocks


@dataclass(frozen=True)
class Step:
    """One work at one place.

    Attributes:
        year: When it is first done.
        work: What is done.
        place: The piles that get it.
        zones: The zones of each pile that get it.
        method: Its name in the table of methods; empty for the general lining, or for steel plate.
        life_years: How long a lining, a set of anodes or a jacket that has a method stops the corrosion.
        plate_mm: The steel that a jacket adds.
        repeats: Whether it is done again at the end of each life.
        renewal: Whether it takes the place of protection that is already there.
        again: Whether it is one of the repeats of an earlier step.
        provisional: Whether the need for it rests on assumed corrosion.
        role: A `listed` work changes β through an entry in the berth file. An `upkeep` renews the protection that
            a berth called protected is assumed to have. An `instalment` is a part of the anodes that a later step
            completes.
    """

    year: int
    work: Kind
    place: Place = Place()
    zones: tuple[Zone, ...] = ()
    method: str = ""
    life_years: float = 0.0
    plate_mm: float = 0.0
    repeats: bool = False
    renewal: bool = False
    again: bool = False
    provisional: bool = False
    role: Literal["listed", "upkeep", "instalment"] = "listed"

    def entry(self, first_year: int) -> tuple[str, dict[str, Any]] | None:
        """The step as an entry of the berth file, (table, keys); None if it has none. Year 0 is `first_year`."""
        year = first_year + self.year
        if self.role != "listed" or self.work == "fenders":
            return None
        if self.work == "cathodic_protection":
            return self.work, {"year": year, "anode_life_years": self.life_years}
        keys = {
            "year": year,
            "kind": _REPAIR_KINDS[self.work],
            "method": self.method,
            "zones": list(self.zones),
            "added_mm": self.plate_mm,
            "life_years": self.life_years * (self.work == "lining"),
            "rows": [self.place.row],
            "piles": list(self.place.piles),
            "blocks": [] if self.place.piles else list(self.place.blocks),
        }
        return "repairs", {key: value for key, value in keys.items() if value}


@dataclass(frozen=True)
class Survey:
    """A survey of some zones, and its year. It is of a sample of piles, or of `every_pile` that is not yet measured.

    `of_unread` says that no reading yet shows the rate there, so that every later work rests on an assumption.
    `piles` is the sample, as (row, name).
    """

    year: int
    zones: tuple[Zone, ...]
    every_pile: bool = False
    of_unread: bool = False
    piles: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Programme:
    """A berth's steps, and its surveys. Repeats in the last `spared_years` are left to the next plan."""

    steps: tuple[Step, ...] = ()
    surveys: tuple[Survey, ...] = ()
    spared_years: int = 0

    def adding(self, steps: Iterable[Step]) -> Self:
        """This programme, with more steps."""
        return replace(self, steps=tuple(sorted(dict.fromkeys([*self.steps, *steps]), key=_order)))

    def later_by(self, years: int) -> Self:
        """The same steps, each so many years later. The surveys keep their years."""
        return replace(self, steps=tuple(replace(step, year=step.year + years) for step in self.steps))

    def dated(self, n_years: int) -> tuple[Step, ...]:
        """Every step within so many years, with a step of its own for each renewal. No zone is lined twice at once."""
        return _dated(self.steps, n_years, self.spared_years)


def _order(step: Step) -> tuple[Any, ...]:
    """Within a year, steel comes before its lining, and a whole row before its named piles."""
    return step.year, _ORDER.index(step.work), bool(step.place.piles), step.place, step.zones


@lru_cache(1024)
def _dated(steps: tuple[Step, ...], n_years: int, spared_years: int) -> tuple[Step, ...]:
    each_time = [
        replace(step, year=year, repeats=False, again=year > step.year)
        for step in steps
        for year in range(step.year, n_years, int(step.life_years) if step.repeats else n_years)
        if year == step.year or year < n_years - spared_years
    ]
    found: list[Step] = []
    for step in sorted(each_time, key=_order):
        if step.work != "lining":
            found.append(step)
            continue
        beside = (x for x in found if (x.year, x.work, x.role) == (step.year, step.work, step.role))
        done = {zone for other in beside if other.place.contains(step.place) for zone in other.zones}
        if zones := tuple(zone for zone in step.zones if zone not in done):
            found.append(replace(step, zones=zones))
    return tuple(found)
