"""A berth's works and limits, laid out by age."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product
from typing import Any, TypeVar

from pierrel_bayes.berth.methods import known_methods
from pierrel_bayes.berth.model import Berth, Use
from pierrel_bayes.berth.structure import ZONES, Zone
from pierrel_bayes.berth.works import CathodicProtection, Repair

# Anodes work only where the steel stays wet.
CATHODIC_ZONES: tuple[Zone, ...] = ("low_water", "submerged", "buried")
Work = TypeVar("Work", Repair, CathodicProtection)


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


def counted_repairs(berth: Berth) -> list[Repair]:
    """The berth's repairs, in which one that still has `frames` counts for nothing; and then the steel of those.

    Where like linings on runs of frames cover a whole row, the last stands for them all. So does a jacket that has a
    method, as a lining.
    """
    linings = [_without_its_steel(repair) if repair.frames else repair for repair in berth.repairs]
    return [*_joined(berth, linings, ("frames",)), *_steel_of_runs(berth)]


def _without_its_steel(repair: Repair) -> Repair:
    return repair.model_copy(update={"kind": "lining", "added_mm": None}) if repair.method else repair


def _steel_by_frame(berth: Berth, row: int, zone: Zone) -> Iterator[tuple[Repair, list[float]]]:
    """Each jacket or plate on a run of frames, by date, with the steel in mm that each frame then has from those."""
    on_runs = (x for x in berth.repairs if x.frames and x.added_mm and zone in x.zones and row in (x.rows or [row]))
    added_mm = [0.0] * (berth.frames or berth.frames_per_block)
    for repair in sorted(on_runs, key=lambda x: (x.year, x.is_pending, x.completed or date.min)):
        first, last = repair.frames
        added_mm = [mm + (repair.added_mm or 0) if first <= at <= last else mm for at, mm in enumerate(added_mm, 1)]
        yield repair, added_mm


def _steel_of_runs(berth: Berth) -> Iterator[Repair]:
    """The weakest pile may be anywhere, so a row has as much of that steel as its frame with the least."""
    if not any(repair.frames and repair.added_mm for repair in berth.repairs):
        return
    for row, zone in product(range(1, len(berth.rows) + 1), ZONES):
        counted_mm = 0.0
        for repair, added_mm in _steel_by_frame(berth, row, zone):
            if min(added_mm) > counted_mm:
                whole = {"frames": (), "rows": (row,), "zones": (zone,), "method": None}
                yield repair.model_copy(update=whole | {"added_mm": min(added_mm) - counted_mm})
                counted_mm = min(added_mm)


def uncounted_steel_mm(berth: Berth, row: int, zone: Zone, frames: range) -> float:
    """The steel that some frames have, or are to get, and that counts only once the rest of their row has it too."""
    by_frame = [added_mm for _, added_mm in _steel_by_frame(berth, row, zone)]
    return min(by_frame[-1][frames[0] - 1 : frames[-1]]) - min(by_frame[-1]) if by_frame else 0.0


def counted_anodes(berth: Berth) -> list[CathodicProtection]:
    """The same for its anodes. One that still has `blocks` or `frames` counts for nothing."""
    return _joined(berth, berth.cathodic_protection, ("frames", "blocks"))


def _joined(berth: Berth, works: Sequence[Work], narrowing: Sequence[str]) -> list[Work]:
    """The weakest pile may be anywhere, so parts count from the year of the last, until the first one's life ends."""
    joined = list(works)
    narrowed = [index for index, work in enumerate(works) if any(getattr(work, key) for key in narrowing)]
    parts = [index for index in narrowed if not getattr(works[index], "added_mm", None)]
    begun: dict[str, list[Work]] = {}
    for index in sorted(parts, key=lambda index: works[index].year):
        work = works[index]
        kind = work.model_dump_json(include={"zones", "rows"})
        begun.setdefault(kind, []).append(work)
        if not _cover_the_berth(berth, begun[kind]):
            continue
        changes: dict[str, Any] = dict.fromkeys(narrowing, ())
        life_key = "life_years" if isinstance(work, Repair) else "anode_life_years"
        if getattr(work, life_key):
            ends = [part.year + getattr(part, life_key) for part in begun[kind] if getattr(part, life_key)]
            changes[life_key] = max(min(ends) - work.year, 1.0)
        joined[index] = work.model_copy(update=changes)
        del begun[kind]
    return joined


def _cover_the_berth(berth: Berth, parts: Sequence[Work]) -> bool:
    frames = [(block.name, frame) for block in berth.all_blocks for frame in range(1, (block.frames or 1) + 1)]
    return all(any(part.reaches(block, range(frame, frame + 1)) for part in parts) for block, frame in frames)


def life_years_of(berth: Berth, repair: Repair) -> float:
    """How long a lining, or a jacket that has a method, stops the loss."""
    method = known_methods(berth.methods).get(repair.method or "")
    return repair.life_years or (method and method.life_years) or berth.prior("corrosion")["lining_life_years"]


def protections(berth: Berth) -> tuple[Protection, ...]:
    """Everything that slows the loss, past or planned."""
    built = berth.built
    coatings = [
        Protection(f"coatings[{number}]", coating.year - built, coating.life_years, coating.zones)
        for number, coating in enumerate(berth.coatings, 1)
    ]
    anodes = [
        Protection(f"cathodic_protection[{number}]", a.year - built, a.anode_life_years, CATHODIC_ZONES, True)
        for number, a in enumerate(counted_anodes(berth), 1)
        if not (a.blocks or a.frames)
    ]
    linings = [
        Protection(
            f"repairs[{number}]",
            repair.year - built,
            life_years_of(berth, repair),
            repair.zones,
            repair=repair,
        )
        for number, repair in enumerate(counted_repairs(berth), 1)
        if (repair.kind == "lining" or repair.method) and not repair.frames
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
        for repair in counted_repairs(berth)
        if repair.added_mm and zone in repair.zones and repair.covers(row, pile)
    ]


def use_at(berth: Berth, age: int) -> Use:
    """The design ship's deadweight in t, and the surcharge in kPa, under the limits in force at an age."""
    dwt, surcharge_kpa = berth.design_use
    for limit in sorted(berth.limits, key=lambda limit: limit.year):
        if limit.year <= berth.built + age:
            dwt = limit.dwt or dwt
            surcharge_kpa = surcharge_kpa if limit.surcharge_kpa is None else limit.surcharge_kpa
    return Use(dwt, surcharge_kpa)


def years_of_change(berth: Berth) -> list[int]:
    """The years of its repairs and of its limits on use, in order."""
    return sorted({repair.year for repair in berth.repairs} | {limit.year for limit in berth.limits})
