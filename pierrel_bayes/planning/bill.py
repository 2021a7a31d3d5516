"""The bill of quantities: a programme as works that can go to tender, and as lines for the berth file."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.berth.structure import Row, Zone
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.programme import (
    Place,
    Programme,
    Step,
    Survey,
    Treatment,
    anodes_entry,
    lining_entry,
    service_years,
)

_STEEL_T_M3 = 7.85
_PLATES_MM = (9.0, 12.0, 16.0, 22.0)  # common thicknesses of plate
_BURIED_CURRENT_SHARE = 0.2  # assumed: steel in the ground draws this share of the current that steel in the sea does
_DIGGING_FACTOR = 3  # assumed: the cost of reading the steel below the seabed, in routine surveys
SURVEYS = ("survey", "survey_every_pile")
EXPOSED: tuple[Zone, ...] = ZONES[: ZONES.index("buried")]


@dataclass(frozen=True)
class RowCount:
    """A row's piles, how many are unmeasured, and how many of those are expected to be bad, where and how badly."""

    piles: int
    unmeasured: int
    bad: float = 0.0
    bad_zone: Zone = "low_water"
    bad_loss_mm: float = 0.0


@dataclass(frozen=True)
class Work:
    """One line of the bill. `cost` holds `setup_cost`, which the first work of each year carries.

    `piles` is None for whole rows, which may be those of some `blocks`.
    `levels_m` gives the top and bottom of each stretch. A `provisional` work awaits
    a survey, and has its expected size. A `thicker` jacket adds its plate to that which the whole row gets.
    `entries` are its (table, keys) in a berth file.
    """

    work: str
    year: int
    cost: float
    rows: tuple[int, ...]
    piles: tuple[str, ...] | None
    zones: tuple[Zone, ...]
    pile_count: float
    levels_m: tuple[tuple[float, float], ...] = ()
    area_m2: float = 0.0
    plate_mm: float | None = None
    steel_t: float = 0.0
    setup_cost: float = 0.0
    renewal: bool = False
    thicker: bool = False
    provisional: bool = False
    blocks: tuple[str, ...] = ()
    entries: tuple[tuple[str, dict[str, Any]], ...] = ()

    @property
    def berth_file_lines(self) -> str:
        """The work as TOML, to paste at the end of the berth file."""
        return "\n".join(
            f"[[{table}]]\n"
            + "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items())
            for table, keys in self.entries
        )


def _reaches(row: Place, named: Place) -> bool:
    return bool(named.piles) and all(row.holds(named.row, pile) for pile in named.piles)


def plates_mm(planning: Planning) -> list[float]:
    """The plates to choose from, the thinnest first."""
    return [planning.jacket_mm, *(mm for mm in _PLATES_MM if mm > planning.jacket_mm)]


def discounts(planning: Planning, n_years: int) -> np.ndarray:
    """The present value of one unit in each year, the first undiscounted."""
    return (1 + planning.discount_rate) ** -np.arange(float(n_years))


@dataclass(frozen=True)
class Estimator:
    """Measures and prices one berth's works, over `n_years` from `first_year`."""

    berth: Berth
    prices: Prices
    planning: Planning
    counts: Sequence[RowCount]
    first_year: int
    n_years: int

    def bill(self, programme: Programme) -> list[Work]:
        """Every work with its renewals, by year."""
        works = [*self._survey(programme.survey), *self._anodes(programme.anodes_year)]
        on_rows = [step for step in programme.steps if not step.place.piles]
        for step in programme.steps:
            with_row = (x.treatment for x in on_rows if x.year == step.year and _reaches(x.place, step.place))
            works += self._steel_and_lining(step, next(with_row, Treatment()))
        set_up, bill = set(), []
        for work in sorted(works, key=lambda work: (work.year, work.work not in SURVEYS, work.provisional)):
            if work.work not in SURVEYS:
                provisional = work.provisional or self._awaits(work, programme.survey)
                setup_cost = self.prices.setup_cost * (work.year not in set_up)
                set_up |= {work.year}
                work = replace(work, cost=work.cost + setup_cost, setup_cost=setup_cost, provisional=provisional)
            bill.append(work)
        return bill

    def _awaits(self, work: Work, survey: Survey | None) -> bool:
        """A survey may resize any later work, but for one on named piles at levels where they were read."""
        if survey is None or (work.piles and not survey.of_unread):
            return False
        return work.year >= self.first_year + survey.year

    def spending(self, programme: Programme) -> np.ndarray:
        """The cost in each year."""
        spending = np.zeros(self.n_years)
        for work in self.bill(programme):
            spending[work.year - self.first_year] += work.cost
        return spending

    def present_cost(self, programme: Programme) -> float:
        """The discounted cost."""
        return float(self.spending(programme) @ discounts(self.planning, self.n_years))

    @cached_property
    def whole_rows(self) -> list[Place]:
        """Each row of each group of like blocks. Together they are all the piles."""
        rows = range(1, len(self.berth.rows) + 1)
        return [Place(row, (), tuple(filter(None, alike))) for alike in self.berth.like_blocks() for row in rows]

    @cached_property
    def _makes(self) -> dict[tuple[str, int], tuple[Row, dict[Zone, tuple[float, float]]]]:
        """The pile of each block and row, with the top and bottom level of its bare steel in each zone."""
        blocks = {block.name: self.berth.of_block(block.name) for block in self.berth.all_blocks}
        return {
            (x, row): (each, own.bare_steel_m(row)) for x, own in blocks.items() for row, each in enumerate(own.rows, 1)
        }

    @cached_property
    def zones(self) -> set[Zone]:
        """Those in which any pile has bare steel."""
        return {zone for _, stretches in self._makes.values() for zone in stretches}

    def _make(self, place: Place) -> tuple[Row, dict[Zone, tuple[float, float]]]:
        return self._makes[(place.blocks or (self.berth.all_blocks[0].name,))[0], place.row]

    def _count(self, place: Place) -> int:
        in_blocks = sum(block.frames or 0 for block in self.berth.all_blocks if block.name in place.blocks)
        return len(place.piles) or in_blocks or self.counts[place.row - 1].piles

    def _measured(self, work: str, year: int, place: Place, zones: Sequence[Zone], count: float) -> Work:
        """A work on so many piles of a place, with its levels and area, and as yet no cost."""
        row, stretches = self._make(place)
        present = tuple(zone for zone in stretches if zone in zones)
        levels_m: list[tuple[float, float]] = []
        for high_m, low_m in map(stretches.__getitem__, present):
            joins = levels_m and levels_m[-1][1] == high_m
            levels_m.append((levels_m.pop()[0] if joins else high_m, low_m))
        length_m = sum(high - low for high, low in levels_m) * row.slant
        area_m2 = count * math.pi * row.diameter_mm / 1000 * length_m
        piles = place.piles or None
        found = Work(work, self.first_year + year, 0.0, (place.row,), piles, present, count, tuple(levels_m), area_m2)
        return found if piles or not place.blocks else replace(found, blocks=place.blocks)

    def _jacket(
        self, year: int, place: Place, zones: Sequence[Zone], count: float, plate_mm: float, thicker: bool = False
    ) -> Work:
        """The price of a jacket holds the thinnest plate. One that is only `thicker` than its row's pays for steel."""
        work = self._measured("jacketing", year, place, zones, count)
        diameter_mm = self._make(place)[0].diameter_mm

        def mass_t(mm: float) -> float:
            return work.area_m2 * (1 + mm / diameter_mm) * mm / 1000 * _STEEL_T_M3

        thinnest = work.area_m2 * self.prices.jacket_per_m2 - mass_t(self.planning.jacket_mm) * self.prices.steel_per_t
        cost = mass_t(plate_mm) * self.prices.steel_per_t + (0.0 if thicker else thinnest)
        return replace(work, cost=cost, plate_mm=plate_mm, steel_t=mass_t(plate_mm), thicker=thicker)

    def _steel_and_lining(self, step: Step, of_row: Treatment) -> Iterator[Work]:
        """`of_row` is what named piles get with their whole row in the same year, and so need not get again."""
        place, treatment, planning = step.place, step.treatment, self.planning
        count = self._count(place)
        narrowed = {"piles": list(place.piles)} if place.piles else {"blocks": list(place.blocks)}
        where = {"rows": [place.row]} | {key: names for key, names in narrowed.items() if names}
        for thicker in (False, True):
            zones = [zone for zone in treatment.plated if (zone in of_row.plated) == thicker]
            if zones and (jacket := self._jacket(step.year, place, zones, count, treatment.plate_mm, thicker)).zones:
                entries = [
                    {"year": jacket.year, "kind": "jacket", "zones": list(jacket.zones), "added_mm": jacket.plate_mm}
                ]
                if bare := tuple(zone for zone in jacket.zones if zone not in of_row.lined):
                    entries.append(lining_entry(jacket.year, bare, planning))
                yield replace(jacket, entries=tuple(("repairs", keys | where) for keys in entries))
        for year in service_years(step.year, planning.lining_life_years, self.n_years):
            renewal = year > step.year
            zones = [zone for zone in treatment.lined if zone not in (*of_row.lined, *treatment.plated * (not renewal))]
            if zones and (lining := self._measured("lining", year, place, zones, count)).zones:
                cost = lining.area_m2 * self.prices.lining_per_m2 * (planning.renewal_share if renewal else 1)
                entry = "repairs", lining_entry(lining.year, lining.zones, planning) | where
                yield replace(lining, cost=cost, renewal=renewal, entries=(entry,))

    def _anodes(self, first: int | None) -> Iterator[Work]:
        if first is None:
            return
        rows = tuple(range(1, len(self.counts) + 1))
        by_row = [self._measured("", 0, place, CATHODIC_ZONES, self._count(place)) for place in self.whole_rows]
        area_m2, levels_m = sum(each.area_m2 for each in by_row), [m for each in by_row for m in each.levels_m[0]]
        buried_m2 = sum(
            self._measured("", 0, place, ["buried"], self._count(place)).area_m2 for place in self.whole_rows
        )
        cost = (area_m2 - (1 - _BURIED_CURRENT_SHARE) * buried_m2) * self.prices.cathodic_per_m2
        for year in service_years(first, self.planning.anode_life_years, self.n_years):
            yield Work(
                "cathodic_protection",
                self.first_year + year,
                cost * (self.planning.renewal_share if year > first else 1),
                rows,
                None,
                CATHODIC_ZONES,
                sum(count.piles for count in self.counts),
                ((max(levels_m), min(levels_m)),),
                area_m2,
                renewal=year > first,
                entries=(("cathodic_protection", anodes_entry(self.first_year + year, self.planning)),),
            )

    def _survey(self, survey: Survey | None) -> Iterator[Work]:
        if survey and survey.every_pile:
            yield from self._survey_of_every_pile(survey)
        elif survey:
            rows, names = tuple(sorted({row for row, _ in survey.piles})), tuple(name for _, name in survey.piles)
            cost = self.prices.survey_cost * (_DIGGING_FACTOR if "buried" in survey.zones else 1)
            yield Work("survey", self.first_year + survey.year, cost, rows, names, survey.zones, len(names))

    def _survey_of_every_pile(self, survey: Survey) -> Iterator[Work]:
        """With a provisional sum for the bad piles that it is expected to find, in whole piles."""
        rows = tuple(row for row, count in enumerate(self.counts, 1) if count.unmeasured)
        count, year = sum(each.unmeasured for each in self.counts), self.first_year + survey.year
        yield Work("survey_every_pile", year, count * self.prices.survey_per_pile, rows, None, survey.zones, count)
        if bad := round(sum(each.bad for each in self.counts)):
            row, plates = max(rows, key=lambda row: self.counts[row - 1].bad_loss_mm), plates_mm(self.planning)
            worst = self.counts[row - 1]
            plate_mm = next((mm for mm in plates if mm >= worst.bad_loss_mm), plates[-1])
            jacket = self._jacket(survey.year, Place(row), [worst.bad_zone], bad, plate_mm)
            yield replace(jacket, rows=rows, provisional=True)
