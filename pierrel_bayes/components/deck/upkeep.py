"""The deck in the plan: patching when it is due, and a coating or cathodic protection where that costs less."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pierrel_bayes.assessment.upkeep import NoWorks
from pierrel_bayes.berth.concrete import DECK_LIVES_YEARS, DeckRepair, DeckWorkKind
from pierrel_bayes.berth.works import Scheme
from pierrel_bayes.components.deck.ageing import course
from pierrel_bayes.components.deck.bills import PATCH, DeckBills
from pierrel_bayes.components.deck.checks import doubt_of, engineers_grades, standing_grades
from pierrel_bayes.components.deck.forecast import DeckForecast
from pierrel_bayes.components.deck.members import GRADE_A, GRADE_B, UNGRADED, reached_by
from pierrel_bayes.components.deck.model import DECK
from pierrel_bayes.planning.needs import Draws, Needs
from pierrel_bayes.planning.offer import Choice, Job, Offer, Outcome, gathered
from pierrel_bayes.planning.works import DECK_SURVEY, Work

_FIRST = "deck members at a"
_WHEN_DUE = "deck when due"
# Assumed: a year's wait counts so many times as much for a member at a as for one at b.
_URGENCY_AT_A = 3.0
# Assumed: fewer graded members than these do not show that a whole block is A.
_LEAST_SAMPLE = 3
# Stands for the life of protection that is renewed for as long as the berth is used.
_FOR_EVER_YEARS = 200


@dataclass(frozen=True)
class DeckUpkeep(NoWorks):
    """A deck that is due costs the berth no use, so steel that limits a load is bought first."""

    deck: DeckForecast

    @cached_property
    def _bills(self) -> DeckBills:
        return DeckBills(self.deck.berth, self.deck.members, self.terms.prices)

    @property
    def _first_age(self) -> int:
        return self.terms.first_year - self.deck.berth.built

    @cached_property
    def _due_year(self) -> int | None:
        """The year of the programme from which it is due, if there is one."""
        failing = self.failing[: self.terms.programme_years]
        return failing.index(True) if any(failing) else None

    @cached_property
    def _is_left_at_a(self) -> np.ndarray:
        """The members at a that no committed work takes in."""
        return np.asarray(standing_grades(self.deck, with_committed=True) == GRADE_A)

    @cached_property
    def _is_in_a_poor_block(self) -> np.ndarray:
        """The members at b whose own block's item was graded A, on a deck that is not yet due as a whole."""
        grades = standing_grades(self.deck, with_committed=True)
        poor = [x.chosen for x in self.deck.parts if self._due_year != 0 and self.deck.margins(grades, x.chosen) < 0]
        is_sampled = [chosen for chosen in poor if chosen.sum() >= _LEAST_SAMPLE]
        return np.asarray(np.any(is_sampled, axis=0) & (grades == GRADE_B))

    def offer(self, scheme: Scheme | None) -> Offer:
        if not self.terms.years_in_use:
            return super().offer(scheme)
        jobs = [*self._patching_first(), *self._patching_when_due()]
        owed = dict.fromkeys(job.family for job in jobs)
        choices = [self._choice(owed)]
        for kind, year in self._protections():
            family = f"deck {kind} {year}"
            jobs += self._protecting(family, kind, year)
            work = DeckRepair(year=self.terms.first_year + year, kind=kind, life_years=_FOR_EVER_YEARS)
            choices.append(self._choice(owed | {family: year}, work))
        return Offer(
            jobs=gathered(jobs),
            choices=choices,
            committed=self._committed(),
            forecast_work=PATCH,
            forecast_purpose="duty",
        )

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        return Outcome(short=[False] * self.terms.programme_years)

    def _job(self, family: str, work: Work, due: int, urgency: float = 1.0) -> Job:
        share = work.area_m2 / self._bills.whole_area_m2(work.work)
        return Job(
            family=family,
            remedy="repair",
            units=((work,),),
            purpose="duty",
            due=due,
            weight=urgency * share,
            setup_share=share,
        )

    def _patching_first(self) -> list[Job]:
        at_a = [self._job(_FIRST, work, 0, _URGENCY_AT_A) for work in self._bills.of_members(self._is_left_at_a)]
        at_b = [self._job(_FIRST, work, 0) for work in self._bills.of_members(self._is_in_a_poor_block)]
        return [*at_a, *at_b]

    def _patching_when_due(self) -> list[Job]:
        """The members that will then be at b or a. Where nobody has seen which those are, a survey comes first."""
        if self._due_year is None:
            return []
        chances = self._chances_of_patching(self._due_year) * ~(self._is_left_at_a | self._is_in_a_poor_block)
        is_unseen = (self.deck.members["grade"] == UNGRADED).all()
        if is_unseen and (engineers_grades(self.deck)["grade"] == "A").any():
            chances = np.maximum(chances, self.deck.berth.grading.a_for_a)
        works = self._bills.in_lots("patch", chances)
        is_assumed = doubt_of(self.deck) is not None
        if not (works and (is_unseen or is_assumed)):
            return [self._job(_WHEN_DUE, work, self._due_year) for work in works]
        sums = [replace(work, provisional=True, assumed=is_assumed) for work in works]
        awaiting = [replace(self._job(_WHEN_DUE, work, self._due_year), awaits=DECK_SURVEY) for work in sums]
        return [self._surveying(max(self._due_year - 1, 0)), *awaiting]

    def _surveying(self, year: int) -> Job:
        survey = Work(work=DECK_SURVEY, cost=self.terms.prices.survey_cost, members=DECK)
        return Job(family=DECK_SURVEY, remedy="survey", units=((survey,),), purpose="duty", due=year, weight=1.0)

    def _chances_of_patching(self, year: int) -> np.ndarray:
        """The chance that each member is at b or a in a year, less that of those which a later work is committed to."""
        later = [x for x in self.deck.berth.deck_repairs if x.year >= self.terms.first_year + year]
        is_provided_for = np.any([reached_by(x, self.deck.members) for x in later if self._is_patching_soon(x)], axis=0)
        return np.asarray((self.deck.grades[self._first_age + year] >= GRADE_B).mean(axis=0) * ~is_provided_for)

    def _is_patching_soon(self, work: DeckRepair) -> bool:
        return work.kind not in DECK_LIVES_YEARS and work.year < self.terms.first_year + self.terms.programme_years

    def _protections(self) -> list[tuple[DeckWorkKind, int]]:
        """A coating does most at once; cathodic protection goes on with the patching. Neither is bought on a guess."""
        if doubt_of(self.deck):
            return []
        return [("coating", 0), ("cathodic_protection", self._due_year or 0)]

    def _protecting(self, family: str, kind: DeckWorkKind, year: int) -> list[Job]:
        return [
            replace(
                self._job(family, work, year),
                remedy="protection",
                purpose="adding",
                renewal_cost=self.terms.planning.renewal_share * work.cost,
            )
            for work in self._bills.in_lots(kind, np.ones(len(self.deck.members)))
        ]

    def _committed(self) -> list[Work]:
        """Each is billed for what it would find, had none of the others that are still to come been done."""
        berth = self.deck.berth
        first_year = self.terms.first_year
        to_come = [x for x in berth.deck_repairs if first_year <= x.year <= self.deck.result.last_year]
        if not to_come:
            return []
        as_it_stands = berth.model_copy(
            update={"deck_repairs": tuple(x for x in berth.deck_repairs if x not in to_come)}
        )
        ageing = self.deck.as_new()
        works = []
        for age in course(as_it_stands, self.deck.members, ageing, max(x.year for x in to_come) - berth.built):
            for work in (work for work in to_come if work.year == berth.built + age):
                reached = reached_by(work, self.deck.members)
                is_selective = work.kind == "patch" and not work.restarts_all
                chances = (ageing.grades(age) >= GRADE_B).mean(axis=0) if is_selective else 1.0
                works.append(self._bills.committed(work, reached * chances))
                ageing.do(work, reached)
        return works

    def _choice(self, deadlines: dict[str, int | None], *protection: DeckRepair) -> Choice:
        """After the programme, each draw's members at b and a are patched whenever an item is A."""
        terms = self.terms
        deck = self.deck
        ageing = deck.as_new()
        costs = np.zeros((terms.years_in_use, deck.grades.shape[1]))
        for age in course(deck.berth, deck.members, ageing, self._first_age + terms.years_in_use - 1, protection):
            year = age - self._first_age
            if year == 0:
                ageing.restart(age, self._is_left_at_a | self._is_in_a_poor_block)
            if year == self._due_year:
                ageing.restart(age, ageing.grades(age) >= GRADE_B)
            if year >= terms.programme_years:
                grades = ageing.grades(age)
                is_patched = (deck.margins(grades) < 0)[:, None] & (grades >= GRADE_B)
                costs[year] = is_patched @ self._bills.costs("patch")
                ageing.restart(age, is_patched)
        years, draw = np.nonzero(costs)
        every = np.ones(len(draw), bool)
        none = np.zeros(len(draw), int)
        needs = Needs(
            draw=draw, member=none, count=0.0 * none, cost=costs[years, draw], is_counted=every, can_be_mended=every
        )
        n_draws = costs.shape[1]
        never = np.zeros(terms.n_years, bool)
        draws = Draws(terms=terms, n_draws=n_draws, survey_cost=0.0, not_before=0, waiting=never)
        return draws.choice(needs, years.astype(np.int8), deadlines, np.zeros(n_draws))
