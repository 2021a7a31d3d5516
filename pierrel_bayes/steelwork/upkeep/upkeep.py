"""The steel members of one assessed berth, before and after the planner has dated their works."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pierrel_bayes.assessment.upkeep import Upkeep
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.works import CathodicProtection, Repair, Scheme
from pierrel_bayes.core.checks import Check, Rule
from pierrel_bayes.planning.needs import Draws
from pierrel_bayes.planning.offer import MEDIAN, Job, Offer, Outcome, Restriction
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work
from pierrel_bayes.steelwork.margins import case_margins, holing_margins
from pierrel_bayes.steelwork.required_walls import HOLING, MOTIONS
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.steelwork.simulation import Sifted, SteelSimulation
from pierrel_bayes.steelwork.upkeep.allowance import Allowance
from pierrel_bayes.steelwork.upkeep.choices import Catalogue
from pierrel_bayes.steelwork.upkeep.committed import committed_works
from pierrel_bayes.steelwork.upkeep.notices import load_notices, notices_of_runs
from pierrel_bayes.steelwork.upkeep.protection import Protections, spent_in
from pierrel_bayes.steelwork.upkeep.quantities import Estimator
from pierrel_bayes.steelwork.upkeep.rings import RingForecast
from pierrel_bayes.steelwork.upkeep.steel import Designer, defects_of
from pierrel_bayes.steelwork.upkeep.surveys import Surveys
from pierrel_bayes.steelwork.weakest import median_beta
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Jackets draw load to the rings beside them, so the steel is sized again, at most so many times.
_MOST_SIZINGS = 3


@dataclass(frozen=True, eq=False)
class SteelUpkeep(Upkeep):
    """Offers the members' jobs, and judges a programme by the assessment's own simulation and draws."""

    result: SteelAssessment
    terms: Terms

    @cached_property
    def _ages(self) -> np.ndarray:
        return self.terms.first_year - self.result.berth.built + np.arange(self.terms.n_years)

    @property
    def _rule(self) -> Rule:
        """A berth's own design allowance may rank it, but the plan keeps to the limits."""
        return "code_check" if self.terms.rule == "code_check" else "limit"

    @cached_property
    def _simulation(self) -> SteelSimulation:
        return self.result.simulation(int(self._ages[-1]))

    @cached_property
    def _checks_of_the_walls(self) -> list[Check]:
        structure, *_ = self.result.components
        checks = self.result.checks_of(structure, self._rule)
        return [check for check in checks if check.sets_margin or check.name in (HOLING, MOTIONS)]

    @cached_property
    def _due_year(self) -> int:
        """The year in which the verdict says that the walls fail a check; the life cycle's length if they do not."""
        years = [check.limit_year - self.terms.first_year for check in self._checks_of_the_walls if check.limit_year]
        return min([*years, self.terms.n_years])

    @cached_property
    def _allowance(self) -> Allowance:
        allowance = Allowance.of(self.result, self._simulation, ages=self._ages, rule=self._rule, is_as_assessed=True)
        if self._due_year < self.terms.n_years:
            return allowance.held_to_verdict(self._simulation, int(self._ages[self._due_year]), self._due_year)
        return allowance

    @property
    def _to_size_on(self) -> SteelSimulation:
        """The simulation on which the steel of the programme is sized."""
        return self._simulation

    def _states(self, works: Sequence[Work]) -> list[tuple[Any, np.ndarray]]:
        """The simulation before the members' own works, with the years of the programme that it holds for."""
        return [(self._simulation, np.arange(self.terms.programme_years))]

    def _further_failing(self, spans: Sequence[tuple[Any, np.ndarray]]) -> dict[str, np.ndarray]:
        """Whether each check beside the load cases and holing fails, by year."""
        return {}

    def _are_loads_too_great(self, simulation: Any, ages: np.ndarray) -> np.ndarray:
        """Whether each age needs a notice, even if the members pass."""
        return np.zeros(len(ages), bool)

    def least_margins(self, simulation: Any, ages: np.ndarray) -> np.ndarray:
        """By age, the least margin of any check that a lower load could help."""
        return np.asarray(case_margins(simulation, ages, list(simulation.cases.values()), self._rule).min(axis=1))

    def notice(self, simulation: Any, age: int) -> Restriction:
        """The loads to post at an age, for that year alone."""
        raise NotImplementedError

    @cached_property
    def _surveys(self) -> Surveys:
        return Surveys(self.result, self._simulation, self.terms)

    def _protections(self, berth: Berth) -> Protections:
        have_lapsed = self.result.verdict.first_year_of("protection") is not None
        return Protections(Estimator(berth, self.terms), self._simulation.corrosion.posterior, have_lapsed)

    def offer(self, scheme: Scheme | None) -> Offer:
        simulation = self._to_size_on
        if scheme:
            self._require_known_piles(scheme)
            simulation = simulation.with_works(scheme.repairs, scheme.cathodic_protection)
        protections = self._protections(simulation.berth)
        jobs, choices = Catalogue(self._designer(simulation, protections), self._surveys, scheme is None).offered()
        return Offer(
            jobs=jobs,
            choices=choices,
            committed=committed_works(protections.estimator, self.result.berth, simulation.piles.named),
            unread_count=self._surveys.unread_count,
            lapse_years=protections.years_before_committed,
            notices=self._notices_as_it_stands,
        )

    def _require_known_piles(self, scheme: Scheme) -> None:
        named = self._simulation.piles.named
        for repair in scheme.repairs:
            if unknown := [
                x for x in repair.piles if not any(x == name and repair.covers(row, x) for row, name in named)
            ]:
                cause = Message("{name!r} names piles that no record has: {piles}", name=scheme.name, piles=unknown)
                remedy = Message("Check the names against the surveys, or give whole rows.")
                raise InputError(cause, place="schemes", remedy=remedy)

    def _designer(self, simulation: SteelSimulation, protections: Protections) -> Designer:
        """A designer whose steel still passes once it is on, by the assessment's own calculation."""
        allowance = self._allowance
        for _ in range(_MOST_SIZINGS):
            designer = self._sized_by(simulation, protections, allowance)
            if (failure := next(self._failures(simulation, designer), None)) is None:
                break
            allowance = allowance.also_under(*failure, self._rule)
        return designer

    def _failures(self, simulation: SteelSimulation, designer: Designer) -> Iterator[tuple[SteelSimulation, int]]:
        """The berth under each sizing of the steel that does not pass, with the age at which it is furthest short."""
        rings = designer.rings
        end = self.terms.programme_years
        protected = np.maximum(rings.lined[0], rings.with_anodes[0])
        for years in (rings.bare, protected):
            if not (due := designer.parts_due(years)):
                return
            campaign = designer.unread(due, years)
            jobs = (*campaign.firm, *campaign.provisional)
            # The berth is at its weakest just before each later job, and at the programme's end.
            later_years = sorted({job.due for job in jobs})[1:]
            ages = self._ages[np.unique(np.minimum([*later_years, end], end)) - 1]
            if years is protected:
                # Its protection is not yet dated, but none can help in the first year.
                if min(due.values()) > 0:
                    return
                ages = self._ages[:1]
            plated = simulation.with_works(*_entries(self._when_due(jobs)))
            margins = case_margins(plated, ages, list(plated.cases.values()), self._rule).min(axis=1)
            if margins.min() < 0:
                yield plated, ages[margins.argmin()]

    def _when_due(self, jobs: Iterable[Job]) -> list[Work]:
        first_year = self.terms.first_year
        return [replace(work, year=first_year + job.due) for job in jobs for unit in job.units for work in unit]

    def _sized_by(self, simulation: SteelSimulation, protections: Protections, allowance: Allowance) -> Designer:
        terms = self.terms
        spent = map(spent_in, (*protections.linings.values(), *protections.anodes.values()))
        years = {*(step.start for step in terms.steps), *spent} - {x - terms.first_year for x in terms.no_work_years}
        deadlines = sorted(year for year in years if year < terms.years_in_use) or [0]
        forecast = RingForecast(
            simulation=simulation, allowance=allowance, protections=protections, deadlines=deadlines
        )
        needs, rings = forecast.needs()
        n_draws = len(forecast.draws)
        # The verdict takes a protected berth's protection to be kept up, so it holds only until a lapse.
        first_lapse = min((ages[0] for ages in protections.lapses.values()), default=np.inf) - self._ages[0]
        not_before = int(min(self._due_year, first_lapse + 1))
        waiting = np.zeros(terms.n_years, bool)
        for year in range(not_before, rings.waits_until.max(initial=0)):
            waits = needs.is_counted & (rings.waits_from <= year) & (year < rings.waits_until)
            waiting[year] = len(np.unique(needs.draw[waits])) / n_draws > MEDIAN
        survey_cost = self._surveys.campaign_cost
        draws = Draws(terms=terms, n_draws=n_draws, survey_cost=survey_cost, not_before=not_before, waiting=waiting)
        return Designer(result=self.result, forecast=forecast, needs=needs, rings=rings, draws=draws)

    @cached_property
    def _notices_as_it_stands(self) -> list[Restriction]:
        """Works count from the start of their year, but until they are finished the berth is as it was found."""
        if self.result.verdict_by(self._rule).limit_year != self.terms.first_year:
            return []
        failing = {
            check.name: np.array([check.limit_year == self.terms.first_year]) for check in self._checks_of_the_walls
        }
        notices = self._notices([(self._simulation, np.zeros(1, int))], failing, self._unmended([])[:1])
        return [replace(notice, until_works=True) for notice in notices]

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        spans = self._spans(works)
        cases = list(self._simulation.cases.values())
        beta = np.hstack([median_beta(simulation.beta(self._ages[years], cases)) for simulation, years in spans])
        if self._rule == "code_check":
            margins = np.vstack([case_margins(x, self._ages[years], cases, self._rule) for x, years in spans]).T
        else:
            margins = beta - np.array([case.limit_beta for case in cases])[:, None]
        failing = {case.name: own < 0 for case, own in zip(cases, margins, strict=True)}
        failing[HOLING] = np.hstack([holing_margins(x, self._ages[years]) for x, years in spans]) < 0
        failing |= self._further_failing(spans)
        unmended = self._unmended(works)
        in_use = np.arange(self.terms.programme_years) < self.terms.years_in_use
        short = (np.any(list(failing.values()), axis=0) | [bool(piles) for piles in unmended]) & in_use
        spans_in_use = [(simulation, years[in_use[years]]) for simulation, years in spans]
        return Outcome(
            short=short.tolist(),
            beta={case.name: own for case, own in zip(cases, beta.tolist(), strict=True)},
            restrictions=self._notices(spans_in_use, failing, unmended) if with_notices else [],
        )

    def _spans(self, works: Sequence[Work]) -> list[tuple[SteelSimulation, np.ndarray]]:
        """The simulation under some works, in each state of the berth, with the years that it holds for."""
        repairs, anodes = _entries(works)
        spans = []
        for simulation, own in self._states(works):
            if len(own):
                simulation = simulation.with_works(repairs, anodes)
                lapses = self._protections(simulation.berth).lapses
                spans.append((replace(simulation, lapses=lapses, sifted=self._sifted(works)), own))
        return spans

    def _sifted(self, works: Sequence[Work]) -> list[Sifted]:
        """A provisional sum counts from the year in which the last unit of its like blocks has had its share."""
        built = self.result.berth.built
        found = []
        sums = [work for work in works if work.sifting]
        # A run that the berth file gives steel needs no share of a sum.
        plated_runs = [x.frames for x in self.result.berth.repairs if x.frames and x.added_mm]
        for alike in self.result.berth.like_blocks():
            own = [work for work in sums if not work.blocks or set(work.blocks) & set(alike)]
            in_blocks = {block for work in own for block in work.blocks} >= set(alike)
            runs = [*(work.frames for work in own if work.frames), *plated_runs]
            frames = {frame for first, last in runs for frame in range(first, last + 1)}
            if own and own[0].sifting and (in_blocks or len(frames) == self.terms.prices.frames):
                sifted = Sifted(
                    blocks=alike,
                    age=max(work.year for work in own) - built,
                    until_age=own[0].sifting.until_year - built,
                    most_loss_mm=np.array(own[0].sifting.most_loss_mm),
                    least_plate_mm=self.terms.planning.jacket_mm,
                )
                found.append(sifted)
        return found

    def _unmended(self, works: Sequence[Work]) -> list[list[str]]:
        """For each year of the programme, the piles whose findings no steel has yet seen to."""
        terms = self.terms
        repairs = [*_entries(works)[0], *(x for x in self.result.berth.repairs if x.year > terms.first_year)]
        mended_in = {
            pile: max(min((x.year for x in repairs if x.mends(row, pile, zone)), default=np.inf) for zone in zones)
            for (row, pile), zones in defects_of(self.result, terms.first_year).items()
        }
        years = range(terms.first_year, terms.first_year + min(terms.programme_years, terms.years_in_use))
        unmended = [[pile for pile, mended in mended_in.items() if year < mended] for year in years]
        return unmended + [[]] * (terms.programme_years - len(years))

    def _notices(
        self,
        spans: Sequence[tuple[SteelSimulation, np.ndarray]],
        failing: dict[str, np.ndarray],
        unmended: list[list[str]],
    ) -> list[Restriction]:
        """A notice for each year and check that fails, unless it rests on an assumption."""
        first_year = self.terms.first_year
        of_loads = np.any([own for name, own in failing.items() if name not in (HOLING, MOTIONS)], axis=0)
        notices = []
        for simulation, years in spans:
            ages = self._ages[years[of_loads[years] | self._are_loads_too_great(simulation, self._ages[years])]]
            notices += load_notices(simulation, ages, self, unread=self.result.coverage.guessed, rule=self._rule)
        notices += notices_of_runs("hole", first_year, [piles or None for piles in unmended])
        is_certain = self._simulation.corrosion.certain
        for check in self._checks_of_the_walls:
            is_known_holed = any(check.location.pile in piles for piles in unmended)
            if check.name in (HOLING, MOTIONS) and (is_certain or check.rests_on == "measured") and not is_known_holed:
                piles = [check.location.pile] if check.location.pile else []
                notices += notices_of_runs(check.name, first_year, [piles if x else None for x in failing[check.name]])
        return notices


def _entries(works: Iterable[Work]) -> tuple[list[Repair], list[CathodicProtection]]:
    """Works as a berth file would list them."""
    entries = [entry for work in works for entry in work.dated_entries]
    repairs = [Repair(**keys) for table, keys in entries if table == "repairs"]
    return repairs, [CathodicProtection(**keys) for table, keys in entries if table == "cathodic_protection"]
