"""A schedule as a bill: the dated lines of its programme, and the expected sums of its forecast."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pierrel_bayes.planning.offer import Job
from pierrel_bayes.planning.schedule import Schedule
from pierrel_bayes.planning.works import SURVEYS, Work, joined


@dataclass(frozen=True, kw_only=True)
class ExpectedSum:
    """What one kind of work is expected to cost in one period. Steel that the draws set has a 5 to 95 % range."""

    work: str
    year: int
    to_year: int
    cost: float
    present_cost: float
    low: float
    high: float
    committed: bool = False


def programme(schedule: Schedule) -> list[Work]:
    """The works of the programme by year, surveys first. The first other work of each year carries its set-up."""
    terms = schedule.terms
    end = terms.first_year + terms.programme_years
    works = [work for work in schedule.facility.committed if work.year < end]
    setups = schedule.setups + terms.prices.setup_cost * schedule.facility.is_set_up
    units_taken: dict[int, int] = defaultdict(int)
    for job, year, count in schedule.jobs():
        if year >= terms.programme_years:
            continue
        units = job.units[units_taken[id(job)] :][: round(count)]
        units_taken[id(job)] += len(units)
        works += [replace(work, year=terms.first_year + year) for unit in units for work in unit]
        for again in (again for again in schedule.facility.renewal_years(job, year) if again < terms.programme_years):
            works += [_renewed(job, work, terms.first_year + again) for unit in units for work in unit]
            setups[again] += count * job.setup_share * terms.prices.setup_cost
    bill = []
    for work in sorted(joined(works), key=_order):
        if work.work not in SURVEYS:
            setup_cost = float(setups[work.year - terms.first_year])
            setups[work.year - terms.first_year] = 0
            work = replace(work, cost=work.cost + setup_cost, setup_cost=setup_cost)
        bill.append(work)
    return bill


def _renewed(job: Job, work: Work, year: int) -> Work:
    return replace(work, year=year, renewal=True, cost=work.cost * (job.renewal_cost or 0.0) / job.cost)


def _order(work: Work) -> tuple:
    """Within a year: surveys, then steel, and then what goes over it."""
    return work.year, work.work not in SURVEYS, work.plate_mm is None, work.work, work.rows, work.frames or (0, 0)


def forecast(schedule: Schedule) -> list[ExpectedSum]:
    """The sums after the programme, by period and kind of work."""
    terms = schedule.terms
    spending: dict[tuple[str, bool], np.ndarray] = defaultdict(lambda: np.zeros(terms.n_years))
    for kind, is_committed, by_year in _spending_by_kind(schedule):
        spending[kind, is_committed] += by_year
    sums = []
    for index, period in enumerate(terms.periods):
        departures = _departures(schedule, index)
        for (kind, is_committed), by_year in spending.items():
            if not (cost := float(by_year[period].sum())):
                continue
            below, above = (0.0, 0.0) if is_committed else departures.get(kind, (0.0, 0.0))
            sums.append(
                ExpectedSum(
                    work=kind,
                    year=terms.first_year + period.start,
                    to_year=terms.first_year + period[-1],
                    cost=cost,
                    present_cost=float(by_year[period] @ terms.discounts[period]),
                    low=max(cost + below, 0.0),
                    high=max(cost + above, 0.0),
                    committed=is_committed,
                )
            )
    return sums


def _spending_by_kind(schedule: Schedule) -> Iterator[tuple[str, bool, np.ndarray]]:
    """A campaign of steel is one sum, with the survey before it."""
    terms = schedule.terms
    facility = schedule.facility
    set_up = set()
    for work in facility.committed:
        cost = work.cost if work.year in set_up else work.cost + terms.prices.setup_cost
        set_up.add(work.year)
        yield work.work, True, cost * (np.arange(terms.n_years) == work.year - terms.first_year)
    for job, year, count in schedule.jobs():
        yield job.units[0][0].work, False, count * facility.unit_costs(job, year).spending
    for dating in schedule.datings:
        yield dating.offer.forecast_work, False, np.add(*schedule.paid_for(dating))


def _departures(schedule: Schedule, index: int) -> dict[str, tuple[float, float]]:
    """How far the 5 and 95 % points of a period's steel lie from its mean, by kind of work."""
    period = schedule.terms.periods[index]
    found = {}
    for dating in (dating for dating in schedule.datings if dating.choice.period_ranges):
        mean = float(np.add(dating.choice.repairs, dating.choice.surveys)[period].sum())
        low, high = dating.choice.period_ranges[index]
        found[dating.offer.forecast_work] = low - mean, high - mean
    return found
