"""The piles' jobs and choices: each campaign of steel, with each date of a lining and of anodes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.planning.offer import MEDIAN, Choice, Job, gathered
from pierrel_bayes.planning.policies import worthwhile
from pierrel_bayes.steelwork.upkeep.protection import Surface
from pierrel_bayes.steelwork.upkeep.steel import Campaign, Designer
from pierrel_bayes.steelwork.upkeep.surveys import Surveys

# Assumed: time enough to read the buried steel, and to act on what it shows.
_NOTICE_YEARS = 3


class _Protected(NamedTuple):
    """The places of two deadlines among the forecast's, each None for never; and which extent is lined."""

    lining: int | None
    anodes: int | None
    extent: int = 0


@dataclass(eq=False)
class Catalogue:
    """Gathers one berth's jobs and choices. Unless it `protects`, its protection is missed but cannot be done."""

    designer: Designer
    surveys: Surveys
    protects: bool
    _families: dict[str, list[Job]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.forecast = self.designer.forecast
        self.needs = self.designer.needs
        self.rings = self.designer.rings
        self.draws = self.designer.draws

    def offered(self) -> tuple[list[Job], list[Choice]]:
        """The first choice has no steel but what findings call for, and no new protection."""
        choices = [choice for campaign in self._campaigns() for choice in self._choices(campaign)]
        return self._jobs, worthwhile(choices, self._jobs, self.draws.terms)

    @property
    def _jobs(self) -> list[Job]:
        return [job for jobs in self._families.values() for job in jobs]

    def _campaigns(self) -> list[Campaign]:
        """The steel is sized with no new protection, and again with all of it as soon as can be."""
        found = [self.designer.of_findings()]
        for years in (self.rings.bare, self._years(_Protected(0, 0))):
            if not (due := self.designer.parts_due(years)):
                continue
            sifted = self.designer.sifted(due, years) if self.surveys.unread_count else None
            for campaign in filter(None, (self.designer.unread(due, years), sifted)):
                if all((campaign.firm, campaign.provisional) != (x.firm, x.provisional) for x in found):
                    found.append(campaign)
        return [self._seeking_bad_piles(campaign) for campaign in found]

    def _seeking_bad_piles(self, campaign: Campaign) -> Campaign:
        """Where one bad pile has been found, the survey that is owed is of every pile."""
        owed = None if campaign.provisional else self._owed_year(campaign)
        is_in_programme = owed is not None and owed + 1 < self.draws.terms.programme_years
        if owed is not None and is_in_programme and self.surveys.has_found_bad_piles and self.surveys.unread_count:
            return self.designer.with_bad_piles(campaign, owed)
        return campaign

    def _family(self, jobs: Sequence[Job]) -> list[str]:
        """The name of the family of exactly these jobs, in a list that is empty if there are none."""
        jobs = [job for job in jobs if job.remedy != "protection" or job.earliest < self.draws.terms.years_in_use]
        if not jobs:
            return []
        if jobs[0].remedy == "protection" and not self.protects:
            jobs = [replace(job, earliest=self.draws.terms.n_years) for job in jobs]
        for name, known in self._families.items():
            if known == gathered(replace(job, family=name) for job in jobs):
                return [name]
        name = f"{jobs[0].remedy} {len(self._families)}"
        self._families[name] = gathered(replace(job, family=name) for job in jobs)
        return [name]

    @cached_property
    def _extents(self) -> list[frozenset[Surface]]:
        """What a lining may cover: every surface; those that have had one; and the blocks that need most steel."""
        linings = self.forecast.protections.linings
        piles = self.forecast.simulation.piles
        estimator = self.forecast.estimator
        by_block = np.bincount(piles.blocks[self.needs.member], self.needs.cost, len(piles.block_names))
        costs = dict.fromkeys((unit.group for unit in estimator.units), 0.0)
        shares = dict(costs)
        for unit in estimator.units:
            costs[unit.group] += by_block[piles.block_names.index(unit.block)] if unit.block else 0.0
            shares[unit.group] += unit.share
        neediest = {group for group, cost in costs.items() if cost > shares[group] * sum(costs.values())}
        extents = (
            frozenset(linings),
            frozenset(surface for surface, own in linings.items() if own),
            frozenset(surface for surface in linings if surface.unit.group in neediest),
        )
        return [extents[0], *(extent for extent in dict.fromkeys(extents[1:]) if extent and extent != extents[0])]

    @cached_property
    def _is_in_extent(self) -> list[np.ndarray]:
        """Whether each need's ring is in each extent."""
        piles = self.forecast.simulation.piles
        estimator = self.forecast.estimator
        groups = [estimator.unit_of(name).group for name in piles.block_names]
        found = []
        for extent in self._extents:
            lined = {(surface.unit.group, surface.row, surface.zone) for surface in extent}
            table = np.array([[[(x, row, zone) in lined for zone in ZONES] for row in estimator.rows] for x in groups])
            found.append(table[piles.blocks[self.needs.member], piles.rows[self.needs.member] - 1, self.rings.zone])
        return found

    def _years(self, protected: _Protected) -> np.ndarray:
        """The year of each need. A ring that has both kinds of protection is credited with the better."""
        years = self.rings.bare
        if protected.lining is not None:
            years = np.where(self._is_in_extent[protected.extent], self.rings.lined[protected.lining], years)
        return years if protected.anodes is None else np.maximum(years, self.rings.with_anodes[protected.anodes])

    def _lining_families(self, campaign: Campaign) -> dict[str, Surface]:
        """Each family of linings, with one of its surfaces. Those of a family are all in the same extents."""
        protections = self.forecast.protections
        alike: dict[tuple[bool, ...], list[Surface]] = {}
        for surface in protections.linings:
            alike.setdefault(tuple(surface in extent for extent in self._extents), []).append(surface)
        # A lining would hide the steel from a survey that is needed now, and much of it may then go under jackets.
        first_year = 1 if any(job.due == 0 for job in campaign.provisional) else 0
        found: dict[str, Surface] = {}
        for surfaces in alike.values():
            jobs = protections.lining_jobs(surfaces, campaign.jacketed)
            waiting = [
                replace(job, earliest=max(job.earliest, first_year), due=max(job.due, first_year)) for job in jobs
            ]
            found |= dict.fromkeys(self._family(waiting), surfaces[0])
        return found

    def _choices(self, campaign: Campaign) -> Iterator[Choice]:
        left = ~campaign.mends
        needs = self.needs.only(left)
        undated = dict.fromkeys(self._steel_and_surveys(campaign))
        linings = self._lining_families(campaign)
        anodes = self._family(list(self.forecast.protections.anode_jobs()))
        found: dict[_Protected, Choice] = {}
        # Steel that was dated with protection in mind comes too late for a choice that has less of it.
        is_early = self.rings.bare < self.draws.terms.programme_years
        early_needs = self.needs.only(is_early)
        mended_by = np.where(campaign.mends, campaign.mended_by, self.draws.terms.n_years)[is_early]

        def choice(protected: _Protected) -> Choice:
            if protected not in found:
                lining_year, anode_year = (None if at is None else self.forecast.deadlines[at] for at in protected[:2])
                extent = self._extents[protected.extent]
                deadlines = {name: lining_year if surface in extent else None for name, surface in linings.items()}
                deadlines |= dict.fromkeys(anodes, anode_year)
                years = self._years(protected)
                costed = self.draws.choice(needs, years[left], undated | deadlines, campaign.extra)
                unmended = self.draws.fails_until_mended(early_needs, years[is_early], mended_by)
                found[protected] = replace(costed, unmended=unmended.tolist())
            return found[protected]

        def that_matter(row: Sequence[_Protected]) -> list[_Protected]:
            kept = worthwhile([choice(protected) for protected in row], self._jobs, self.draws.terms)
            return [protected for protected in row if any(found[protected] is each for each in kept)]

        lining_dates = self._dates(linings)
        anode_dates = self._dates(anodes)
        if any(choice(_Protected(lining_dates[-1], anode_dates[-1])).unmended):
            yield choice(_Protected(None, None))
            return
        # Each protection's dates are first tried alone, beside the other at its soonest and at never.
        for extent in range(len(self._extents)):
            linings_kept: set[int | None] = set()
            anodes_kept: set[int | None] = set()
            for other in {None, anode_dates[-1]}:
                linings_kept |= {x.lining for x in that_matter([_Protected(at, other, extent) for at in lining_dates])}
            for other in {None, lining_dates[-1]}:
                anodes_kept |= {x.anodes for x in that_matter([_Protected(other, at, extent) for at in anode_dates])}
            for lining, anode in product(lining_dates, anode_dates):
                if lining in linings_kept and anode in anodes_kept and (lining is not None or extent == 0):
                    yield choice(_Protected(lining, anode, extent))

    def _dates(self, families: Collection[str]) -> list[int | None]:
        """Never, and then the places of the deadlines that some jobs could meet, from the latest."""
        first = min((job.earliest for name in families for job in self._families[name]), default=np.inf)
        return [None, *(at for at, year in reversed(list(enumerate(self.forecast.deadlines))) if year >= first)]

    def _steel_and_surveys(self, campaign: Campaign) -> list[str]:
        """The families of a campaign's steel, of the survey that it awaits, and of any that the berth is owed."""
        survey = self._survey_for(campaign)
        digging = [self.surveys.of_the_ground(self._year_to_dig)] if self._year_to_dig is not None else []
        if digging and campaign.provisional and not (campaign.reads_every_pile or self.surveys.would_settle_a_guess):
            # Only the buried steel is in doubt, so that is the survey which the steel awaits.
            survey = [replace(digging.pop(), earliest=self.surveys.first_year)]
        awaited = self._family(survey)
        provisional = [replace(job, awaits=awaited[0]) for job in campaign.provisional]
        return [*awaited, *self._family(digging), *self._family(campaign.firm), *self._family(provisional)]

    def _survey_for(self, campaign: Campaign) -> list[Job]:
        """The survey above the ground that a campaign awaits, or that the berth is owed in the programme; or none."""
        surveys = self.surveys
        owed = self._owed_year(campaign)
        if campaign.provisional:
            survey = surveys.of_every_pile if campaign.reads_every_pile else surveys.of_a_sample
            due = max(min(job.due for job in campaign.provisional) - 1, 0)
            awaited = survey(due if owed is None else min(due, owed), spares=campaign.spares)
            return [replace(awaited, earliest=surveys.first_year)]
        if owed is None:
            return []
        is_news = surveys.is_owed_now or surveys.would_settle_a_guess
        routine = surveys.of_a_sample(owed if is_news else surveys.routine_year(owed))
        return [routine] if routine.due < self.draws.terms.programme_years else []

    def _owed_year(self, campaign: Campaign) -> int | None:
        """The year in which a survey is owed, for a finding or for the chance of a weak pile that the steel leaves."""
        if self.surveys.is_owed_now:
            return 0
        if self.surveys.year_of_doubt is None:
            return None
        if not campaign.mends.any():
            return self.surveys.year_of_doubt
        first_years = np.full(self.draws.n_draws, self.draws.terms.n_years)
        np.minimum.at(first_years, self.needs.draw[~campaign.mends], self.rings.bare[~campaign.mends])
        in_doubt = self.draws.chance_by_year(first_years) >= self.designer.result.berth.threshold.survey_chance
        return max(int(in_doubt.argmax()), self.surveys.year_of_doubt) if in_doubt.any() else None

    @cached_property
    def _year_to_dig(self) -> int | None:
        """When to survey the buried steel, if its assumed loss alone would fail a check in the programme."""
        result = self.designer.result
        terms = self.draws.terms
        is_unread = self.surveys.is_of_use and all("buried" in zones for zones in result.unread_zones.values())
        if not is_unread or result.members_verdict.governing.cause == "as_built":
            return None
        own = self.needs.is_counted & (self.rings.zone == ZONES.index("buried"))
        first_years = np.full(self.draws.n_draws, terms.n_years)
        np.minimum.at(first_years, self.needs.draw[own], self._years(_Protected(None, 0))[own])
        fails = self.draws.chance_by_year(first_years)[: terms.programme_years + _NOTICE_YEARS] > MEDIAN
        return max(int(fails.argmax()) - _NOTICE_YEARS, 0) if fails.any() else None
