"""The steel of the programme: the rings that the verdict's own rule says must have it, as jobs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import counted_repairs
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.core.checks import GUESSES
from pierrel_bayes.planning.needs import CAMPAIGN_YEARS, Draws, Needs
from pierrel_bayes.planning.offer import Job
from pierrel_bayes.planning.prices import PricedMethod
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS, Sifting, Work
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.findings import band_to_mend
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.steelwork.upkeep.protection import Jacketed, Surface
from pierrel_bayes.steelwork.upkeep.quantities import Estimator
from pierrel_bayes.steelwork.upkeep.rings import RingForecast, RingNeeds
from pierrel_bayes.steelwork.upkeep.units import Unit

# Assumed: a pile that was found holed counts for this share of the berth's use, so that it is mended first.
_FINDINGS_SHARE = 0.5
# A provisional sum names the rows and zones that have at least this share of it.
_WORTH_NAMING = 0.05
# More than any wall, for a ring that a provisional sum does not see to.
_NO_LIMIT_MM = 999.0


class Part(NamedTuple):
    """One zone of a pile that was read there, or of all the other piles of a row in like blocks."""

    group: str
    row: int
    zone: Zone
    pile: str | None = None


class _Dated(NamedTuple):
    """A work, with its unit and the year in which it is due."""

    unit: Unit
    work: Work
    due: int


@dataclass(frozen=True)
class Campaign:
    """The steel of a programme.

    Attributes:
        firm: The jobs that can be ordered as they are.
        provisional: Those that await a survey.
        mends: Which needs they see to.
        mended_by: For each of those needs, the year in which its steel is due.
        jacketed: The surfaces that they cover.
        extra: By draw, how far their present cost is from what is set aside for them.
        reads_every_pile: Whether that survey is of every pile, and not of a sample.
        spares: The expected cost of the steel that it shows not to be needed.
    """

    firm: list[Job]
    mends: np.ndarray
    mended_by: np.ndarray
    jacketed: Jacketed
    extra: np.ndarray
    provisional: list[Job] = field(default_factory=list)
    reads_every_pile: bool = False
    spares: float = 0.0


def defects_of(result: SteelAssessment, first_year: int) -> dict[tuple[int, str], set[Zone]]:
    """The zones of each pile that has a finding which calls for steel, unless the first year's is committed to it."""
    committed = [repair for repair in counted_repairs(result.berth) if repair.year == first_year and repair.is_pending]
    found: dict[tuple[int, str], set[Zone]] = defaultdict(set)
    for place in (x.location for x in result.findings if x.standing and x.kind.calls_for == "repair"):
        if place.row and place.pile:
            # A grade does not say where in the band its hole is.
            zones = [RowZone.at(place).zone] if place.zone else band_to_mend(result.berth, place.row, place.pile)
            for zone in (x for x in zones if not any(repair.mends(place.row, place.pile, x) for repair in committed)):
                found[place.row, place.pile].add(zone)
    return dict(found)


@dataclass(frozen=True, eq=False)
class Designer:
    """Sizes one berth's steel."""

    result: SteelAssessment
    forecast: RingForecast
    needs: Needs
    rings: RingNeeds
    draws: Draws

    @property
    def estimator(self) -> Estimator:
        """What measures and prices the steel."""
        return self.forecast.estimator

    @cached_property
    def _defects(self) -> dict[tuple[int, str], set[Zone]]:
        return defects_of(self.result, self.draws.terms.first_year)

    @cached_property
    def _parts(self) -> tuple[list[Part], np.ndarray]:
        """Every part, and each need's place among them."""
        piles = self.forecast.simulation.piles
        places: dict[Part, int] = {}
        by_ring = np.zeros((len(piles.rows), len(ZONES)), int)
        for place, zone in np.ndindex(by_ring.shape):
            part = Part(self.estimator.unit_of(piles.block(place)).group, int(piles.rows[place]), ZONES[zone])
            if pile := piles.pile(place):
                is_its_own = piles.read[place - piles.first_named, zone] or ZONES[zone] in self._defects.get(pile, ())
                part = part._replace(pile=pile[1]) if is_its_own or pile in self.forecast.allowance.traced_mm else part
            by_ring[place, zone] = places.setdefault(part, len(places))
        return list(places), by_ring[self.needs.member, self.rings.zone]

    def _needs_of(self, parts: Sequence[Part]) -> np.ndarray:
        """Which needs are those of some parts. A jacket on a whole row covers its named piles too."""
        every, of_needs = self._parts
        is_covered = np.array([part in parts or part._replace(pile=None) in parts for part in every])
        return np.asarray(is_covered[of_needs])

    @cached_property
    def _defect_parts(self) -> list[Part]:
        groups = {pile: self._unit_of(pile[1]).group for pile in self._defects}
        return [
            Part(group=groups[pile], row=pile[0], zone=zone, pile=pile[1])
            for pile, zones in self._defects.items()
            for zone in zones
        ]

    def _unit_of(self, pile: str) -> Unit:
        return self.estimator.unit_of(self.estimator.berth.block_of(pile))

    def of_findings(self) -> Campaign:
        """Only the steel that findings call for."""
        jobs = []
        for dated in self._works(dict.fromkeys(self._defect_parts, 0), self.rings.bare):
            weight = _FINDINGS_SHARE / len(self._defects)
            job = self._job([replace(dated.work, piles_under=1.0)], due=0, weight=weight, setup_share=1.0)
            jobs.append(replace(job, mends_a_finding=True))
        return Campaign(
            firm=jobs,
            mends=self._needs_of(self._defect_parts),
            mended_by=np.zeros(len(self.needs.draw), int),
            jacketed=self._jacketed([]),
            extra=np.zeros(self.draws.n_draws),
        )

    def _mended_by(self, due: dict[Part, int]) -> np.ndarray:
        """The year in which each need's part, or its whole row, is due. A finding's is due at once."""
        every, of_needs = self._parts
        due = due | dict.fromkeys(self._defect_parts, 0)
        never = self.draws.terms.n_years
        by_part = [min(due.get(part, never), due.get(part._replace(pile=None), never)) for part in every]
        return np.asarray(np.array(by_part)[of_needs])

    def parts_due(self, years: np.ndarray) -> dict[Part, int]:
        """The parts that a campaign must take in if the needs come in these years, each with its year."""
        every, of_needs = self._parts
        left = ~self._needs_of(self._defect_parts)
        due = self.draws.parts_due(self.needs.only(left), years[left], of_needs[left])
        return {every[index]: year for index, year in due.items()}

    def unread(self, due: dict[Part, int], years: np.ndarray) -> Campaign:
        """Steel on whole rows, wherever a pile that was not read may need it. On assumed loss it awaits a survey."""
        whole = {part: year for part, year in due.items() if part.pile is None}
        named = {part: year for part, year in due.items() if part._replace(pile=None) not in whole}
        for part, year in due.items():
            if part not in named:
                whole[part._replace(pile=None)] = min(whole[part._replace(pile=None)], year)
        works = self._works(whole | named, years)
        mends = self._needs_of([*due, *self._defect_parts])
        firm, provisional = self._jobs(works)
        # A survey spares that steel in the draws that need none of it by the end of the campaign's years.
        is_needed = np.zeros(self.draws.n_draws, bool)
        is_needed[self.needs.draw[mends & (years < min(due.values()) + CAMPAIGN_YEARS)]] = True
        return Campaign(
            firm=[*self.of_findings().firm, *firm],
            provisional=provisional,
            mends=mends,
            mended_by=self._mended_by(due),
            jacketed=self._jacketed([*whole, *named]),
            extra=np.zeros(self.draws.n_draws),
            spares=sum(job.count * job.cost for job in provisional) * (1 - is_needed.mean()),
        )

    def sifted(self, due: dict[Part, int], years: np.ndarray) -> Campaign | None:
        """A survey of every pile, and a provisional sum for the rings that it is expected to find; None if needless."""
        known = {part: year for part, year in due.items() if part.pile and not self._is_guessed(part)}
        if len(known) == len(due):
            return None
        first_year = min(year for part, year in due.items() if part not in known)
        until = min(min(due.values()) + CAMPAIGN_YEARS, self.draws.terms.years_in_use) - 1
        is_known = self._needs_of([*known, *self._defect_parts])
        is_found = ~is_known & self.needs.can_be_mended & (years <= until)
        is_assumed = any(self._is_guessed(part) for part in due if part not in known)
        sums = [
            _Dated(unit, replace(work, assumed=is_assumed), first_year)
            for unit in self.estimator.units
            if (work := self._sum(unit, is_found, until)).cost
        ]
        firm, provisional = self._jobs([*self._works(known, years), *sums])
        by_draw = np.bincount(self.needs.draw[is_found], self.needs.cost[is_found], self.draws.n_draws)
        unread = self.unread(due, years)
        return Campaign(
            firm=[*self.of_findings().firm, *firm],
            provisional=provisional,
            mends=is_known | is_found,
            mended_by=np.where(is_known, self._mended_by(known), first_year),
            jacketed=self._jacketed(list(known)),
            extra=(by_draw - by_draw.mean()) * self.draws.terms.discounts[first_year],
            reads_every_pile=True,
            spares=max(_cost(unread.firm, unread.provisional) - _cost(self.of_findings().firm, firm, provisional), 0.0),
        )

    def with_bad_piles(self, campaign: Campaign, survey_year: int) -> Campaign:
        """A campaign with a survey of every pile in a year, and a provisional sum for the bad ones that it finds."""
        until = min(survey_year + CAMPAIGN_YEARS, self.draws.terms.years_in_use - 1)
        is_found = ~campaign.mends & ~self.needs.is_counted & self.needs.can_be_mended & (self.rings.bare <= until)
        sums = ((unit, self._sum(unit, is_found, until)) for unit in self.estimator.units)
        # They bear on no verdict until they are found, so the sum changes no β and is no matter of use.
        _, jobs = self._jobs([_Dated(unit, replace(x, sifting=None), survey_year + 1) for unit, x in sums if x.cost])
        provisional = [replace(job, purpose="duty") for job in jobs]
        return replace(campaign, provisional=provisional, mends=campaign.mends | is_found, reads_every_pile=True)

    def _is_guessed(self, part: Part) -> bool:
        """While the verdict rests on an assumption, so does all steel: the other rings' walls bear on each one's."""
        if self.result.members_verdict.governing.cause in GUESSES:
            return True
        units = (unit for unit in self.estimator.units if unit.group == part.group)
        return any(RowZone(unit.block, part.row, part.zone) in self.result.coverage.guessed for unit in units)

    def _sum(self, unit: Unit, is_found: np.ndarray, until: int) -> Work:
        """A unit's share of what the rings that are found in its like blocks are expected to cost."""
        every, of_needs = self._parts
        own = is_found & np.array([part.group == unit.group for part in every])[of_needs]
        has_steel = [self.estimator.uncounted_steel_mm(unit, part.row, part.zone) > 0 for part in every]
        own &= ~np.array(has_steel)[of_needs]
        share = unit.share / sum(x.share for x in self.estimator.units if x.group == unit.group) / self.draws.n_draws
        cost = self.needs.cost[own].sum()
        rows = self.forecast.simulation.piles.rows[self.needs.member[own]]
        by_row = np.bincount(rows, self.needs.cost[own])
        by_zone = np.bincount(self.rings.zone[own], self.needs.cost[own])
        # Several rings of one pile count once.
        _, first_rings = np.unique(
            self.needs.member[own] * self.draws.n_draws + self.needs.draw[own], return_index=True
        )
        pile_count = float(share * self.needs.count[own][first_rings].sum())
        most_loss_mm = self.forecast.allowance.of_block_mm(unit.block)[until].clip(max=_NO_LIMIT_MM)
        most_loss_mm[:, [zone not in self.draws.terms.planning.jacket_zones for zone in ZONES]] = _NO_LIMIT_MM
        return replace(
            self.estimator.place(unit),
            work="jacketing",
            cost=float(share * cost),
            rows=tuple(np.flatnonzero(by_row >= _WORTH_NAMING * cost).tolist()),
            zones=tuple(ZONES[zone] for zone in np.flatnonzero(by_zone >= _WORTH_NAMING * cost)),
            pile_count=pile_count,
            piles_under=pile_count,
            area_m2=float(share * self.rings.area_m2[own].sum()),
            life_years=STEEL_LIFE_YEARS,
            provisional=True,
            sifting=Sifting(self.draws.terms.first_year + until, tuple(map(tuple, most_loss_mm.tolist()))),
        )

    def _works(self, due: dict[Part, int], years: np.ndarray) -> list[_Dated]:
        """One work for each named pile, and for each row of each unit. Its zones get one plate, in one year."""
        on_a_pile: dict[tuple[str, int, str | None], list[Part]] = defaultdict(list)
        for part in due:
            on_a_pile[part.group, part.row, part.pile].append(part)
        found = []
        for (group, row, pile), parts in on_a_pile.items():
            year = min(due[part] for part in parts)
            is_assumed = (row, pile) not in self._defects and any(map(self._is_guessed, parts))
            own = self._needs_of(parts) & self.needs.is_counted
            if pile is None:
                own &= ~self._needs_of(self._defect_parts)
            units = [self._unit_of(pile)] if pile else [unit for unit in self.estimator.units if unit.group == group]
            rings_under = self.needs.count[own & (years <= year)].sum() / self.draws.n_draws / len(parts)
            strength = self._strength(parts, own & (years < year + CAMPAIGN_YEARS))
            for unit in units:
                work = self._work(unit, parts, strength)
                piles_under = float(rings_under * unit.share / sum(each.share for each in units))
                work = replace(work, provisional=is_assumed, assumed=is_assumed, piles_under=piles_under)
                found.append(_Dated(unit, work, year))
        return [dated for dated in found if dated.work.cost]

    def _strength(self, parts: Sequence[Part], own: np.ndarray) -> int:
        """The jacket that the worst of some needs calls for, in the median of the draws that have any."""
        n_jackets = len(self.estimator.jackets)
        if parts[0].pile and any(part.zone not in self.draws.terms.planning.jacket_zones for part in parts):
            return n_jackets
        by_draw = np.full(self.draws.n_draws, -1)
        np.maximum.at(by_draw, self.needs.draw[own], self.rings.jacket[own])
        strength = int(np.ceil(np.median(by_draw[by_draw >= 0]))) if own.any() else 0
        return strength if parts[0].pile else min(strength, n_jackets - 1)

    def _work(self, unit: Unit, parts: Sequence[Part], strength: int) -> Work:
        _, row, _, pile = parts[0]
        piles = [pile] if pile else []
        if strength == len(self.estimator.jackets):
            return self.estimator.new_piles(unit, row, piles)
        zones = {part.zone for part in parts}
        method = self.estimator.jackets[strength]
        if not pile:
            zones, method = self._still_needed(unit, row, zones, method)
        mended = [
            x for x in self._defect_parts if x.row == row and x.zone in zones and self._unit_of(x.pile or "") == unit
        ]
        less_m2 = 0.0 if pile else sum(self.estimator.ring_area_m2(unit, row, part.zone) for part in mended)
        return self.estimator.jacket(unit, row, zones, method=method, piles=piles, less_m2=less_m2)

    def _still_needed(
        self, unit: Unit, row: int, zones: set[Zone], jacket: PricedMethod
    ) -> tuple[set[Zone], PricedMethod]:
        """The zones and the jacket that are left to buy, where a run of frames has had its steel before the rest."""
        lacking_mm = {zone: jacket.equivalent_mm - self.estimator.uncounted_steel_mm(unit, row, zone) for zone in zones}
        enough = (each for each in self.estimator.jackets if each.equivalent_mm >= max(lacking_mm.values()))
        return {zone for zone, mm in lacking_mm.items() if mm > 0}, next(enough)

    def _jacketed(self, parts: Sequence[Part]) -> Jacketed:
        units = self.estimator.units
        whole = {Surface(unit, x.row, x.zone) for x in parts if not x.pile for unit in units if unit.group == x.group}
        named = (part for part in (*parts, *self._defect_parts) if part.pile)
        return Jacketed(whole, Counter(Surface(self._unit_of(x.pile or ""), x.row, x.zone) for x in named))

    def _jobs(self, works: Sequence[_Dated]) -> tuple[list[Job], list[Job]]:
        """The firm jobs and the provisional ones. A unit's works that are due first go apart from its later ones."""
        first_year = min((dated.due for dated in works), default=0)
        together: dict[tuple[Unit, bool, bool], list[_Dated]] = defaultdict(list)
        for dated in works:
            together[dated.unit, dated.work.provisional, dated.due == first_year].append(dated)
        # A unit is out of use until its first steel is on, whatever it needs later, so only jobs of one time share it.
        jobs_at_once = Counter((unit, is_first) for unit, _, is_first in together)
        unit_count = len({unit for unit, _ in jobs_at_once})
        rest = 1 - _FINDINGS_SHARE if self._defects else 1.0
        jobs: dict[bool, list[Job]] = {False: [], True: []}
        for (unit, is_provisional, is_first), own in together.items():
            job = self._job(
                [dated.work for dated in own],
                due=min(dated.due for dated in own),
                weight=rest * unit.share / jobs_at_once[unit, is_first],
                setup_share=1 / unit_count,
            )
            jobs[is_provisional].append(job)
        return jobs[False], jobs[True]

    def _job(self, works: Sequence[Work], *, due: int, weight: float, setup_share: float) -> Job:
        return Job(
            family="",
            remedy="repair",
            units=(tuple(works),),
            purpose="use",
            due=due,
            weight=weight,
            setup_share=setup_share,
        )


def _cost(*lists: Sequence[Job]) -> float:
    return sum(job.count * job.cost for jobs in lists for job in jobs)
