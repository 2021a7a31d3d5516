"""Measuring and pricing the works on piles."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES, uncounted_steel_mm
from pierrel_bayes.berth.structure import UPPER_BAND, Members, Zone
from pierrel_bayes.planning.prices import PricedMethod
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS, Work
from pierrel_bayes.steelwork.upkeep.units import Unit, units_of

_STEEL_T_M3 = 7.85
_PLATES_MM = (9.0, 12.0, 16.0, 22.0)  # common thicknesses of plate
# Assumed, after usual Japanese practice: the current that bare steel first draws in the sea, and the share of that
# which steel in the ground draws.
_CURRENT_A_M2 = 0.1
_BURIED_CURRENT_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Estimator:
    """Prices one berth's works. Each is on one row of a unit: on all its piles there, or on some that are named."""

    berth: Berth
    terms: Terms

    @cached_property
    def units(self) -> list[Unit]:
        """The berth's units of work."""
        return units_of(self.berth, self.terms.prices.frames)

    @property
    def rows(self) -> range:
        """The berth's rows, from 1."""
        return range(1, len(self.berth.rows) + 1)

    @cached_property
    def _makes(self) -> dict[tuple[str, int], tuple[Members, dict[Zone, tuple[float, float]]]]:
        blocks = {unit.block: self.berth.of_block(unit.block) for unit in self.units}
        return {(name, row): (x.rows[row - 1], x.bare_steel_m(row)) for name, x in blocks.items() for row in self.rows}

    def unit_of(self, block: str) -> Unit:
        """The first unit of a block."""
        return next(unit for unit in self.units if unit.block == block)

    def zones_of(self, unit: Unit, row: int, zones: Collection[str] = ZONES) -> tuple[Zone, ...]:
        """Those of some zones in which the piles of one row have bare steel, from the top."""
        return tuple(zone for zone in self._makes[unit.block, row][1] if zone in zones)

    def uncounted_steel_mm(self, unit: Unit, row: int, zone: Zone) -> float:
        """The steel that the berth file gives a run of frames, and that β does not count until the rest have it."""
        return uncounted_steel_mm(self.berth, row, zone, unit.frames)

    def band(self, unit: Unit, row: int) -> tuple[Zone, ...]:
        """The zones that a new lining covers. Anodes protect the steel below them for less."""
        return self.zones_of(unit, row, set(UPPER_BAND) & set(self.terms.planning.lining_zones))

    @cached_property
    def usual_lining(self) -> PricedMethod:
        """The owner's lining that costs least a year, with the set-up of each renewal; or else the general one."""
        prices = self.terms.prices
        offered = [method for method in prices.methods.values() if method.offered and method.kind == "lining"]
        area_m2 = sum(self._measured(x, row, self.band(x, row)).area_m2 for x in self.units for row in self.rows)

        def yearly_cost(method: PricedMethod) -> float:
            years = sum((1 + self.terms.planning.discount_rate) ** -year for year in range(int(method.life_years)))
            return (method.price_per_m2 * area_m2 + prices.setup_cost) / years

        general = PricedMethod(
            name="", kind="lining", price_per_m2=prices.lining_per_m2, life_years=self.terms.planning.lining_life_years
        )
        return min(offered, key=yearly_cost, default=general)

    def lining_like(self, name: str | None) -> PricedMethod:
        """The owner's lining of that name if it is on offer, and otherwise the usual one."""
        method = self.terms.prices.methods.get(name or "")
        return method if method and method.offered and method.kind == "lining" else self.usual_lining

    def plate(self, plate_mm: float) -> PricedMethod:
        """A jacket of steel plate. The price of the thinnest holds its first lining; a thicker one adds its steel."""
        prices = self.terms.prices
        more_t_m2 = max(plate_mm - self.terms.planning.jacket_mm, 0) / 1000 * _STEEL_T_M3
        return PricedMethod(
            name="",
            kind="jacket",
            price_per_m2=prices.jacket_per_m2 + more_t_m2 * prices.steel_per_t,
            life_years=0.0,
            equivalent_mm=plate_mm,
        )

    @cached_property
    def jackets(self) -> list[PricedMethod]:
        """The steel plates and the owner's jackets, the weakest first, less any that costs more than one as strong."""
        thinnest_mm = self.terms.planning.jacket_mm
        found = [self.plate(mm) for mm in (thinnest_mm, *(mm for mm in _PLATES_MM if mm > thinnest_mm))]
        found += [method for method in self.terms.prices.methods.values() if method.offered and method.kind == "jacket"]

        def is_outdone(jacket: PricedMethod) -> bool:
            return any(x.equivalent_mm >= jacket.equivalent_mm and x.price_per_m2 < jacket.price_per_m2 for x in found)

        return sorted((jacket for jacket in found if not is_outdone(jacket)), key=lambda jacket: jacket.equivalent_mm)

    def place(self, unit: Unit) -> Work:
        """A line that says only that it is on a unit."""
        if unit.block:
            return Work(work="", cost=0.0, blocks=(unit.block,))
        return Work(
            work="",
            cost=0.0,
            members=self.berth.members,
            frames=(unit.frames[0], unit.frames[-1]),
            berth_frames=self.terms.prices.frames,
        )

    def _measured(
        self, unit: Unit, row: int, zones: Collection[str], *, piles: Sequence[str] = (), least_m: float = 0.0
    ) -> Work:
        """An unpriced line, with its levels and area. A stretch is carried down until it is `least_m` long."""
        pile, stretches = self._makes[unit.block, row]
        own_zones = self.zones_of(unit, row, zones)
        levels_m: list[tuple[float, float]] = []
        for high_m, low_m in map(stretches.__getitem__, own_zones):
            top_m = levels_m.pop()[0] if levels_m and levels_m[-1][1] <= high_m else high_m
            levels_m.append((top_m, min(low_m, max(round(top_m - least_m, 3), pile.ground_level_m))))
        count = len(piles) or len(unit.frames)
        length_m = sum(high - low for high, low in levels_m)
        return replace(
            Work(work="", cost=0.0) if piles else self.place(unit),
            members=self.berth.members,
            rows=(row,),
            piles=tuple(piles) or None,
            zones=own_zones,
            pile_count=count,
            levels_m=tuple(levels_m),
            area_m2=count * pile.girth_m() * length_m,
        )

    def ring_area_m2(self, unit: Unit, row: int, zone: Zone, *, least_m: float = 0.0) -> float:
        """The surface of one zone of one pile."""
        return self._measured(unit, row, [zone], piles=[""], least_m=least_m).area_m2

    def lining(
        self,
        unit: Unit,
        row: int,
        zones: Collection[str],
        *,
        method: PricedMethod,
        piles: Sequence[str] = (),
        less_m2: float = 0.0,
    ) -> Work:
        """A lining. `less_m2` of its surface is under jackets on named piles, which bring their own."""
        work = self._measured(unit, row, zones, piles=piles)
        area_m2 = max(work.area_m2 - less_m2, 0.0)
        return replace(
            work,
            work="lining",
            cost=area_m2 * method.price_per_m2,
            area_m2=area_m2,
            method=method.name or None,
            life_years=method.life_years,
            entries=(_lining_entry(work, method),),
        )

    def jacket(
        self,
        unit: Unit,
        row: int,
        zones: Collection[str],
        *,
        method: PricedMethod,
        piles: Sequence[str] = (),
        less_m2: float = 0.0,
    ) -> Work:
        """A jacket, with its first lining. `less_m2` of its surface is under the jackets of holed piles."""
        work = self._measured(unit, row, zones, piles=piles, least_m=self.terms.planning.least_jacket_m)
        area_m2 = max(work.area_m2 - less_m2, 0.0)
        plate_mm = method.equivalent_mm
        pile, _ = self._makes[unit.block, row]
        steel_t = area_m2 * pile.girth_m(plate_mm) / pile.girth_m() * plate_mm / 1000 * _STEEL_T_M3
        entry = _repair_entry(work, kind="jacket", method=method.name, added_mm=plate_mm)
        return replace(
            work,
            work="jacketing",
            cost=area_m2 * method.price_per_m2,
            area_m2=area_m2,
            plate_mm=plate_mm,
            steel_t=0.0 if method.name else steel_t,
            method=method.name or None,
            life_years=method.life_years or STEEL_LIFE_YEARS,
            entries=(entry,) if method.name else (entry, _lining_entry(work, self.usual_lining)),
        )

    def new_piles(self, unit: Unit, row: int, piles: Sequence[str] = ()) -> Work:
        """New piles, as their row describes them, with their first lining."""
        work = self._measured(unit, row, ZONES, piles=piles)
        entries = [_repair_entry(replace(work, zones=()), kind="replacement")]
        if band := self.band(unit, row):
            entries.append(_lining_entry(replace(work, zones=band), self.usual_lining))
        cost = work.pile_count * self.terms.prices.pile_cost
        return replace(
            work, work="new_pile", cost=cost, area_m2=0.0, life_years=STEEL_LIFE_YEARS, entries=tuple(entries)
        )

    def anodes(self, unit: Unit, life_years: float) -> Work:
        """Anodes for every pile of a unit. They are priced and counted by the steel that draws current."""
        wet = [self._measured(unit, row, CATHODIC_ZONES) for row in self.rows]
        area_m2 = sum(work.area_m2 for work in wet)
        buried_m2 = sum(self._measured(unit, row, ["buried"]).area_m2 for row in self.rows)
        drawing_m2 = area_m2 - (1 - _BURIED_CURRENT_SHARE) * buried_m2
        levels_m = [level_m for work in wet for stretch in work.levels_m for level_m in stretch]
        return replace(
            wet[0],
            work="cathodic_protection",
            cost=drawing_m2 * self.terms.prices.cathodic_per_m2,
            rows=tuple(self.rows),
            zones=CATHODIC_ZONES,
            pile_count=sum(work.pile_count for work in wet),
            levels_m=((max(levels_m), min(levels_m)),),
            area_m2=area_m2,
            anode_count=math.ceil(drawing_m2 * _CURRENT_A_M2 / self.terms.planning.anode_current_a),
            life_years=life_years,
            entries=(("cathodic_protection", {"anode_life_years": life_years}),),
        )


def _repair_entry(work: Work, **keys: Any) -> tuple[str, dict[str, Any]]:
    keys |= {"zones": list(work.zones), "rows": list(work.rows)}
    return "repairs", {key: value for key, value in keys.items() if value}


def _lining_entry(work: Work, method: PricedMethod) -> tuple[str, dict[str, Any]]:
    return _repair_entry(work, kind="lining", method=method.name, life_years=method.life_years)
