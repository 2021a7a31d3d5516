"""One berth's dated jobs, and what they cost and leave undone. The optimiser's sums must come to the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.planning.offer import MEDIAN, Choice, Job, Offer, Purpose
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS, SURVEYS, Work

# Assumed: this share of a year's loss is for the berth as a whole, and the rest goes by the share of it that fails.
WHOLE_BERTH_SHARE = 0.5
# Less of a unit than this is the solver's rounding.
NOTHING = 1e-6
# That rounding, summed over the units and years of a berth, stays under this.
_NO_YEARS = 1e-4


@dataclass(frozen=True, eq=False)
class Facility:
    """A berth as the planner sees it: its terms, and each component's offer."""

    terms: Terms
    offers: Sequence[Offer]

    @cached_property
    def committed(self) -> list[Work]:
        """The works that the berth file dates, while the berth is in use."""
        end = self.terms.first_year + self.terms.years_in_use
        return [work for offer in self.offers for work in offer.committed if work.year < end]

    @cached_property
    def is_set_up(self) -> np.ndarray:
        """Whether each year has committed works, whose set-up any others share."""
        years = [work.year - self.terms.first_year for work in self.committed]
        return np.isin(np.arange(self.terms.n_years), years)

    @cached_property
    def committed_spending(self) -> np.ndarray:
        """What those cost in each year, with setting up."""
        spending = self.terms.prices.setup_cost * self.is_set_up
        for work in self.committed:
            spending[work.year - self.terms.first_year] += work.cost
        return np.asarray(spending)

    def renewal_years(self, job: Job, year: int) -> range:
        """When a job that is first done in a year is done again."""
        if job.renewal_cost is None or job.life_years is None:
            return range(0)
        return range(year + int(job.life_years), self.terms.years_in_use, int(job.life_years))

    def unit_costs(self, job: Job, year: int) -> "UnitCosts":
        """What one unit of a job costs if it is first done in a year. A year of the programme is set up apart."""
        terms = self.terms
        works = np.zeros(terms.n_years)
        setups = np.zeros(terms.n_years)
        works[year] = job.cost
        if year >= terms.programme_years:
            setups[year] = job.setup_share * terms.prices.setup_cost
        for again in self.renewal_years(job, year):
            works[again] = job.renewal_cost
            setups[again] = job.setup_share * terms.prices.setup_cost
        return UnitCosts(works + setups, float(works @ terms.residual_values(job.life_years)))

    def backlog_shares(self, offer: Offer) -> np.ndarray:
        """By period, the share of the berth's use that each unit of money's worth of steel costs if it is put off.

        If all of it is put off, the berth is out of use as often as the draws of the first choice need steel.
        """
        terms = self.terms
        first = offer.choices[0]
        needed = np.cumsum(np.add(first.repairs, first.surveys))
        shares = np.zeros(len(terms.periods))
        for index, period in enumerate(terms.periods):
            if needed[period[-1]] > 0:
                chance = np.maximum(np.array(first.chance)[period], NOTHING)
                shares[index] = np.average(chance, weights=terms.discounts[period]) / needed[period[-1]]
        return shares


class UnitCosts(NamedTuple):
    """Spending by year, and the present value of the life that is left at the end."""

    spending: np.ndarray
    residual_value: float


def _is_as_sound(choice: Choice, other: Choice) -> bool:
    """Whether a choice has no more short years than another, of either kind."""
    mends_as_much = sum(choice.unmended) <= sum(other.unmended)
    return mends_as_much and sum(choice.beyond_help) <= sum(other.beyond_help)


def deadline_of(job: Job, choice: Choice) -> int | None:
    """The year by which a choice counts on a job. No protection is renewed before it is spent."""
    deadline = choice.deadlines.get(job.family)
    return None if deadline is None else max(deadline, job.earliest)


@dataclass(frozen=True, eq=False)
class Dating:
    """What is done of one offer.

    Attributes:
        offer: The offer.
        choice: Its choice.
        done: The units of each job that are first done in each year, as job × year. They are whole in the programme.
        backlog: The forecast's steel that is due and not yet paid for, at the end of each period.
    """

    offer: Offer
    choice: Choice
    done: np.ndarray
    backlog: np.ndarray

    def undone(self) -> Iterator[tuple[Job, np.ndarray]]:
        """Each job of the choice, with the units of it that are due and not done, by year."""
        for job, done in zip(self.offer.jobs, self.done, strict=True):
            if job.family in self.choice.deadlines:
                left = job.count - done.cumsum()
                yield job, np.where((np.arange(len(done)) >= job.due) & (left > NOTHING), left, 0.0)

    def meets(self, choice: Choice) -> bool:
        """Whether a choice has the same jobs, and each is done by its deadline."""
        if choice.deadlines.keys() != self.choice.deadlines.keys():
            return False
        for job, done in zip(self.offer.jobs, self.done, strict=True):
            deadline = deadline_of(job, choice)
            if deadline is not None and done[: deadline + 1].sum() < job.count - NOTHING:
                return False
        return True


@dataclass(frozen=True, eq=False)
class Schedule:
    """A berth's plan. Amounts are by year unless they are `present`."""

    facility: Facility
    datings: Sequence[Dating]

    @classmethod
    def of_nothing(cls, facility: Facility) -> "Schedule":
        """No work but what is committed."""
        terms = facility.terms
        datings = []
        for offer in facility.offers:
            first = offer.choices[0]
            needed = np.cumsum(np.add(first.repairs, first.surveys))
            backlog = needed[[period[-1] for period in terms.periods]]
            datings.append(
                Dating(offer=offer, choice=first, done=np.zeros((len(offer.jobs), terms.n_years)), backlog=backlog)
            )
        return cls(facility, datings)

    @property
    def terms(self) -> Terms:
        """The berth's."""
        return self.facility.terms

    def jobs(self) -> Iterator[tuple[Job, int, float]]:
        """Each job with a year in which it is first done, and the number of its units."""
        for dating in self.datings:
            for index, year in np.argwhere(dating.done > NOTHING).tolist():
                yield dating.offer.jobs[index], year, float(dating.done[index, year])

    @cached_property
    def setups(self) -> np.ndarray:
        """What setting up for new works costs in the programme."""
        setups = np.zeros(self.terms.n_years)
        for job, year, _ in self.jobs():
            if job.remedy != "survey" and year < self.terms.programme_years and not self.facility.is_set_up[year]:
                setups[year] = self.terms.prices.setup_cost
        return setups

    def paid_for(self, dating: Dating) -> tuple[np.ndarray, np.ndarray]:
        """The forecast's repairs and surveys that are paid for. What a period puts off comes first in the next."""
        paid = np.array([dating.choice.repairs, dating.choice.surveys])
        for period, backlog in zip(self.terms.periods, dating.backlog, strict=True):
            if backlog <= 0 or not paid[:, period].any():
                continue
            put_off = paid[:, period] * min(backlog / paid[:, period].sum(), 1)
            paid[:, period] -= put_off
            if period.stop < self.terms.years_in_use:
                paid[:, period.stop] += put_off.sum(axis=1)
        repairs, surveys = np.where(paid > NOTHING, paid, 0.0)
        return repairs, surveys

    @cached_property
    def _costs(self) -> UnitCosts:
        terms = self.terms
        spending = self.facility.committed_spending + self.setups
        residual_value = sum(
            work.cost * terms.residual_values(work.life_years)[work.year - terms.first_year]
            for work in self.facility.committed
        )
        for job, year, count in self.jobs():
            costs = self.facility.unit_costs(job, year)
            spending = spending + count * costs.spending
            residual_value += count * costs.residual_value
        for dating in self.datings:
            repairs, surveys = self.paid_for(dating)
            spending = spending + repairs + surveys
            residual_value += repairs @ terms.residual_values(STEEL_LIFE_YEARS)
        return UnitCosts(spending, float(residual_value))

    @property
    def spending(self) -> np.ndarray:
        """All that it takes from the budget."""
        return self._costs.spending

    @property
    def residual_value(self) -> float:
        """The present value of the life that its works have left at the end."""
        return self._costs.residual_value

    @property
    def present_cost(self) -> float:
        """Its discounted spending, less that."""
        return float(self.spending @ self.terms.discounts) - self.residual_value

    def _missed(self, *purposes: Purpose) -> Iterator[tuple[Job, np.ndarray]]:
        in_use = np.arange(self.terms.n_years) < self.terms.years_in_use
        for dating in self.datings:
            yield from ((job, left * in_use) for job, left in dating.undone() if job.purpose in purposes)

    def lapse_years(self, *purposes: Purpose) -> float:
        """The years for which jobs of these purposes are late, each by its share of the berth."""
        before_committed = sum(offer.lapse_years for offer in self.facility.offers) if "keeping" in purposes else 0.0
        of_jobs = sum(float(job.weight * left.sum()) for job, left in self._missed(*purposes))
        lengths = [len(period) for period in self.terms.periods]
        put_off = [self._put_off_shares(x) @ lengths for x in self.datings if x.offer.forecast_purpose in purposes]
        return before_committed + of_jobs + float(sum(put_off))

    def _put_off_shares(self, dating: Dating) -> np.ndarray:
        return np.asarray(self.facility.backlog_shares(dating.offer) * dating.backlog)

    @property
    def _datings_for_use(self) -> list[Dating]:
        """Those whose forecast bears on the berth's use."""
        return [dating for dating in self.datings if dating.offer.forecast_purpose == "use"]

    @cached_property
    def years_lost(self) -> float:
        """The discounted years of use that are lost. Times `consequence`, they are the loss of use."""
        terms = self.terms
        present_by_step = terms.by_step(terms.discounts)
        failing = np.zeros(len(terms.steps))
        share = np.zeros(len(terms.steps))
        for job, left in self._missed("use"):
            in_use_by_step = terms.by_step(terms.discounts * (np.arange(terms.n_years) < terms.years_in_use))
            last_years = [min(step[-1], terms.years_in_use - 1) for step in terms.steps]
            waiting = left[last_years] / job.count
            waiting[: terms.programme_years] = waiting[: terms.programme_years] > 0
            failing = np.maximum(failing, waiting * in_use_by_step / present_by_step)
            share += terms.by_step(job.weight * left * terms.discounts) / present_by_step
        for dating in self._datings_for_use:
            unmended = np.array(dating.choice.unmended)
            short = unmended | dating.choice.beyond_help
            put_off = np.r_[np.zeros(terms.programme_years), self._put_off_shares(dating)]
            failing = np.maximum.reduce([failing, terms.by_step(short * terms.discounts) / present_by_step, put_off])
            share += terms.by_step(unmended * terms.discounts) / present_by_step + put_off
        lost = WHOLE_BERTH_SHARE * failing + (1 - WHOLE_BERTH_SHARE) * share
        years = float(np.minimum(lost, 1) @ present_by_step)
        return years if years > _NO_YEARS else 0.0

    @property
    def loss_of_use(self) -> float:
        """The present value of those years."""
        return self.terms.prices.consequence * self.years_lost

    def _unpaid_share(self, dating: Dating) -> np.ndarray:
        """By year, the share of the forecast's steel so far that is not paid for. In the programme it is all."""
        share = np.ones(self.terms.n_years)
        needed = np.cumsum(np.add(dating.choice.repairs, dating.choice.surveys))
        for period, backlog in zip(self.terms.periods, dating.backlog, strict=True):
            share[period] = backlog / needed[period[-1]] if needed[period[-1]] > 0 else 0.0
        return share

    @cached_property
    def short(self) -> np.ndarray:
        """Whether a check is expected to fail in each year."""
        short = np.zeros(self.terms.n_years, bool)
        for _, left in self._missed("use"):
            short |= left > 0
        for dating in self._datings_for_use:
            short |= dating.choice.beyond_help
            short |= self._unpaid_share(dating) * dating.choice.chance > MEDIAN
        return short

    @property
    def piles_under(self) -> np.ndarray:
        """The expected number of piles that wait for steel, in each year that is short."""
        waiting = sum(self._unpaid_share(dating) * dating.choice.piles_under for dating in self.datings)
        for job, left in self._missed("use"):
            waiting = waiting + left * sum(work.piles_under for work in job.units[0])
        return np.asarray(waiting * self.short)

    def credited(self) -> "Schedule":
        """This schedule, with the cheapest choices that its dates meet and that leave the berth no shorter."""
        terms = self.terms
        values = terms.net_values(STEEL_LIFE_YEARS)
        datings = []
        for dating in self.datings:
            own = dating.choice
            met = [own] if dating.backlog.any() else filter(dating.meets, dating.offer.choices)
            as_sound = [choice for choice in met if _is_as_sound(choice, own)]
            best = min(as_sound, key=lambda choice: values @ choice.repairs + terms.discounts @ choice.surveys)
            datings.append(replace(dating, choice=best))
        return Schedule(self.facility, datings)

    def delay_cost(self, work: Work) -> float:
        """What the berth's cost and loss of use would rise by, if its works of that kind and year came a year later.

        Steel that awaits a survey is put off with it.
        """
        year = work.year - self.terms.first_year
        later = Schedule(self.facility, [_put_off(dating, work.work, year) for dating in self.datings])
        for index, dating in enumerate(later.datings):
            if not dating.meets(dating.choice):
                later = min(later._with_each_choice(index), key=lambda each: each.loss_of_use + each.present_cost)
        return later.loss_of_use + later.present_cost - self.loss_of_use - self.present_cost

    def _with_each_choice(self, index: int) -> Iterator["Schedule"]:
        dating = self.datings[index]
        for choice in filter(dating.meets, dating.offer.choices):
            datings = list(self.datings)
            # Steel that the delay brings into the programme would be bought, and is in the choice's cost.
            datings[index] = replace(dating, choice=replace(choice, unmended=dating.choice.unmended))
            yield Schedule(self.facility, datings)


def _put_off(dating: Dating, kind: str, year: int) -> Dating:
    done = np.pad(dating.done, ((0, 0), (0, 2)))
    jobs = dating.offer.jobs
    own = [index for index, job in enumerate(jobs) if done[index, year] and any(x.work == kind for x in job.units[0])]
    surveys = {jobs[index].family for index in own} if kind in SURVEYS else set()
    awaiting = [index for index, job in enumerate(jobs) if job.awaits in surveys]
    for moved, old_year in ((awaiting, year + 1), (own, year)):
        done[moved, old_year + 1] += done[moved, old_year]
        done[moved, old_year] = 0
    return replace(dating, done=done[:, :-2])
