"""The linings and anodes that a berth has, when they are spent, and the jobs that renew or add to them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import CATHODIC_ZONES, life_years_of
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.berth.works import Repair
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.planning.offer import Job, Purpose
from pierrel_bayes.steelwork.upkeep.quantities import Estimator
from pierrel_bayes.steelwork.upkeep.units import Unit

ANODES = "anodes"


class Surface(NamedTuple):
    """One zone of one row of a unit."""

    unit: Unit
    row: int
    zone: Zone


class Service(NamedTuple):
    """The years of the plan in which one protection serves. It may have begun before the first."""

    start: int
    stop: int
    method: str | None = None
    is_assumed: bool = False
    is_of_a_jacket: bool = False


class Jacketed(NamedTuple):
    """The surfaces that get jackets on every pile, and by surface the number of named piles that get their own."""

    whole: Collection[Surface]
    named: Mapping[Surface, int]


def spent_in(services: Collection[Service]) -> int:
    """The year in which the last of some protection is spent; 0 if it is, or if there is none."""
    return max([0, *(service.stop for service in services)])


@dataclass(frozen=True, eq=False)
class Protections:
    """One berth's protection. `have_lapsed` says that a finding of lapsed anodes stands."""

    estimator: Estimator
    posterior: CorrosionBelief
    have_lapsed: bool

    @property
    def is_assumed_renewed(self) -> bool:
        """Whether the berth is called protected, so that its assessment takes its protection to be kept up."""
        corrosion = self.estimator.berth.corrosion
        return corrosion.protection == "protected" and corrosion.fixed_rate_mm_per_year is None

    @cached_property
    def linings(self) -> dict[Surface, list[Service]]:
        """Every surface that is lined or could be, with its coatings and linings. Those of named piles do not count."""
        estimator = self.estimator
        berth = self.estimator.berth
        found: dict[Surface, list[Service]] = {}
        for unit in estimator.units:
            for row in estimator.rows:
                for zone in estimator.zones_of(unit, row, ZONES[:-1]):
                    own = list(self._linings_on(Surface(unit, row, zone)))
                    if own or zone in estimator.band(unit, row):
                        found[Surface(unit, row, zone)] = own
        if self.is_assumed_renewed and not any(x.start < 0 for own in found.values() for x in own):
            assumed = self._assumed(estimator.usual_lining.life_years, berth.built)
            found = {surface: [assumed, *own] for surface, own in found.items()}
        return found

    def _linings_on(self, surface: Surface) -> Iterator[Service]:
        berth = self.estimator.berth
        for number, coating in enumerate(berth.coatings, 1):
            if surface.zone in coating.zones:
                yield self._service(f"coatings[{number}]", coating.year, coating.life_years)
        for number, repair in enumerate(berth.repairs, 1):
            is_lining = (repair.kind == "lining" or repair.method) and not repair.piles
            is_here = surface.zone in repair.zones and surface.row in (repair.rows or [surface.row])
            if is_lining and is_here and repair.reaches(surface.unit.block, surface.unit.frames):
                service = self._service(f"repairs[{number}]", repair.year, life_years_of(berth, repair))
                yield service._replace(method=repair.method, is_of_a_jacket=self._comes_with_steel(repair))

    def _comes_with_steel(self, lining: Repair) -> bool:
        """A jacket's plate is sized to outlast its own lining, which so need not be kept up."""
        steel = (x for x in self.estimator.berth.repairs if x.added_mm and x.year == lining.year and not x.piles)
        return any(set(lining.zones) <= set(x.zones) and x.rows in (lining.rows, ()) for x in steel)

    def _purpose(self, services: Collection[Service], life_years: float) -> Purpose:
        """Protection is kept up unless the berth is retired before half of the next life has passed (assumed)."""
        terms = self.estimator.terms
        is_wasted = terms.years_in_use < min(terms.n_years, spent_in(services) + life_years / 2)
        return "keeping" if any(not service.is_of_a_jacket for service in services) and not is_wasted else "adding"

    @cached_property
    def anodes(self) -> dict[Unit, list[Service]]:
        """Each unit's sets of anodes."""
        berth = self.estimator.berth
        found: dict[Unit, list[Service]] = {}
        for unit in self.estimator.units:
            own = [self._service(x.name, berth.built + x.age, x.life_years) for x in self.posterior.unlisted]
            for number, anodes in enumerate(berth.cathodic_protection, 1):
                if anodes.reaches(unit.block, unit.frames):
                    own.append(self._service(f"cathodic_protection[{number}]", anodes.year, anodes.anode_life_years))
            if not any(service.start < 0 for service in own) and (self.is_assumed_renewed or self.have_lapsed):
                own.append(self._assumed(self.estimator.terms.planning.anode_life_years, berth.built))
            found[unit] = [self._as_found(service) for service in own]
        return found

    def _as_found(self, anodes: Service) -> Service:
        """No stated life overrules a finding that the anodes have lapsed."""
        if self.have_lapsed and anodes.start < 0:
            return anodes._replace(stop=min(anodes.stop, 0), is_assumed=False)
        return anodes

    def _service(self, name: str, year: int, life_years: float) -> Service:
        """A work is spent after its stated life, or after the shorter one that the records show."""
        if name in self.posterior.works:
            fitted_years = self.posterior.values["life_years"][:, self.posterior.works.index(name)]
            life_years = min(life_years, round(float(np.median(fitted_years))))
        start = year - self.estimator.terms.first_year
        return Service(start, start + int(life_years))

    def _assumed(self, life_years: float, built: int) -> Service:
        """Protection that no one has listed is assumed to date from new, and to have been renewed on time."""
        age = self.estimator.terms.first_year - built
        return Service(-1, -age % int(life_years) if age else int(life_years), is_assumed=True)

    def _is_lapsed(self, services: Collection[Service]) -> np.ndarray:
        """Whether, in each year, something that has had protection has none."""
        years = np.arange(self.estimator.terms.n_years)
        lapsed = years >= min((service.start for service in services), default=len(years))
        for service in services:
            lapsed &= (years < service.start) | (years >= service.stop)
        return np.asarray(lapsed)

    @cached_property
    def lapses(self) -> dict[str, tuple[int, ...]]:
        """By zone, the ages at which a berth that is assumed to be kept protected is not, in some part."""
        if not self.is_assumed_renewed:
            return {}
        terms = self.estimator.terms
        ages = terms.first_year - self.estimator.berth.built + np.arange(terms.n_years)
        never = np.zeros(terms.n_years, bool)
        above = np.any([never, *map(self._is_lapsed, self.linings.values())], axis=0)
        # Where the potentials have contradicted the protection, the steel under water is already fitted as bare.
        below = never if self.posterior.has_lapsed else np.any([*map(self._is_lapsed, self.anodes.values())], axis=0)
        by_zone = {"splash": above, "tidal": above, "low_water": above & below, "submerged": below}
        return {zone: tuple(ages[lapsed].tolist()) for zone, lapsed in by_zone.items() if lapsed.any()}

    @property
    def years_before_committed(self) -> float:
        """The years of lapse until protection that the berth file lists for later, by the share of the berth."""
        shares = [(self._weight(surface), own) for surface, own in self.linings.items()]
        shares += [(unit.share, own) for unit, own in self.anodes.items()]
        had = [(share, own) for share, own in shares if any(service.start < 0 for service in own)]
        return float(sum(share * self._is_lapsed(own)[: spent_in(own)].sum() for share, own in had))

    def _weight(self, surface: Surface) -> float:
        return surface.unit.share / self._surface_counts[surface.unit]

    @cached_property
    def _surface_counts(self) -> dict[Unit, int]:
        return {unit: sum(surface.unit == unit for surface in self.linings) for unit in self.anodes}

    def anode_jobs(self) -> Iterator[Job]:
        """A job for each unit, unless it has never had anodes and its steel under water is lined."""
        estimator = self.estimator
        planning = self.estimator.terms.planning
        for unit, own in self.anodes.items():
            wet = [
                Surface(unit, row, x) for row in estimator.rows for x in estimator.zones_of(unit, row, CATHODIC_ZONES)
            ]
            if not own and all(self.linings.get(surface) for surface in wet if surface.zone != "buried"):
                continue
            new = estimator.anodes(unit, planning.anode_life_years)
            is_assumed = any(service.is_assumed and service.stop == spent_in(own) for service in own)
            cost = new.cost * (planning.renewal_share if own else 1)
            work = replace(new, cost=cost, renewal=bool(own), assumed_date=is_assumed, provisional=is_assumed)
            is_found_lapsed = self.have_lapsed and spent_in(own) == 0
            yield Job(
                family=ANODES,
                remedy="protection",
                units=((work,),),
                purpose="duty" if is_found_lapsed else self._purpose(own, planning.anode_life_years),
                due=spent_in(own),
                earliest=spent_in(own),
                weight=unit.share,
                setup_share=unit.share,
                renewal_cost=new.cost * planning.renewal_share,
            )

    def lining_jobs(self, surfaces: Collection[Surface], jacketed: Jacketed) -> Iterator[Job]:
        """A job for the surfaces of a unit that are spent in one year. They have no family yet.

        A jacket brings its own first lining, so what is under one is left out until the first renewal.
        """
        estimator = self.estimator
        planning = self.estimator.terms.planning
        alike: dict[tuple[Unit, Service | None], list[Surface]] = defaultdict(list)
        for surface in surfaces:
            last = max(self.linings[surface], key=lambda service: service.stop, default=None)
            alike[surface.unit, last and last._replace(start=0, stop=max(last.stop, 0))].append(surface)
        for (unit, last), own in alike.items():
            method = estimator.lining_like(last and last.method)
            works = []
            for row in estimator.rows:
                bare = [surface for surface in own if surface.row == row and surface not in jacketed.whole]
                less_m2 = sum(jacketed.named.get(x, 0) * estimator.ring_area_m2(*x) for x in bare)
                works.append(estimator.lining(unit, row, [x.zone for x in bare], method=method, less_m2=less_m2))
            if last:
                marks = {"renewal": True, "assumed_date": last.is_assumed, "provisional": last.is_assumed}
                works = [replace(work, cost=work.cost * planning.renewal_share, **marks) for work in works]  # type: ignore[arg-type]
            if not (works := [work for work in works if work.area_m2]):
                continue
            area_m2 = len(unit.frames) * sum(estimator.ring_area_m2(*surface) for surface in own)
            yield Job(
                family="",
                remedy="protection",
                units=(tuple(works),),
                purpose=self._purpose([x for surface in own for x in self.linings[surface]], method.life_years),
                due=last.stop if last else 0,
                earliest=last.stop if last else 0,
                weight=sum(map(self._weight, own)),
                setup_share=sum(map(self._weight, own)),
                renewal_cost=area_m2 * method.price_per_m2 * planning.renewal_share,
            )
