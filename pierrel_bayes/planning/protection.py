"""The coatings, linings and anodes that a berth has, when they are spent, and the steps that renew or add to them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from pierrel_bayes.berth.blocks import any_pile_of
from pierrel_bayes.berth.history import CATHODIC_ZONES, Protection, driving_ages, protections, works_on
from pierrel_bayes.berth.structure import UPPER_BAND, Zone
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.planning.bill import EXPOSED, Estimator
from pierrel_bayes.planning.programme import Place, Step

Lapses = dict[Zone, tuple[int, ...]]


@dataclass(frozen=True, eq=False)
class Protections:
    """One berth's protection, and the steps that renew it. `pile_rows` has each named pile as (row, name)."""

    estimator: Estimator
    posterior: CorrosionBelief
    pile_rows: Sequence[tuple[int, str]] = ()

    @cached_property
    def renewals(self) -> tuple[Step, ...]:
        """A repeating step for each existing protection, from the year in which it is spent, or at once if it is."""
        return (*self._listed_linings(), *self._listed_anodes(), *self._upkeep)

    @cached_property
    def additions(self) -> tuple[Step, ...]:
        """Repeating steps that protect the steel that is bare: a lining of the upper band, and anodes under water."""
        estimator, found = self.estimator, []
        for place in estimator.whole_rows:
            covered = {zone for step in self.renewals if _lines(step, place) for zone in step.zones}
            if zones := tuple(zone for zone in self.band(place) if zone not in covered):
                found.append(self.lining(0, place, zones))
        has_anodes = any(step.work == "cathodic_protection" for step in self.renewals)
        lined_under_water = all(
            any(_lines(step, place) and zone in step.zones for step in (*self.renewals, *found))
            for place in estimator.whole_rows
            for zone in estimator.zones_of(place, CATHODIC_ZONES[:-1])
        )
        return (*found, *[self.anodes(0)] * (not has_anodes and not lined_under_water))

    def lining(self, year: int, place: Place, zones: tuple[Zone, ...], like: str | None = None) -> Step:
        """A repeating lining by the owner's method."""
        method = self.estimator.lining(like)
        return Step(year, "lining", place, zones, method.name, method.life_years, repeats=True)

    def lapses(self, steps: tuple[Step, ...]) -> Lapses:
        """By zone, the years in which these dated steps leave a berth that is called protected with no protection."""
        return self._lapses(tuple(step for step in steps if step.role == "upkeep")) if self._upkeep else {}

    @cached_property
    def _lapses(self) -> Callable[[tuple[Step, ...]], Lapses]:
        years = np.arange(self.estimator.n_years)

        def unprotected(work: str, steps: tuple[Step, ...]) -> np.ndarray | None:
            """Whether, each year, some part of the berth lacks this work; None if it is not assumed to have it."""
            if not (needed := [step for step in self._upkeep if step.work == work]):
                return None
            parts = (part for step in needed for part in self._smallest_parts(step.place))
            kept = [
                np.any(
                    [
                        years < needed[0].year,
                        *(_serves(x, years) for x in steps if x.work == work and x.place.contains(part)),
                    ],
                    axis=0,
                )
                for part in parts
            ]
            return ~np.all(kept, axis=0)

        @lru_cache(256)
        def computed(steps: tuple[Step, ...]) -> Lapses:
            above, below = unprotected("lining", steps), unprotected("cathodic_protection", steps)
            both = None if above is None or below is None else above & below
            by_zone = zip(EXPOSED, (above, above, both, below), strict=True)
            return {zone: tuple(years[own].tolist()) for zone, own in by_zone if own is not None}

        return computed

    def _smallest_parts(self, place: Place) -> list[Place]:
        rows = self.estimator.rows_in(place)
        return [replace(row, blocks=(block,) * bool(block)) for row in rows for block in row.blocks or [""]]

    def band(self, place: Place) -> tuple[Zone, ...]:
        """The zones of one row that a new lining covers. Anodes protect the steel below them for less."""
        return self.estimator.zones_of(place, [x for x in UPPER_BAND if x in self.estimator.planning.lining_zones])

    def anodes(self, year: int) -> Step:
        """A repeating set of anodes for the whole berth."""
        life_years = self.estimator.planning.anode_life_years
        return Step(year, "cathodic_protection", zones=CATHODIC_ZONES, life_years=life_years, repeats=True)

    @cached_property
    def _works(self) -> tuple[Protection, ...]:
        return (*protections(self.estimator.berth), *self.posterior.unlisted)

    def _spent_in(self, work: Protection) -> int:
        """The plan's year in which a work is spent: after its stated life, or the shorter one that the records show."""
        life_years = work.life_years
        if work.name in self.posterior.works:
            fitted = self.posterior.values["life_years"][:, self.posterior.works.index(work.name)]
            life_years = min(life_years, round(float(np.median(fitted))))
        return max(self.estimator.berth.built + work.age + int(life_years) - self.estimator.first_year, 0)

    def _listed_anodes(self) -> Iterator[Step]:
        if sets := [work for work in self._works if work.cathodic]:
            yield replace(self.anodes(self._spent_in(max(sets, key=lambda work: work.age))), renewal=True)

    def _listed_linings(self) -> Iterator[Step]:
        """The renewals of the listed linings: of whole rows, and then of named piles where their row has none."""
        estimator = self.estimator
        any_piles = ((place, any_pile_of(next(iter(place.blocks), ""))) for place in estimator.whole_rows)
        of_rows = [step for place, pile in any_piles for step in self._renewing(place, pile, EXPOSED)]
        yield from of_rows
        named = {pile for work in self._works if work.repair for pile in work.repair.piles}
        alike: dict[Step, list[str]] = defaultdict(list)
        for row, pile in (pair for pair in self.pile_rows if pair[1] in named):
            [place] = estimator.rows_in(Place(row, (pile,)))
            covered = {zone for step in of_rows if _lines(step, place) for zone in step.zones}
            for step in self._renewing(replace(place, piles=()), pile, [x for x in EXPOSED if x not in covered]):
                alike[step].append(pile)
        yield from (replace(step, place=replace(step.place, piles=tuple(piles))) for step, piles in alike.items())

    def _renewing(self, place: Place, pile: str | None, zones: Sequence[Zone]) -> Iterator[Step]:
        """The renewals for one pile of a place. Of several linings on a zone, the one that lasts longest counts."""
        driven, alike = driving_ages(self.estimator.berth, place.row, pile)[-1], defaultdict(list)
        for zone in self.estimator.zones_of(place, zones):
            if own := [work for work in works_on(self._works, zone, place.row, pile, driven) if not work.cathodic]:
                last = max(own, key=self._spent_in)
                alike[self._spent_in(last), last.repair.method if last.repair else None].append(zone)
        return (
            replace(self.lining(year, place, tuple(own), like), renewal=True) for (year, like), own in alike.items()
        )

    @cached_property
    def _upkeep(self) -> tuple[Step, ...]:
        """The renewals of the linings or anodes that a berth called protected is assumed to have, if it lists none.

        They are assumed to date from new, and to have been renewed at the end of each life.
        """
        estimator, corrosion = self.estimator, self.estimator.berth.corrosion
        if corrosion.protection != "protected" or corrosion.fixed_rate_mm_per_year:
            return ()
        found = [self.anodes(0)] * (not any(work.cathodic for work in self._works))
        if not any(not work.cathodic and not (work.repair and work.repair.piles) for work in self._works):
            found += [self.lining(0, place, self.band(place)) for place in estimator.whole_rows if self.band(place)]
        age = estimator.first_year - estimator.berth.built
        due = [-age % int(step.life_years) if age else int(step.life_years) for step in found]
        return tuple(
            replace(step, year=year, renewal=True, role="upkeep") for step, year in zip(found, due, strict=True)
        )


def _lines(step: Step, place: Place) -> bool:
    return step.work == "lining" and step.place.contains(place)


def _serves(step: Step, years: np.ndarray) -> np.ndarray:
    return (step.year <= years) & (years < step.year + int(step.life_years))
