"""A quay's ties in the plan: a survey that digs some out, and a provisional sum for those that come due."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.assessment.upkeep import NoWorks
from pierrel_bayes.berth.works import Scheme
from pierrel_bayes.components.sheet_piles.allowed_loads import notice_for, tie_margins
from pierrel_bayes.components.sheet_piles.result import QuayAssessment
from pierrel_bayes.components.sheet_piles.tie_checks import doubt_of
from pierrel_bayes.components.sheet_piles.tie_model import is_learnt, last_readings
from pierrel_bayes.components.sheet_piles.ties import TIES, area_share
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning.needs import CAMPAIGN_YEARS, Draws, Needs
from pierrel_bayes.planning.offer import Job, Offer, Outcome, Restriction
from pierrel_bayes.planning.prices import markup
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS, TIE_SURVEY, Work
from pierrel_bayes.steelwork.upkeep.notices import notices_by_run

# Assumed: a survey digs out so many rods, and costs so many thickness surveys; and one new tie, with its trench and
# its paving, costs as much as so many m² of plate.
_DUG_RODS = 3
_DIGGING_IN_SURVEYS = 3
_TIE_IN_M2 = 10
# Assumed: over fewer years than these, another rod shows nothing new.
_SHOWS_YEARS = 10
# The ties other than the weakest are costed in so many equal classes of loss.
_CLASSES = 24
# The sum is cut into no more lots than these, which may be paid for in different years.
_MOST_LOTS = 10


@dataclass(frozen=True)
class TieUpkeep(NoWorks):
    """New ties are never firm work: nobody knows which to replace until they are dug out."""

    result: QuayAssessment

    @property
    def _rule(self) -> Rule:
        return "code_check" if self.terms.rule == "code_check" else "limit"

    @cached_property
    def _ages(self) -> np.ndarray:
        return self.terms.first_year - self.result.berth.built + np.arange(self.terms.n_years)

    @property
    def _due_year(self) -> int:
        return self.failing.index(True) if any(self.failing) else self.terms.n_years

    @property
    def _priced_works(self) -> list[str]:
        ties = self.result.berth.ties
        return [work for work, cost in {TIES: ties.cost, TIE_SURVEY: ties.digging_cost}.items() if cost is not None]

    @property
    def _tie_cost(self) -> float:
        if (cost := self.result.berth.ties.cost) is None:
            return _TIE_IN_M2 * self.terms.prices.jacket_per_m2
        return cost * markup(self.terms.planning, is_survey=False)

    @property
    def _digging_cost(self) -> float:
        if (cost := self.result.berth.ties.digging_cost) is None:
            return _DIGGING_IN_SURVEYS * self.terms.prices.survey_cost
        return cost * markup(self.terms.planning, is_survey=True)

    @cached_property
    def _needs(self) -> tuple[Needs, np.ndarray]:
        """The weakest tie and each class of the rest, in each draw; with the year in which each needs replacing."""
        quay = self.result.berth
        ties = self.result.tie_draws
        rate, scatter, worst_rate = (ties.values[name] for name in ("rate", "scatter", "worst_rate"))
        scores = ndtri((np.arange(_CLASSES) + 0.5) / _CLASSES)[:, None]
        rates = np.vstack([worst_rate, np.minimum(rate * np.exp(scatter * scores - scatter**2 / 2), worst_rate)])
        least_shares = np.max(
            [ties.least_shares(x.case, self._ages, self._rule) for x in self.result.cases.values()], axis=0
        )
        is_under = area_share(quay, rates * ties.growth_years(self._ages)[:, None]) < least_shares[:, None, None]
        member, draw = np.nonzero(is_under.any(axis=0))
        count = np.where(member == 0, 1.0, (quay.tie_count - 1) / _CLASSES)
        every = np.ones(len(draw), bool)
        needs = Needs(
            draw=draw, member=member, count=count, cost=count * self._tie_cost, is_counted=every, can_be_mended=every
        )
        return needs, is_under.argmax(axis=0)[member, draw].astype(np.int8)

    def offer(self, scheme: Scheme | None) -> Offer:
        terms = self.terms
        (needs, years) = self._needs
        n_draws = len(self.result.tie_draws.values["rate"])
        draws = Draws(
            terms=terms,
            n_draws=n_draws,
            survey_cost=self._digging_cost if is_learnt(self.result.berth) else 0.0,
            not_before=self._due_year,
            waiting=np.zeros(terms.n_years, bool),
        )
        jobs = self._survey()
        choices = [draws.choice(needs, years, dict.fromkeys(job.family for job in jobs), np.zeros(n_draws))]
        if self._due_year < terms.programme_years:
            is_found = years < max(self._due_year + CAMPAIGN_YEARS, terms.programme_years)
            by_draw = np.bincount(needs.draw[is_found], needs.cost[is_found], n_draws)
            jobs.append(self._provisional_sum(float(by_draw.mean()), awaits=jobs[0].family if jobs else None))
            extra = (by_draw - by_draw.mean()) * terms.discounts[self._due_year]
            families = dict.fromkeys(job.family for job in jobs)
            choices.append(draws.choice(needs.only(~is_found), years[~is_found], families, extra))
        until_works = [replace(notice, until_works=True) for notice in self._notices(self.failing[:1])]
        return Offer(
            jobs=jobs, choices=choices, notices=until_works, forecast_work=TIES, priced_works=self._priced_works
        )

    def _survey(self) -> list[Job]:
        """The survey that the ties call for within the programme, if there is one."""
        terms = self.terms
        quay = self.result.berth
        called_for = [check.failing_year for check in self.checks if check.calls_for == "survey" and check.failing_year]
        if not called_for:
            return []
        year = min(called_for) - terms.first_year
        if doubt_of(self.result):
            year = min(year, max(self._due_year - 1, 0))
        else:
            year = max(year, max(x.date.year for x in last_readings(quay)) + _SHOWS_YEARS - terms.first_year)
        # Where a recent reading already makes the ties due by then, what is called for is the repair.
        is_settled = doubt_of(self.result) is None and year >= self._due_year
        if is_settled or year >= min(terms.programme_years, terms.years_in_use):
            return []
        work = Work(work=TIE_SURVEY, cost=self._digging_cost, members=TIES, pile_count=min(_DUG_RODS, quay.tie_count))
        return [
            Job(
                family=TIE_SURVEY,
                remedy="survey",
                units=((work,),),
                purpose="duty",
                due=year,
                earliest=year,
                weight=1.0,
            )
        ]

    def _provisional_sum(self, cost: float, awaits: str | None) -> Job:
        """It is spent in as many lots as the wall has runs, if it is for that many ties."""
        quay = self.result.berth
        count = max(cost / self._tie_cost, 1.0)
        n_lots = max(min(quay.frames // quay.frames_per_block, int(count / _DUG_RODS), _MOST_LOTS), 1)
        work = Work(
            work=TIES,
            cost=count / n_lots * self._tie_cost,
            members=TIES,
            pile_count=count / n_lots,
            piles_under=count / n_lots,
            life_years=STEEL_LIFE_YEARS,
            provisional=True,
            assumed=awaits is not None and doubt_of(self.result) is not None,
        )
        return Job(
            family=TIES,
            remedy="repair",
            units=((work,),) * n_lots,
            purpose="use",
            due=self._due_year,
            weight=1 / n_lots,
            setup_share=1 / n_lots,
            awaits=awaits,
        )

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        terms = self.terms
        needed = sum(job.count * job.units[0][0].pile_count for job in self.offer(None).jobs if job.family == TIES)
        short = []
        for year, fails in enumerate(self.failing[: terms.programme_years], terms.first_year):
            replaced = sum(work.pile_count for work in works if work.work == TIES and work.year <= year)
            short.append(fails and replaced < needed * (1 - 1e-6))
        return Outcome(short=short, restrictions=self._notices(short) if with_notices else [])

    def _notices(self, short: Sequence[bool]) -> list[Restriction]:
        """The surcharge to post in the short years. An assumed loss orders none, so the rods then count as new."""
        ties = self.result.tie_draws.as_built() if doubt_of(self.result) else self.result.tie_draws
        ages = self._ages[np.flatnonzero(short)]
        least = np.min([ties.margins(case.case, ages, self._rule) for case in self.result.cases.values()], axis=0)

        def notice_at(age: int) -> Restriction:
            return notice_for(ties.quay, age, lambda kpa: tie_margins(ties, np.array([age]), self._rule, kpa)[0])

        return notices_by_run(ties.quay, ages, least, notice_at)
