"""A berth's works and limits, laid out by age."""

from collections.abc import Iterable
from dataclasses import dataclass

from pierrel_bayes.berth.methods import known_methods
from pierrel_bayes.berth.model import Berth
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.berth.works import Repair

# Anodes work only where the steel stays wet.
CATHODIC_ZONES: tuple[Zone, ...] = ("low_water", "submerged", "buried")


@dataclass(frozen=True)
class Protection:
    """A coating, a lining or a set of anodes."""

    name: str
    age: int
    life_years: float
    zones: tuple[Zone, ...]
    cathodic: bool = False
    repair: Repair | None = None

    def covers(self, zone: Zone, row: int, pile: str | None = None) -> bool:
        """Whether it protects that zone of the named pile, or of any pile, of a row."""
        return zone in self.zones and (self.repair is None or self.repair.covers(row, pile))

    @property
    def is_of_named_piles(self) -> bool:
        """Whether it is a repair of single piles, and so no part of the protection of the berth as a whole."""
        return bool(self.repair and self.repair.piles)


def protections(berth: Berth) -> tuple[Protection, ...]:
    """Everything that slows the loss, past or planned."""
    built = berth.built
    coatings = [
        Protection(f"coatings[{number}]", coating.year - built, coating.life_years, coating.zones)
        for number, coating in enumerate(berth.coatings, 1)
    ]
    anodes = [
        Protection(f"cathodic_protection[{number}]", a.year - built, a.anode_life_years, CATHODIC_ZONES, True)
        for number, a in enumerate(berth.cathodic_protection, 1)
    ]
    usual_years = berth.prior("corrosion")["lining_life_years"]
    lives = {name: method.life_years for name, method in known_methods(berth.methods).items()}
    linings = [
        Protection(
            f"repairs[{number}]",
            repair.year - built,
            repair.life_years or lives.get(repair.method or "") or usual_years,
            repair.zones,
            repair=repair,
        )
        for number, repair in enumerate(berth.repairs, 1)
        if repair.kind == "lining" or repair.method
    ]
    return (*coatings, *anodes, *linings)


def works_on(works: Iterable[Protection], zone: Zone, row: int, pile: str | None, driven: int = 0) -> list[Protection]:
    """Those that reach one zone of a pile that was driven at an age. Of what came before it, only the anodes do."""
    return [work for work in works if work.covers(zone, row, pile) and (work.cathodic or work.age >= driven)]


def driving_ages(berth: Berth, row: int, pile: str | None = None) -> list[int]:
    """The berth's age when a pile was first driven, which is 0, and at each replacement of it."""
    years = (repair.year for repair in berth.repairs if repair.kind == "replacement" and repair.covers(row, pile))
    return sorted({0, *(year - berth.built for year in years)})


def added_steel(berth: Berth, zone: Zone, row: int, pile: str | None = None) -> list[tuple[int, float]]:
    """The (age, mm) of each jacket or plate on that zone of a pile, or of the piles that stood in its place."""
    return [
        (repair.year - berth.built, repair.added_mm)
        for repair in berth.repairs
        if repair.added_mm and zone in repair.zones and repair.covers(row, pile)
    ]


def use_at(berth: Berth, age: int) -> tuple[float, float]:
    """The design ship's deadweight in t, and the surcharge in kPa, under the limits in force at an age."""
    dwt, surcharge_kpa = berth.ship.dwt, berth.deck.surcharge_kpa
    for limit in sorted(berth.limits, key=lambda limit: limit.year):
        if limit.year <= berth.built + age:
            dwt = limit.dwt or dwt
            surcharge_kpa = surcharge_kpa if limit.surcharge_kpa is None else limit.surcharge_kpa
    return dwt, surcharge_kpa
