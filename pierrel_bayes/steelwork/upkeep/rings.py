"""The year in which each ring needs steel in each draw, under each date of a lining and of anodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import CATHODIC_ZONES, counted_repairs
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.berth.works import Repair
from pierrel_bayes.planning.needs import CAMPAIGN_YEARS, Needs, need_years
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.upkeep.allowance import Allowance
from pierrel_bayes.steelwork.upkeep.protection import Protections, spent_in
from pierrel_bayes.steelwork.upkeep.quantities import Estimator

# A berth with more piles and draws between them is costed on fewer draws, but on no fewer than these.
_MOST_PILE_DRAWS = 120_000
_LEAST_DRAWS = 128
_PROTECTED = ("lined", "with_anodes")


@dataclass(frozen=True, kw_only=True)
class RingNeeds:
    """Arrays with one entry for each need, beside the planner's own.

    Attributes:
        zone: Its zone.
        jacket: Its jacket's place in `Estimator.jackets`. The place past the last is a new pile.
        area_m2: The surface of that jacket.
        bare: The year in which it comes with no new protection.
        lined: The same under a lining, as deadline × need.
        with_anodes: The same with anodes.
        waits_from: The year in which its ring fails, if it then has to wait for committed steel.
        waits_until: The year of that steel.
    """

    zone: np.ndarray
    jacket: np.ndarray
    area_m2: np.ndarray
    bare: np.ndarray
    lined: np.ndarray
    with_anodes: np.ndarray
    waits_from: np.ndarray
    waits_until: np.ndarray


class _Ring(NamedTuple):
    """One zone of the piles at some places, which are of one row in like blocks."""

    places: np.ndarray
    zone: int


@dataclass(frozen=True, eq=False)
class RingForecast:
    """Works out a berth's needs. `deadlines` are the years by which a lining or anodes could be done."""

    simulation: SteelSimulation
    allowance: Allowance
    protections: Protections
    deadlines: Sequence[int]

    @property
    def estimator(self) -> Estimator:
        """What prices the steel."""
        return self.protections.estimator

    @cached_property
    def ages(self) -> np.ndarray:
        """The berth's age in each year."""
        terms = self.estimator.terms
        return terms.first_year - self.simulation.berth.built + np.arange(terms.n_years)

    @cached_property
    def draws(self) -> np.ndarray:
        """The draws of the walls that are costed."""
        count = self.simulation.corrosion.count
        return np.arange(min(count, max(_MOST_PILE_DRAWS // len(self.simulation.piles.rows), _LEAST_DRAWS)))

    def needs(self) -> tuple[Needs, RingNeeds]:
        """Every ring and draw that would need steel within the life cycle, with no new protection."""
        found = [self._of_rings(*each) for each in self._rings()]
        needs, rings = zip(*found, strict=True)
        return (
            Needs(**{x.name: np.concatenate([getattr(own, x.name) for own in needs]) for x in fields(Needs)}),
            RingNeeds(**{x.name: np.hstack([getattr(own, x.name) for own in rings]) for x in fields(RingNeeds)}),
        )

    def _rings(self) -> Iterator[tuple[_Ring, np.ndarray, np.ndarray]]:
        """Each zone of each row, with its loss and the part that protection can stop, as year × pile × draw."""
        piles = self.simulation.piles
        groups = np.array([self.estimator.unit_of(name).group for name in piles.block_names])[piles.blocks]
        unkept = replace(self.simulation, lapses=self.protections.lapses)
        for group, row in dict.fromkeys(zip(groups.tolist(), piles.rows.tolist(), strict=True)):
            places = np.flatnonzero((groups == group) & (piles.rows == row))
            loss_mm = unkept.losses_mm(self.ages, places)[..., : len(self.draws)]
            kept_mm = self.simulation.losses_mm(self.ages, places)[..., : len(self.draws)] if unkept.lapses else loss_mm
            for zone in map(ZONES.index, self.estimator.zones_of(self.estimator.unit_of(group), row)):
                own_mm = loss_mm[:, :, zone]
                if self._is_kept_up(ZONES[zone]):
                    yield _Ring(places, zone), own_mm, own_mm - kept_mm[:, :, zone]
                else:
                    yield _Ring(places, zone), own_mm, own_mm

    def _is_kept_up(self, zone: Zone) -> bool:
        """Whether the assessment's loss there is already that of protected steel, so that a renewal only keeps it."""
        is_bared = self.protections.posterior.has_lapsed and zone in CATHODIC_ZONES
        return self.protections.is_assumed_renewed and not is_bared

    @cached_property
    def _counts(self) -> np.ndarray:
        """How many real piles each one stands for, as pile × zone × draw.

        An unfound bad pile is there in only some draws, and only its bad ring is its own.
        """
        piles = self.simulation.piles
        counts = np.repeat(piles.count[:, None], len(ZONES), axis=1)
        for place, zone in zip(range(piles.n_counted, len(piles.rows), 2), piles.bad_zones, strict=True):
            is_there = self.simulation.corrosion.uniforms(f"unfound {place}") < piles.chance[place]
            counts[place : place + 2] = 0
            counts[place : place + 2, zone] = is_there * piles.count[place : place + 2] / piles.chance[place]
        return counts[..., : len(self.draws)]

    def _of_rings(self, ring: _Ring, loss_mm: np.ndarray, stoppable_mm: np.ndarray) -> tuple[Needs, RingNeeds]:
        piles = self.simulation.piles
        n_years = len(self.ages)
        most_mm = np.array([self._most_loss_mm[place][:, ring.zone] for place in ring.places.tolist()], "f4")
        is_over = (loss_mm > most_mm.T[..., None]).any(axis=0) & (self._counts[ring.places, ring.zone] > 0)
        index, draw = np.nonzero(is_over)
        place = ring.places[index]
        room_mm = most_mm[index] - loss_mm[:, index, draw].T
        wear_mm = np.diff(stoppable_mm[:, index, draw].T, append=0).clip(min=0).astype("f4", order="C")
        waits_until = np.array([self._committed_year(each, ring.zone) for each in ring.places.tolist()])[index]
        waits_from = _first_year(room_mm < 0)
        room_mm[np.arange(n_years) < waits_until[:, None]] = np.inf
        bare = _first_year(room_mm < 0)
        jacket, can_be_mended = self._remedies(ring, place, room_mm, bare)
        count = self._counts[place, ring.zone, draw].astype(float)
        unit = self.estimator.unit_of(piles.block(ring.places[0]))
        row = int(piles.rows[ring.places[0]])
        area_m2 = self.estimator.ring_area_m2(unit, row, ZONES[ring.zone], least_m=self._least_jacket_m)
        prices = [
            *(area_m2 * each.price_per_m2 for each in self.estimator.jackets),
            self.estimator.terms.prices.pile_cost,
        ]
        needs = Needs(
            draw=draw,
            member=place,
            count=count,
            cost=count * np.array(prices)[jacket],
            is_counted=place < piles.n_counted,
            can_be_mended=can_be_mended,
        )
        life_class = piles.lives[place, ring.zone, draw]
        protected = {}
        for name, (earliest, let_through) in self._protections_of(ring).items():
            protected[name] = np.tile(bare, (len(self.deadlines), 1))
            if earliest is not None and len(place):
                by_need = np.ascontiguousarray(let_through[:, life_class, draw].T, "f4")
                need_years(room_mm, wear_mm, by_need, np.maximum(self.deadlines, earliest), protected[name])
        return needs, RingNeeds(
            zone=np.full(len(place), ring.zone),
            jacket=jacket,
            area_m2=count * area_m2,
            bare=bare,
            waits_from=waits_from,
            waits_until=waits_until,
            **protected,
        )

    @property
    def _least_jacket_m(self) -> float:
        return self.estimator.terms.planning.least_jacket_m

    @cached_property
    def _most_loss_mm(self) -> list[np.ndarray]:
        return [self.allowance.most_loss_mm(self.simulation, place) for place in range(len(self.simulation.piles.rows))]

    def _committed_year(self, place: int, zone: int) -> int:
        """The programme's year in which the berth file gives a ring steel, which is not bought again; or else 0."""
        terms = self.estimator.terms
        piles = self.simulation.piles
        own = (
            x for x in self._repairs_to_come if x.mends(int(piles.rows[place]), piles.name(place) or "", ZONES[zone])
        )
        return min((repair.year - terms.first_year for repair in own), default=0)

    @cached_property
    def _repairs_to_come(self) -> list[Repair]:
        terms = self.estimator.terms
        years = range(terms.first_year, terms.first_year + terms.programme_years)
        return [repair for repair in counted_repairs(self.simulation.berth) if repair.year in years]

    def _remedies(
        self, ring: _Ring, place: np.ndarray, room_mm: np.ndarray, bare: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each need's jacket, and whether anything would help.

        A plate makes up what is missing by the end of its campaign's years, and what is lost once its lining is spent.
        """
        estimator = self.estimator
        piles = self.simulation.piles
        block = piles.block(ring.places[0])
        row = piles.rows[ring.places[0]] - 1
        last_year = room_mm.shape[1] - 1

        def room_after(years: float) -> np.ndarray:
            return np.take_along_axis(room_mm, np.minimum(bare.astype(int) + int(years), last_year)[:, None], 1)[:, 0]

        most_mm = self.allowance.of_block_mm(block)[0, row, ring.zone]
        whole_wall_mm = self.allowance.nominal_mm[block][row, ring.zone] - most_mm
        later_mm = np.maximum(room_after(estimator.usual_lining.life_years) - room_after(last_year), 0)
        plate_mm = np.minimum(-room_after(CAMPAIGN_YEARS), whole_wall_mm) + later_mm
        strengths_mm = np.array([jacket.equivalent_mm for jacket in estimator.jackets])
        jacket = np.searchsorted(strengths_mm[:-1], plate_mm)
        fits = np.minimum(-room_after(0), whole_wall_mm) <= strengths_mm[-1]
        fits &= ZONES[ring.zone] in estimator.terms.planning.jacket_zones
        # No one buys a new pile against assumed corrosion, and one that is like the old must pass as it is built.
        was_read = np.zeros(len(piles.rows), bool)
        was_read[piles.first_named : piles.n_counted] = piles.read[:, ring.zone]
        return np.where(fits, jacket, len(strengths_mm)), fits | (was_read[place] & (most_mm > 0))

    def _protections_of(self, ring: _Ring) -> dict[str, tuple[int | None, np.ndarray]]:
        """For a lining and for anodes: the first year in which one could reach a ring, and what it lets through."""
        piles = self.simulation.piles
        zone = ZONES[ring.zone]
        group = self.estimator.unit_of(piles.block(ring.places[0])).group
        row = piles.rows[ring.places[0]]
        linings = [
            own for x, own in self.protections.linings.items() if (x.unit.group, x.row, x.zone) == (group, row, zone)
        ]
        anodes = list(self.protections.anodes.values()) if zone in CATHODIC_ZONES else []
        found = {}
        for name, services, let_through in zip(_PROTECTED, (linings, anodes), self._let_through, strict=True):
            if self._is_kept_up(zone):
                let_through = np.broadcast_to(np.float32(0), let_through.shape)
            found[name] = min(map(spent_in, services), default=None), let_through
        return found

    @cached_property
    def _let_through(self) -> tuple[np.ndarray, np.ndarray]:
        corrosion = self.simulation.corrosion
        estimator = self.estimator
        return (
            corrosion.new_let_through(estimator.usual_lining.life_years, cathodic=False),
            corrosion.new_let_through(estimator.terms.planning.anode_life_years, cathodic=True),
        )


def _first_year(happens: np.ndarray) -> np.ndarray:
    """Along the last axis; its length where it never does."""
    return np.where(happens.any(axis=-1), happens.argmax(axis=-1), happens.shape[-1]).astype(np.int8)
