"""The bill of quantities: a programme as works that can go to tender, and as lines for the berth file."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.berth.structure import UPPER_BAND, Row, Zone
from pierrel_bayes.planning.prices import PricedMethod, Prices
from pierrel_bayes.planning.programme import EVERY_ROW, Place, Programme, Step, Survey

_STEEL_T_M3 = 7.85
_PLATES_MM = (9.0, 12.0, 16.0, 22.0)  # common thicknesses of plate
_BURIED_CURRENT_SHARE = 0.2  # assumed: steel in the ground draws this share of the current that steel in the sea does
_DIGGING_FACTOR = 3  # assumed: the cost of reading the steel below the seabed, in routine surveys
_LEAST_LINE_SHARE = 0.1  # assumed: no contractor prices a line at less than this share of the set-up
# Assumed: the years over which the value of these works is written off.
_WRITTEN_OFF_YEARS = {"new_pile": 50.0, "jacketing": 50.0, "fenders": 25.0}
SURVEYS = ("survey", "survey_every_pile")
EXPOSED: tuple[Zone, ...] = ZONES[: ZONES.index("buried")]


@dataclass(frozen=True)
class RowCount:
    """A row's numbers of piles: in all, unmeasured, and expected to be bad, with a bad ring's likely zone and loss."""

    piles: int
    unmeasured: int
    bad: float = 0.0
    bad_zone: Zone = "low_water"
    bad_loss_mm: float = 0.0


@dataclass(frozen=True)
class Work:
    """One line of the bill. `cost` holds `setup_cost`, which the first work of each year carries.

    `piles` is None for whole rows, which may be those of some `blocks`. `levels_m` gives the top and bottom of each
    stretch. A `provisional` work is a sum set aside until a survey settles it: its very need may be `assumed`, or it
    may renew protection of an `assumed_date`. A `thicker` jacket goes over the one that its whole row gets. New
    fenders must absorb `energy_knm` at no more than `reaction_kn`. `entries` are its (table, keys) in a berth file.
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
    method: str | None = None
    life_years: float | None = None
    assumed: bool = False
    assumed_date: bool = False
    fender_count: int = 0
    energy_knm: float | None = None
    reaction_kn: float | None = None
    entries: tuple[tuple[str, dict[str, Any]], ...] = ()

    @property
    def berth_file_lines(self) -> str:
        """The work as TOML, to paste at the end of the berth file."""
        return "\n".join(
            f"[[{table}]]\n"
            + "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items())
            for table, keys in self.entries
        )


class Costs(NamedTuple):
    """A programme's `spending` in each year, and the present value of the life that is left in its works at the end."""

    spending: np.ndarray
    residual_value: float


def awaits(step: Step, survey: Survey) -> bool:
    """Whether a step depends on the result of a survey.

    Any survey may resize later jackets on whole rows. One that first shows the rate may undo any new work after it.
    """
    if survey.of_unread:
        return step.year > survey.year and not step.renewal and step.work != "fenders"
    return step.year >= survey.year and step.work == "jacketing" and not step.place.piles


def discounts(planning: Planning, n_years: int) -> np.ndarray:
    """The present value of one unit in each year, the first undiscounted."""
    return (1 + planning.discount_rate) ** -np.arange(float(n_years))


@dataclass(frozen=True)
class Estimator:
    """Measures and prices one berth's works, over `n_years` from `first_year`.

    `new_fender` is the rated energy in kN·m, and the reaction in kN, of fenders that are large enough for the ships.
    """

    berth: Berth
    prices: Prices
    planning: Planning
    counts: Sequence[RowCount]
    first_year: int
    n_years: int
    new_fender: tuple[float, float] | None = None

    def bill(self, programme: Programme) -> list[Work]:
        """The bill of a programme: every survey, work and renewal, priced and in order of year."""
        works = [work for survey in programme.surveys for work in self._survey(survey)]
        for _, steps in groupby(programme.dated(self.n_years), lambda step: step.year):
            works += self._campaign(tuple(steps), programme.surveys)
        set_up, bill = set(), []
        for work in sorted(works, key=lambda work: (work.year, work.work not in SURVEYS)):
            if work.work not in SURVEYS:
                setup_cost = self.prices.setup_cost * (work.year not in set_up)
                cost = max(work.cost, _LEAST_LINE_SHARE * self.prices.setup_cost) + setup_cost
                set_up |= {work.year}
                work = replace(work, cost=cost, setup_cost=setup_cost)
            bill.append(work)
        return bill

    def costs(self, programme: Programme) -> Costs:
        """A programme's cost in each year, and its residual value. A work's value falls evenly over its life."""
        spending, left = np.zeros(self.n_years), 0.0
        for work in self.bill(programme):
            spending[work.year - self.first_year] += work.cost
            if work.life_years:
                left += work.cost * max(1 - (self.first_year + self.n_years - work.year) / work.life_years, 0)
        return Costs(spending, left / (1 + self.planning.discount_rate) ** self.n_years)

    def life_cycle_cost(self, programme: Programme) -> float:
        """A programme's discounted cost, less the residual value of its works at the end of the horizon."""
        spending, residual_value = self.costs(programme)
        return float(spending @ discounts(self.planning, self.n_years)) - residual_value

    def lining(self, like: str | None = None) -> PricedMethod:
        """The owner's lining of that name; or else the one of theirs that costs least a year, or the general one."""
        offered = [x for x in self.prices.methods.values() if x.offered and x.kind == "lining"]
        if len(offered) < 2:
            return [*offered, PricedMethod("", "lining", self.prices.lining_per_m2, self.planning.lining_life_years)][0]
        area_m2 = sum(self._measured(Step(0, "lining", place, UPPER_BAND)).area_m2 for place in self.whole_rows)

        def yearly_cost(method: PricedMethod) -> float:
            """The equivalent annual cost of lining every row by a method, with its set-up, over its life."""
            cost = method.price_per_m2 * area_m2 + self.prices.setup_cost
            return cost / float(discounts(self.planning, int(method.life_years)).sum())

        return min(offered, key=lambda method: (method.name != like, yearly_cost(method)))

    @cached_property
    def jackets(self) -> list[PricedMethod]:
        """The steel plates and the owner's jackets, the weakest first, less any that costs more than one as strong."""
        thinnest_mm, prices = self.planning.jacket_mm, self.prices
        per_mm = _STEEL_T_M3 / 1000 * prices.steel_per_t
        found = [
            PricedMethod("", "jacket", prices.jacket_per_m2 + per_mm * (mm - thinnest_mm), 0.0, mm)
            for mm in (thinnest_mm, *(mm for mm in _PLATES_MM if mm > thinnest_mm))
        ]
        found += [x for x in prices.methods.values() if x.offered and x.kind == "jacket"]
        kept = [
            x
            for x in found
            if not any(y.equivalent_mm >= x.equivalent_mm and y.price_per_m2 < x.price_per_m2 for y in found)
        ]
        return sorted(kept, key=lambda x: x.equivalent_mm)

    @cached_property
    def whole_rows(self) -> list[Place]:
        """Each row of each group of like blocks. Together they are all the piles."""
        rows = range(1, len(self.berth.rows) + 1)
        return [Place(row, (), tuple(filter(None, alike))) for alike in self.berth.like_blocks() for row in rows]

    def rows_in(self, place: Place) -> list[Place]:
        """Split a place into parts that each lie in one row of like blocks."""
        parts = []
        for whole in (whole for whole in self.whole_rows if place.row in (EVERY_ROW, whole.row)):
            piles = tuple(pile for pile in place.piles if whole.holds(whole.row, pile))
            blocks = tuple(block for block in whole.blocks if block in (place.blocks or whole.blocks))
            if piles or (not place.piles and (blocks or not whole.blocks)):
                parts.append(Place(whole.row, piles, whole.blocks if piles else blocks))
        return parts

    def runs_into_the_next(self, place: Place, zone: Zone) -> bool:
        """Whether a zone of one row is shorter than a jacket may be, so that its jacket reaches the zone below."""
        top_m, bottom_m = self._make(place)[1][zone]
        return top_m - bottom_m < self.planning.least_jacket_m

    def zones_of(self, place: Place, zones: Sequence[Zone]) -> tuple[Zone, ...]:
        """Those of some zones in which the piles of one row have bare steel, from the top."""
        return tuple(zone for zone in self._make(place)[1] if zone in zones)

    @cached_property
    def _makes(self) -> dict[tuple[str, int], tuple[Row, dict[Zone, tuple[float, float]]]]:
        """The pile of each block and row, with the top and bottom level of its bare steel in each zone."""
        blocks = {block.name: self.berth.of_block(block.name) for block in self.berth.all_blocks}
        return {
            (x, row): (each, own.bare_steel_m(row)) for x, own in blocks.items() for row, each in enumerate(own.rows, 1)
        }

    def _make(self, place: Place) -> tuple[Row, dict[Zone, tuple[float, float]]]:
        return self._makes[place.blocks[0] if place.blocks else next(iter(self._makes))[0], place.row]

    def count(self, place: Place) -> int:
        """The number of piles at a place in one row."""
        in_blocks = sum(block.frames or 0 for block in self.berth.all_blocks if block.name in place.blocks)
        return len(place.piles) or in_blocks or self.counts[place.row - 1].piles

    def _measured(self, step: Step, least_m: float = 0.0) -> Work:
        """The unpriced line of a step on one row, with its levels and area. A stretch is extended down to `least_m`."""
        place, (row, stretches) = step.place, self._make(step.place)
        zones, count = self.zones_of(place, step.zones), self.count(place)
        levels_m: list[tuple[float, float]] = []
        for high_m, low_m in map(stretches.__getitem__, zones):
            top_m = levels_m.pop()[0] if levels_m and levels_m[-1][1] <= high_m else high_m
            levels_m.append((top_m, min(low_m, max(round(top_m - least_m, 3), row.ground_level_m))))
        area_m2 = count * math.pi * row.diameter_mm / 1000 * sum(high - low for high, low in levels_m) * row.slant
        return Work(
            *(step.work, self.first_year + step.year, 0.0, (place.row,), place.piles or None, zones, count),
            levels_m=tuple(levels_m),
            area_m2=area_m2,
            blocks=() if place.piles else place.blocks,
        )

    def _campaign(self, steps: tuple[Step, ...], surveys: Sequence[Survey]) -> Iterator[Work]:
        """Price one year's steps. A jacket's price includes its first lining, so none is charged under a jacket."""
        jackets = [step for step in steps if step.work == "jacketing"]
        lines: dict[Step, Work] = {}
        for step in steps:
            over = [x for x in jackets if x != step and x.place.contains(step.place) and set(x.zones) & set(step.zones)]
            entries = tuple(filter(None, [step.entry(self.first_year)]))
            if step.work == "lining":
                zones = tuple(zone for zone in step.zones if not any(zone in x.zones for x in over))
                if not zones:
                    lines[over[-1]] = replace(lines[over[-1]], entries=(*lines[over[-1]].entries, *entries))
                    continue
                work = self._lining(replace(step, zones=zones))
            elif step.work == "jacketing":
                work = replace(self._jacket(step), thicker=bool(over))
            else:
                work = {"new_pile": self._new_piles, "fenders": self._fenders}.get(step.work, self._anodes)(step)
            renewal, awaited = step.renewal or step.again, [survey for survey in surveys if awaits(step, survey)]
            assumed = step.provisional or any(survey.of_unread for survey in awaited)
            lines[step] = replace(
                work,
                cost=work.cost * (self.planning.renewal_share if renewal else 1),
                renewal=renewal,
                assumed=assumed,
                provisional=assumed or bool(awaited) or step.role == "upkeep",
                method=step.method or None,
                life_years=step.life_years or _WRITTEN_OFF_YEARS[step.work],
                assumed_date=step.role == "upkeep",
                entries=entries,
            )
        return iter(lines.values())

    def _lining(self, step: Step) -> Work:
        price = self.prices.methods[step.method].price_per_m2 if step.method else self.prices.lining_per_m2
        work = self._measured(step)
        return replace(work, cost=work.area_m2 * price)

    def _jacket(self, step: Step) -> Work:
        """Price a jacket. The rate for steel includes the thinnest plate; a thicker one pays for the extra steel."""
        work = replace(self._measured(step, self.planning.least_jacket_m), plate_mm=step.plate_mm)
        if step.method:
            return replace(work, cost=work.area_m2 * self.prices.methods[step.method].price_per_m2)
        diameter_mm = self._make(step.place)[0].diameter_mm
        steel_t, thinnest_t = (
            work.area_m2 * (1 + mm / diameter_mm) * mm / 1000 * _STEEL_T_M3
            for mm in (step.plate_mm, self.planning.jacket_mm)
        )
        cost = work.area_m2 * self.prices.jacket_per_m2 + (steel_t - thinnest_t) * self.prices.steel_per_t
        return replace(work, cost=cost, steel_t=steel_t)

    def _new_piles(self, step: Step) -> Work:
        work = self._measured(replace(step, zones=ZONES))
        return replace(work, cost=work.pile_count * self.prices.pile_cost, area_m2=0.0)

    def _fenders(self, step: Step) -> Work:
        assert self.new_fender
        fender, frames = self.berth.fender, self.counts[0].piles
        on_blocks = sum(len(entry.names) * entry.fender_count(fender) for entry in self.berth.blocks)
        count = on_blocks or fender.count_along(frames)
        work = Work(step.work, self.first_year + step.year, count * self.prices.fender_cost, (), None, (), 0)
        return replace(work, fender_count=count, energy_knm=self.new_fender[0], reaction_kn=self.new_fender[1])

    def _anodes(self, step: Step) -> Work:
        wet, buried = (
            [self._measured(replace(step, place=place, zones=zones)) for place in self.rows_in(step.place)]
            for zones in (CATHODIC_ZONES, CATHODIC_ZONES[-1:])
        )
        area_m2, buried_m2 = (sum(each.area_m2 for each in parts) for parts in (wet, buried))
        levels_m = [level_m for each in wet for level_m in each.levels_m[0]]
        return replace(
            wet[0],
            cost=(area_m2 - (1 - _BURIED_CURRENT_SHARE) * buried_m2) * self.prices.cathodic_per_m2,
            rows=tuple(sorted({each.rows[0] for each in wet})),
            zones=CATHODIC_ZONES,
            pile_count=sum(each.pile_count for each in wet),
            levels_m=((max(levels_m), min(levels_m)),),
            area_m2=area_m2,
            blocks=step.place.blocks,
        )

    def _survey(self, survey: Survey) -> Iterator[Work]:
        """Price a survey. One of every pile adds a provisional sum to jacket the bad piles that it should find."""
        year = self.first_year + survey.year
        if not survey.every_pile:
            rows, names = tuple(sorted({row for row, _ in survey.piles})), tuple(name for _, name in survey.piles)
            cost = self.prices.survey_cost * (_DIGGING_FACTOR if "buried" in survey.zones else 1)
            yield Work("survey", year, cost, rows, names, survey.zones, len(names))
            return
        rows = tuple(row for row, count in enumerate(self.counts, 1) if count.unmeasured)
        count = sum(each.unmeasured for each in self.counts)
        yield Work("survey_every_pile", year, count * self.prices.survey_per_pile, rows, None, survey.zones, count)
        if bad := round(sum(each.bad for each in self.counts)):
            row = max(rows, key=lambda row: self.counts[row - 1].bad_loss_mm)
            worst, plates_mm = self.counts[row - 1], [self.planning.jacket_mm, *_PLATES_MM]
            plate_mm = min(
                (mm for mm in plates_mm if mm >= max(worst.bad_loss_mm, plates_mm[0])), default=max(plates_mm)
            )
            jacket = self._jacket(
                Step(survey.year, "jacketing", Place(row, ("",) * bad), (worst.bad_zone,), "", 0, plate_mm)
            )
            yield replace(jacket, rows=rows, piles=None, provisional=True)
