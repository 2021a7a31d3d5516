"""Making a port's plan: dating the berths' jobs, following the programme, and setting out what comes of it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import numpy as np

from pierrel_bayes.planning import bill
from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.comparison import compared, years_short_by_budget
from pierrel_bayes.planning.offer import RANGE
from pierrel_bayes.planning.optimise import Solution
from pierrel_bayes.planning.prices import markup
from pierrel_bayes.planning.terms import Calendar
from pierrel_bayes.planning.works import SURVEYS, Work
from pierrel_bayes.portfolio.batch import Batch
from pierrel_bayes.portfolio.gathering import Offered, follow
from pierrel_bayes.portfolio.plan_jobs import PLANNED
from pierrel_bayes.portfolio.plan_lines import (
    BerthOutcome,
    BerthRestriction,
    BudgetPoint,
    InspectionValue,
    Order,
    OtherWorkLine,
    PlannedWork,
    PolicyWork,
    Totals,
    YearSpending,
)
from pierrel_bayes.portfolio.plan_result import Comparison, Plan
from pierrel_bayes.portfolio.policies import Course, evened, policy_line
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.store.cache import cached
from pierrel_bayes.store.keys import Stage
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

_NOTHING = Work(work="nothing", cost=0.0)
_RANGE_DRAWS = 4000


def make_plan(
    batch: Batch,
    ranking: Ranking,
    berths: Sequence[Offered],
    *,
    amount: float | None,
    kind: type[Plan],
    other_budgets: bool,
) -> Plan:
    """Date the works under each policy, and follow the plan's. With no `amount`, money is no limit.

    A plan that tries no `other_budgets` has no least budget, and is only for a scenario's totals.
    """
    batch.progress(Message("Choosing the works"), 0, 1)
    calendar = Calendar(batch.year, batch.port.planning)
    years = range(batch.year, batch.year + calendar.n_years)
    others = [work for work in batch.port.other_works if work.year in years]
    taken = {year: sum(work.cost for work in others if work.year == year) for year in {work.year for work in others}}
    budget = Budget(calendar, amount, taken)
    names = dict.fromkeys(name for berth in berths for name in berth.offers.by_scheme)
    schemes = {name: [berth.under(name) for berth in berths] for name in names}
    found = compared([berth.facility for berth in berths], schemes, budget)
    courses = _courses(batch, berths, found.solutions, follows_all=kind is Comparison)
    planned = courses[PLANNED]
    spending = evened(calendar, found.solutions[PLANNED].spending)
    shown = replace(budget, amount=float(max(spending + budget.taken)) if amount is None else amount)
    outcomes = [_outcome_line(course) for course in planned]
    works = [work for course in planned for work in _planned_works(course)]
    by_budget = _by_budget(batch, berths, budget) if other_budgets else {}
    on_this_budget = {shown.amount or 0.0: sum(line.years_short for line in outcomes)}
    restrictions = [line for course in planned for line in _restrictions(course)]
    examples = {key for course in planned for key in course.example_keys}
    return kind(
        ranking=ranking,
        budget=shown.amount or 0.0,
        horizon_years=calendar.n_years,
        programme_years=calendar.programme_years,
        discount_rate=calendar.planning.discount_rate,
        works=sorted(works, key=lambda work: (work.year or np.inf, work.name, work.file)),
        spending=[
            YearSpending(year=year, amount=spent, budget=given, forecast=year >= batch.year + calendar.programme_years)
            for year, spent, given in zip(years, spending, shown.by_year, strict=True)
        ],
        totals=_totals(planned, found.keeping_cost, batch.seed),
        short=sorted(line.name for line in outcomes if line.years_short),
        beyond_repair=sorted(course.berth.entry.berth.name for course in planned if _is_beyond_repair(course)),
        least_budget=max(by_budget, default=math.nan),
        proven_best=found.solutions[PLANNED].is_proven,
        inspections=sorted(_inspections(planned), key=lambda line: (-line.net_value, line.name, line.inspection)),
        example_costs=sorted(examples),
        carry_over=calendar.planning.carry_over,
        outcomes=sorted(outcomes, key=lambda each: (each.name, each.file)),
        restrictions=sorted(restrictions, key=lambda each: (each.from_year, each.name, each.file)),
        budget_curve=_budget_curve(by_budget | on_this_budget),
        other_works=[OtherWorkLine(**work.model_dump()) for work in others],
        policies=[policy_line(name, own, budget) for name, own in courses.items()],
        budget_given=amount is not None,
        orders=_orders(planned, calendar),
    )


def _courses(
    batch: Batch, berths: Sequence[Offered], solutions: dict[str, Solution], *, follows_all: bool
) -> dict[str, list[Course]]:
    """Each berth's course under each policy. β is computed for the plan, or for all of them."""
    programmes = {name: list(map(bill.programme, solution.schedules)) for name, solution in solutions.items()}
    followed = list(solutions) if follows_all else [PLANNED]
    by_berth = [{name: programmes[name][index] for name in followed} for index in range(len(berths))]
    outcomes = follow(batch, berths, by_berth)
    return {
        name: [
            Course(berth=berth, schedule=schedule, works=works, outcome=own.get(name), is_the_plan=name == PLANNED)
            for berth, schedule, works, own in zip(berths, solution.schedules, programmes[name], outcomes, strict=True)
        ]
        for name, solution in solutions.items()
    }


def _by_budget(batch: Batch, berths: Sequence[Offered], budget: Budget) -> dict[float, int]:
    """These do not depend on the budget that was given, and so are kept."""
    settings = batch.port.model_dump(mode="json", include={"planning", "other_works"})
    kept = cached(batch.out, Stage.ADVICE, "budgets", [berth.key for berth in berths], settings)
    if (pairs := kept.read_data()) is None:
        batch.progress(Message("Trying other budgets"), 0, 1)
        pairs = list(years_short_by_budget([berth.facility for berth in berths], budget).items())
        kept.write_data(pairs)
    return dict(pairs)


def _budget_curve(years_short: dict[float, int]) -> list[BudgetPoint]:
    """A plan that a smaller budget pays for is open to a larger one."""
    amounts = sorted(years_short)
    fewest = np.minimum.accumulate([years_short[amount] for amount in amounts])
    return [BudgetPoint(budget=amount, years_short=years) for amount, years in zip(amounts, fewest, strict=True)]


def _is_beyond_repair(course: Course) -> bool:
    """That cannot be said of steel that is still to be dug out and read."""
    last_year = course.schedule.terms.programme_years - 1
    offers = course.schedule.facility.offers
    is_to_be_dug = any(
        job.units[0][0].zones == ("buried",) and job.remedy == "survey" for x in offers for job in x.jobs
    )
    return not is_to_be_dug and any(all(choice.beyond_help[last_year] for choice in x.choices) for x in offers)


def _spreads(course: Course) -> list[list[float]]:
    return [dating.choice.spread for dating in course.schedule.datings]


def _range(mean: float, spreads: Sequence[list[float]], seed: int) -> tuple[float, float]:
    """The 5 and 95 % points of a cost whose parts depart from their means independently."""
    rng = stream(seed, "range of cost")
    departures = np.sum([rng.permutation(np.resize(spread, _RANGE_DRAWS)) for spread in spreads], axis=0)
    low, high = np.quantile(mean + departures, RANGE).clip(min=0)
    return float(low), float(high)


def _outcome_line(course: Course) -> BerthOutcome:
    schedule = course.schedule
    programme_years = min(schedule.terms.programme_years, schedule.terms.years_in_use)
    late: Counter[str] = Counter()
    for job, left in (pair for dating in schedule.datings for pair in dating.undone()):
        if job.purpose != "adding":
            kind = "finding" if job.mends_a_finding else job.remedy
            late[kind] = max(late[kind], int(np.count_nonzero(left[:programme_years])))
    on_whole_rows = any(work.plate_mm and not (work.piles or work.committed) for work in course.works)
    low, high = _range(course.life_cycle_cost, _spreads(course), 0)
    return BerthOutcome(
        **course.berth.named,
        beta=course.beta,
        years_short=int(course.short.sum()),
        pile_years_short=course.pile_years_short,
        survey_put_off=bool(late["survey"]),
        years_unmended=late["finding"],
        leaves_protection_spent=bool(late["protection"]),
        loss_of_use=schedule.loss_of_use,
        life_cycle_cost=course.life_cycle_cost,
        life_cycle_low=low,
        life_cycle_high=high,
        piles_to_measure=sum(offer.unread_count for offer in schedule.facility.offers) if on_whole_rows else 0,
    )


def _planned_works(course: Course) -> Iterator[PlannedWork]:
    figures = course.berth.berth.digest.figures
    beta = course.beta[figures.main_case]
    kinds = {(work.work, work.year): work for work in course.works}
    delay_costs = {kind: course.schedule.delay_cost(work) for kind, work in kinds.items()}
    for line in course.lines or [course.line(_NOTHING)]:
        yield PlannedWork(
            **line,
            delay_cost=None if line.forecast or line.committed else delay_costs.get((line.work, line.year or 0)),
            least_beta=min(beta),
            limit_beta=figures.limit_beta,
            threshold_beta=figures.threshold_beta,
            years_short=int(course.short.sum()),
            beta=beta,
        )


def _restrictions(course: Course) -> Iterator[BerthRestriction]:
    """Those of the short years; and first, those of the berth as it is until that year's works are finished."""
    assert course.outcome
    terms = course.schedule.terms
    posted = course.outcome.restrictions
    lasting = [line for line in posted if line.from_year == terms.first_year]
    as_it_stands = [line for offer in course.schedule.facility.offers for line in offer.notices]
    lifted = [line for line in as_it_stands if not any(other.is_as_strict_as(line) for other in lasting)]
    has_works = any(work.year == terms.first_year and work.work not in SURVEYS for work in course.works)
    for line in (*lifted, *posted) if has_works else posted:
        is_open_ended = not line.until_works and line.to_year == terms.first_year + terms.programme_years - 1
        yield BerthRestriction(
            **course.berth.named,
            members=course.berth.entry.berth.members,
            **asdict(replace(line, open_ended=is_open_ended)),
        )


def _totals(courses: Sequence[Course], keeping_cost: float, seed: int) -> Totals:
    discounts = courses[0].schedule.terms.discounts
    present_cost = float(sum(course.schedule.spending @ discounts for course in courses))
    loss_of_use = sum(course.schedule.loss_of_use for course in courses)
    life_cycle_cost = sum(course.life_cycle_cost for course in courses)
    low, high = _range(life_cycle_cost, [spread for course in courses for spread in _spreads(course)], seed)
    return Totals(
        present_cost=present_cost,
        loss_of_use=loss_of_use,
        years_short=sum(int(course.short.sum()) for course in courses),
        pile_years_short=sum(course.pile_years_short for course in courses),
        present_total=present_cost + loss_of_use,
        residual_value=sum(course.schedule.residual_value for course in courses),
        life_cycle_cost=life_cycle_cost,
        life_cycle_low=low,
        life_cycle_high=high,
        keeping_cost=keeping_cost,
    )


def _inspections(courses: Sequence[Course]) -> Iterator[InspectionValue]:
    for course in courses:
        terms = course.schedule.terms
        for job, year, _ in course.schedule.jobs():
            if job.remedy == "survey" and year < terms.programme_years:
                yield InspectionValue(
                    name=course.berth.entry.berth.name,
                    inspection=job.units[0][0].work,
                    year=terms.first_year + year,
                    value=job.spares,
                    cost=job.cost,
                    net_value=job.spares - job.cost,
                )


def _orders(courses: Sequence[Course], calendar: Calendar) -> list[Order]:
    lines = [line for course in courses for line in course.lines if line.year == calendar.first_year and not line.done]
    lines.sort(key=lambda line: (line.work not in SURVEYS, line.name, line.file))
    return [_order(line, calendar) for line in lines]


def _order(line: PolicyWork, calendar: Calendar) -> Order:
    planning = calendar.planning
    is_survey = line.work in SURVEYS
    net_cost = line.cost / markup(planning, is_survey=is_survey)
    design_cost = 0.0 if is_survey else net_cost * planning.design_share
    overhead_cost = (net_cost + design_cost) * planning.overhead_share
    subsidy = line.cost * planning.subsidy_share
    return Order(
        **line,
        net_cost=net_cost,
        design_cost=design_cost,
        overhead_cost=overhead_cost,
        tax_cost=(net_cost + design_cost + overhead_cost) * planning.tax_share,
        subsidy=subsidy,
        own_cost=line.cost - subsidy,
    )
