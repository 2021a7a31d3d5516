"""A programme: the works that one berth gets over the horizon. Its years count from the plan's first, which is 0."""

from dataclasses import dataclass, replace
from typing import Any, Self

from pierrel_bayes.berth.blocks import block_of
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.berth.structure import Zone


@dataclass(frozen=True, order=True)
class Place:
    """Some named piles of a row or, with none named, the whole row. In a berth of blocks, it lies in some like ones."""

    row: int
    piles: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()

    def holds(self, row: int, pile: str) -> bool:
        """Whether a pile is one of its own."""
        in_blocks = not self.blocks or block_of(pile) in self.blocks
        return row == self.row and (pile in self.piles if self.piles else in_blocks)


@dataclass(frozen=True)
class Treatment:
    """What is done to each pile of a place. Plates are always lined, so `lined` holds `plated`."""

    lined: tuple[Zone, ...] = ()
    plated: tuple[Zone, ...] = ()
    plate_mm: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.lined)


@dataclass(frozen=True)
class Step:
    """One place's treatment, and its year."""

    year: int
    place: Place
    treatment: Treatment


@dataclass(frozen=True)
class Survey:
    """A survey of some zones, and its year. It is of a sample of piles, or of `every_pile` that is not yet measured.

    `of_unread` says that the zones were never read, so that every later work rests on a guess until they are.
    `piles` is the sample, as (row, name).
    """

    year: int
    zones: tuple[Zone, ...]
    every_pile: bool = False
    of_unread: bool = False
    piles: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Programme:
    """Steps by place, and the two works that serve the whole berth. Renewals follow by themselves."""

    steps: tuple[Step, ...] = ()
    anodes_year: int | None = None
    survey: Survey | None = None

    @property
    def work_years(self) -> list[int]:
        """The years in which something is first done that changes β."""
        return sorted({step.year for step in self.steps} | {self.anodes_year} - {None})  # type: ignore[type-var,arg-type]

    def with_steps(self, year: int, treatments: dict[Place, Treatment]) -> Self:
        """This programme, with more places treated in a year."""
        more = [Step(year, place, treatment) for place, treatment in treatments.items() if treatment]
        return replace(self, steps=tuple(sorted([*self.steps, *more], key=lambda step: (step.year, step.place))))


def service_years(first: int, life_years: float, n_years: int) -> range:
    """The year of a lining or of anodes, and those of its renewals within the horizon."""
    return range(first, n_years, int(life_years))


def lining_entry(year: int, zones: tuple[Zone, ...], planning: Planning) -> dict[str, Any]:
    """A lining in a calendar year, as an entry of the berth file's `[[repairs]]`."""
    return {"year": year, "kind": "lining", "zones": list(zones), "life_years": planning.lining_life_years}


def anodes_entry(year: int, planning: Planning) -> dict[str, Any]:
    """Anodes in a calendar year, as an entry of the berth file's `[[cathodic_protection]]`."""
    return {"year": year, "anode_life_years": planning.anode_life_years}
