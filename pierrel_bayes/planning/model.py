"""A port's plan as a mixed-integer programme. `schedule.py` defines the sums that it must come to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pierrel_bayes.planning.offer import Choice, Job, Offer
from pierrel_bayes.planning.policies import Policy, open_choices
from pierrel_bayes.planning.schedule import NOTHING, WHOLE_BERTH_SHARE, Dating, Facility, Schedule
from pierrel_bayes.planning.solver import Problem
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS

# A berth whose loss is next to nothing beside another's still counts for this share of it, and so is kept in use.
_LEAST_WEIGHT = 1e-3


class _Unknowns(NamedTuple):
    """One offer's unknowns: by choice, by job and year, and for each period's backlog in a `unit` of money."""

    offer: Offer
    choices: list[tuple[Choice, int]]
    done: list[dict[int, int]]
    backlog: list[int]
    unit: float


class _Family(NamedTuple):
    """The unknowns for whether the choice takes up a family of jobs, and whether it counts on them by each deadline."""

    is_taken: int
    counted_on: dict[int, int]


def loss_weights(facilities: Sequence[Facility]) -> np.ndarray:
    """Each berth's `consequence`, over the greatest."""
    consequences = np.array([facility.terms.prices.consequence for facility in facilities])
    return np.maximum(consequences / (consequences.max() or 1.0), _LEAST_WEIGHT)


@dataclass
class PortModel:
    """The unknowns and rows of every berth, and the sums for the three aims. The budget's rows are added to it.

    `spending` has what one of each unknown takes from each year.
    """

    facilities: Sequence[Facility]
    policy: Policy
    problem: Problem = field(default_factory=Problem)
    loss: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    lapse: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    cost: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    spending: dict[int, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        weights = loss_weights(self.facilities)
        self._berths = [_BerthModel(self, *pair) for pair in zip(self.facilities, weights, strict=True)]

    def schedules(self, values: np.ndarray) -> list[Schedule]:
        """Each berth's plan, from the unknowns' values."""
        return [berth.schedule(values) for berth in self._berths]


class _BerthModel:
    """Adds one berth to a port's model."""

    def __init__(self, port: PortModel, facility: Facility, weight: float) -> None:
        self.port = port
        self.facility = facility
        self.problem = port.problem
        self.terms = facility.terms
        self.in_use = np.arange(self.terms.n_years) < self.terms.years_in_use
        # What a whole year out of use adds to the first aim.
        self.year_lost = weight * self.terms.discounts
        self._setups: dict[int, int] = {}
        self._failing: dict[int, int] = {}
        self._offers = [self._add_offer(offer) for offer in facility.offers]

    def schedule(self, values: np.ndarray) -> Schedule:
        datings = []
        for unknowns in self._offers:
            done = np.zeros((len(unknowns.done), self.terms.n_years))
            for index, by_year in enumerate(unknowns.done):
                done[index, list(by_year)] = values[list(by_year.values())]
            choice, _ = max(unknowns.choices, key=lambda pair: values[pair[1]])
            backlog = np.where(values[unknowns.backlog] > NOTHING, values[unknowns.backlog] * unknowns.unit, 0.0)
            datings.append(Dating(offer=unknowns.offer, choice=choice, done=done, backlog=backlog))
        return Schedule(self.facility, datings)

    def _add_offer(self, offer: Offer) -> _Unknowns:
        choices = [(x, self._add_choice(x)) for x in open_choices(self.facility, offer, self.port.policy)]
        self.problem.require({taken: 1 for _, taken in choices}, least=1, most=1)
        # To do nothing fits any budget, so even a search that stops early has a plan.
        self.problem.start |= {taken: 0.0 for _, taken in choices} | {choices[0][1]: 1.0}
        short = np.array([np.logical_or(choice.beyond_help, choice.unmended) for choice, _ in choices])
        shares = self.terms.by_step(short * self.terms.discounts) / self.terms.by_step(self.terms.discounts)
        for step in np.flatnonzero(shares.any(axis=0)).tolist():
            self._fails_by(step, {taken: own for (_, taken), own in zip(choices, shares[:, step], strict=True) if own})
        names = dict.fromkeys(name for choice, _ in choices for name in choice.deadlines)
        families = {name: self._add_family(name, choices) for name in names}
        done = [self._add_job(job, families[job.family]) if job.family in families else {} for job in offer.jobs]
        for job, by_year in zip(offer.jobs, done, strict=True):
            for survey, surveyed in zip(offer.jobs, done, strict=True):
                if survey.family == job.awaits:
                    self._wait_for(job, by_year, surveyed)
        unit = max(sum(choice.repairs) + sum(choice.surveys) for choice, _ in choices)
        backlog = self._add_backlog(offer, choices, unit or 1.0)
        return _Unknowns(offer, choices, done, backlog, unit or 1.0)

    def _add_choice(self, choice: Choice) -> int:
        taken = self.problem.unknown(1, is_whole=True)
        self.port.spending[taken] = np.add(choice.repairs, choice.surveys)
        self.port.cost[taken] += self.terms.net_values(STEEL_LIFE_YEARS) @ choice.repairs
        self.port.cost[taken] += self.terms.discounts @ choice.surveys
        self.port.loss[taken] += (1 - WHOLE_BERTH_SHARE) * (self.year_lost @ choice.unmended)
        return taken

    def _add_family(self, name: str, choices: Sequence[tuple[Choice, int]]) -> _Family:
        by_deadline: dict[int | None, list[int]] = defaultdict(list)
        for choice, taken in choices:
            if name in choice.deadlines:
                by_deadline[choice.deadlines[name]].append(taken)
        counted_on: dict[int, int] = {}
        for deadline in sorted(year for year in by_deadline if year is not None):
            counted_on[deadline] = self._sum_of([*list(counted_on.values())[-1:], *by_deadline[deadline]])
        return _Family(self._sum_of([*list(counted_on.values())[-1:], *by_deadline[None]]), counted_on)

    def _sum_of(self, unknowns: Sequence[int]) -> int:
        total = self.problem.unknown(1, is_whole=False)
        self.problem.require(dict.fromkeys(unknowns, 1) | {total: -1}, least=0, most=0)
        return total

    def _years_for(self, job: Job, deadlines: Sequence[int]) -> list[int]:
        """Every year of the programme; and in the forecast, each period's first and those that matter to the job."""
        terms = self.terms
        policy = self.port.policy
        if not policy.allows(job):
            return []
        years = {*(step.start for step in terms.steps), job.earliest, job.due, *deadlines}
        first = max(job.earliest, terms.first_allowed([work.work for work in job.units[0]]))
        if job.remedy != "survey":
            years -= {year - terms.first_year for year in terms.no_work_years}
            first = max(first, policy.first_year)
        is_sought = job.purpose == "use" or job.purpose in policy.wanted or job.remedy == "survey"
        last = terms.years_in_use - 1 if is_sought else max(deadlines, default=-1)
        return sorted(year for year in years if first <= year <= last)

    def _add_job(self, job: Job, family: _Family) -> dict[int, int]:
        """The unknown for the units that are done in each year."""
        terms = self.terms
        port = self.port
        counted_on = {max(deadline, job.earliest): is_so for deadline, is_so in family.counted_on.items()}
        done = {}
        for year in self._years_for(job, list(counted_on)):
            units = done[year] = self.problem.unknown(job.count, is_whole=year < terms.programme_years)
            self.problem.start[units] = 0.0
            costs = self.facility.unit_costs(job, year)
            port.spending[units] = costs.spending
            port.cost[units] += costs.spending @ terms.discounts - costs.residual_value
            if job.remedy != "survey" and year < terms.programme_years and not self.facility.is_set_up[year]:
                self.problem.require({units: 1, self._setup(year): -job.count}, most=0)
        owed = {family.is_taken: float(job.count)}
        if done:
            self.problem.require(owed | dict.fromkeys(done.values(), -1.0), least=0)
        for deadline, is_so in counted_on.items():
            self.problem.require({is_so: job.count} | _done_by(done, deadline), most=0)
        if job.purpose == "use":
            self._add_lateness(port.loss, (1 - WHOLE_BERTH_SHARE) * self.year_lost, job=job, owed=owed, done=done)
            self._fail_while_undone(job, owed, done)
        elif job.purpose in port.policy.wanted:
            self._add_lateness(port.lapse, np.ones(terms.n_years), job=job, owed=owed, done=done)
        return done

    def _add_lateness(
        self, aim: dict[int, float], by_year: np.ndarray, *, job: Job, owed: dict[int, float], done: dict[int, int]
    ) -> None:
        """A unit is missed in every year from its due one, less those from the year in which it is done."""
        missed = job.weight * by_year * self.in_use * (np.arange(len(by_year)) >= job.due)
        for taken, count in owed.items():
            aim[taken] += count * missed.sum()
        for year, units in done.items():
            aim[units] -= missed[year:].sum()

    def _fail_while_undone(self, job: Job, owed: dict[int, float], done: dict[int, int]) -> None:
        terms = self.terms
        in_use_shares = terms.by_step(terms.discounts * self.in_use) / terms.by_step(terms.discounts)
        for step, years in enumerate(terms.steps):
            last_year = min(years[-1], terms.years_in_use - 1)
            if max(job.due, years.start) <= last_year:
                undone = owed | _done_by(done, last_year)
                self._fails_by(step, {each: own * in_use_shares[step] / job.count for each, own in undone.items()})

    def _wait_for(self, job: Job, done: dict[int, int], surveyed: dict[int, int]) -> None:
        for year in done:
            by_then = {units: 1.0 for own, units in done.items() if own <= year}
            before = {units: -job.count for own, units in surveyed.items() if own < year}
            self.problem.require(by_then | before, most=0)

    def _add_backlog(self, offer: Offer, choices: Sequence[tuple[Choice, int]], unit: float) -> list[int]:
        """The forecast's steel may be put off from period to period, at a cost to its purpose."""
        terms = self.terms
        port = self.port
        needed = terms.by_step(np.array([port.spending[taken] for _, taken in choices])) / unit
        values = terms.net_values(STEEL_LIFE_YEARS)
        backlog: list[int] = []
        for period, share in zip(terms.periods, self.facility.backlog_shares(offer), strict=True):
            step = terms.steps.index(period)
            is_open = share > 0 and period.start < terms.years_in_use
            put_off = self.problem.unknown(np.inf if is_open else 0.0, is_whole=False)
            come_due = {taken: -own for (_, taken), own in zip(choices, needed[:, step], strict=True) if own}
            self.problem.require({put_off: 1} | come_due | dict.fromkeys(backlog[-1:], -1), most=0)
            backlog.append(put_off)
            moved = np.zeros(terms.n_years)
            moved[period.start] = -unit
            if period.stop < terms.years_in_use:
                moved[period.stop] = unit
            port.spending[put_off] = moved
            port.cost[put_off] += moved @ values
            if offer.forecast_purpose == "duty":
                port.lapse[put_off] += share * unit * len(period)
            elif is_open:
                port.loss[put_off] += (1 - WHOLE_BERTH_SHARE) * share * unit * self.year_lost[period].sum()
                self._fails_by(step, {put_off: share * unit})
        return backlog

    def _setup(self, year: int) -> int:
        if year not in self._setups:
            is_set_up = self._setups[year] = self.problem.unknown(1, is_whole=True)
            self.port.spending[is_set_up] = self.terms.prices.setup_cost * (np.arange(self.terms.n_years) == year)
            self.port.cost[is_set_up] += self.terms.prices.setup_cost * self.terms.discounts[year]
        return self._setups[year]

    def _fails_by(self, step: int, share: dict[int, float]) -> None:
        """The berth as a whole fails for at least that share of a step, and for all or none of a programme's year."""
        if step not in self._failing:
            is_a_year = step < self.terms.programme_years
            self._failing[step] = self.problem.unknown(1 if is_a_year else np.inf, is_whole=is_a_year)
            self.port.loss[self._failing[step]] += WHOLE_BERTH_SHARE * self.year_lost[self.terms.steps[step]].sum()
        self.problem.require(share | {self._failing[step]: -1}, most=0)


def _done_by(done: dict[int, int], last_year: int) -> dict[int, float]:
    """Less the units that are done by a year."""
    return {units: -1.0 for year, units in done.items() if year <= last_year}
