"""The optimiser on made-up offers: against exhaustive search, and what must never happen."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.planning import bill
from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.offer import Choice, Job, Offer
from pierrel_bayes.planning.optimise import Solution, best_plan, least_budget
from pierrel_bayes.planning.policies import policies
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.schedule import Dating, Facility, Schedule
from pierrel_bayes.planning.solver import Effort
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work
from tests.builders import section_1

PLANNED = policies(keep_protection=True)["planned"]
EXACT = Effort(gap=0.0, most_nodes=10_000)
PRICES = replace(prices_of(section_1(), Port(), 2026), setup_cost=2e6)


def job(family, remedy, cost, count=1, **keys):
    units = tuple((Work(work=family, cost=cost, blocks=(str(unit),), life_years=50),) for unit in range(count))
    purpose = {"repair": "use", "survey": "duty", "protection": "keeping"}[remedy]
    return Job(family=family, remedy=remedy, units=units, purpose=purpose, weight=1 / count, **keys)


def random_berth(rng, planning, most_units=2):
    """Steel that is due; or else, if its lining is renewed in time, none. Some steel awaits a survey."""
    n_years = planning.life_cycle_years
    due, spent = rng.integers(0, 3, 2).tolist()
    awaits = "survey" if rng.random() < 0.4 else None
    jobs = [
        job("steel", "repair", rng.uniform(2e6, 9e6), int(rng.integers(1, most_units + 1)), due=due, awaits=awaits),
        job("lining", "protection", rng.uniform(2e6, 9e6), due=spent, earliest=spent),
        *[job("survey", "survey", rng.uniform(1e6, 3e6), due=max(due - 1, 0))] * bool(awaits),
    ]
    with_steel = Choice.certain([each.family for each in jobs], [False] * n_years)
    later = np.r_[np.zeros(planning.programme_years), rng.uniform(0, 1e6, n_years - planning.programme_years)]
    with_steel = replace(with_steel, repairs=later.tolist(), chance=np.linspace(0, 0.9, n_years).tolist())
    choices = [with_steel, *[replace(with_steel, deadlines={"lining": due - 1})] * (spent < due)]
    prices = replace(PRICES, consequence=rng.uniform(1e7, 1e8))
    return Facility(Terms(2026, planning, prices, "limit"), [Offer(jobs=jobs, choices=choices)])


def every_schedule(facility):
    [offer], n_years = facility.offers, facility.terms.n_years
    for choice in offer.choices:
        jobs = [(at, x) for at, x in enumerate(offer.jobs) if x.family in choice.deadlines for _ in range(x.count)]
        for years in product(*([*range(x.earliest, n_years), None] for _, x in jobs)):
            done = np.zeros((len(offer.jobs), n_years))
            for (at, _), year in zip(jobs, years, strict=True):
                done[at, year or 0] += year is not None
            surveyed = next((year for (_, x), year in zip(jobs, years, strict=True) if x.family == "survey"), None)
            awaiting = [year for (_, x), year in zip(jobs, years, strict=True) if x.awaits and year is not None]
            dating = Dating(offer, choice, done, np.zeros(0))
            if dating.meets(choice) and all(surveyed is not None and year > surveyed for year in awaiting):
                yield Schedule(facility, [dating])


@pytest.mark.parametrize("seed", range(16))
def test_a_small_port_equals_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    planning = Planning(programme_years=3, life_cycle_years=3, carry_over=seed % 4 == 3)
    berths = [random_berth(rng, planning) for _ in range(2)]
    amount = rng.uniform(6e6, 2e7)
    # Other works that all but use up a year once made the solver call a worse plan the best.
    budget = Budget(berths[0].terms, amount, {2026 + seed % 3: amount - 1} if seed % 2 else {})
    options = [list(every_schedule(berth)) for berth in berths]
    spending = [np.array([each.spending for each in own]) for own in options]
    fits = (budget.drawn(spending[0][:, None] + spending[1]) <= budget.allowed(np.zeros(3))).all(axis=-1)
    consequences = np.array([berth.terms.prices.consequence for berth in berths])
    aims = [
        np.array([(weight * x.years_lost, x.lapse_years(*PLANNED.wanted), x.present_cost) for x in own])
        for own, weight in zip(options, consequences / consequences.max(), strict=True)
    ]
    best = min(map(tuple, (aims[0][:, None] + aims[1])[fits].round(3)))
    assert best_plan(berths, budget, PLANNED, EXACT).aims(PLANNED) == pytest.approx(best, abs=1.1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_no_step_is_overspent_no_berth_waits_beside_unspent_money_and_more_is_never_worse(seed):
    rng = np.random.default_rng(100 + seed)
    planning = Planning(programme_years=5, life_cycle_years=20, budgets={2027: 4e6})
    berths = [random_berth(rng, planning, most_units=4) for _ in range(3)]
    aims = []
    for amount in (0, 1e6, *np.sort(rng.uniform(4e6, 3e7, 3)), 1e9):
        budget = Budget(berths[0].terms, amount)
        solution = best_plan(berths, budget, PLANNED, EXACT)
        aims.append(solution.aims(PLANNED)[:2])
        by_step = budget.calendar.by_step(solution.spending)
        assert (by_step <= budget.calendar.by_step(budget.by_year)).all()
        assert_no_unit_waits(solution, budget.by_year - solution.spending)
        for schedule in solution.schedules:
            billed = sum(x.cost for x in (*bill.programme(schedule), *bill.forecast(schedule)))
            assert billed == pytest.approx(schedule.spending.sum(), abs=10)
    assert all(more <= (less[0] + 1e-3, less[1]) for less, more in pairwise(aims))
    assert len(set(aims)) > 2


def assert_no_unit_waits(solution: Solution, unspent):
    for schedule in solution.schedules:
        for each, left in schedule.datings[0].undone():
            years = np.flatnonzero(left[:5]) if each.purpose == "use" and not each.awaits else []
            assert all(unspent[year] < each.cost + PRICES.setup_cost for year in years)


def test_the_budget_that_is_needed_is_enough_and_a_little_less_is_not():
    planning = Planning(programme_years=5, life_cycle_years=20)
    rng = np.random.default_rng(7)
    berths = [random_berth(rng, planning, most_units=3) for _ in range(3)]
    budget = Budget(berths[0].terms, None, {2027: 5e6})
    needed = least_budget(berths, budget, PLANNED)
    losses = [best_plan(berths, replace(budget, amount=x), PLANNED, EXACT).aims(PLANNED)[0] for x in (None, needed)]
    assert losses[1] == pytest.approx(losses[0], abs=1e-3)
    assert best_plan(berths, replace(budget, amount=0.98 * needed), PLANNED, EXACT).aims(PLANNED)[0] > losses[0] + 1e-3


def test_a_years_delay_costs_a_year_of_use_less_a_years_interest():
    terms = Terms(2026, Planning(programme_years=5, life_cycle_years=5), replace(PRICES, consequence=1e8), "limit")
    steel = replace(job("steel", "repair", 8e6, due=1), units=((Work(work="steel", cost=8e6),),))
    berth = Facility(terms, [Offer(jobs=[steel], choices=[Choice.certain(["steel"], [False] * 5)])])
    [schedule] = best_plan([berth], Budget(terms, None), PLANNED).schedules
    [work] = bill.programme(schedule)
    assert (work.year, work.cost) == (2027, 1e7)
    assert schedule.delay_cost(work) == pytest.approx(1e8 / 1.04 - 1e7 * (1.04**-1 - 1.04**-2))


def test_a_port_that_is_solved_in_groups_keeps_its_budget_and_loses_little_by_it(monkeypatch):
    rng = np.random.default_rng(9)
    berths = [random_berth(rng, Planning(programme_years=5, life_cycle_years=20)) for _ in range(6)]
    budget = Budget(berths[0].terms, 2.5e7)
    nothing = Solution(list(map(Schedule.of_nothing, berths)), is_proven=True).aims(PLANNED)[0]
    at_once = best_plan(berths, budget, PLANNED).aims(PLANNED)[0]
    monkeypatch.setattr("pierrel_bayes.planning.optimise.MOST_AT_ONCE", 3)
    in_groups = best_plan(berths, budget, PLANNED)
    assert not (in_groups.is_proven or budget.is_overspent(in_groups.spending).any())
    assert at_once - 1e-3 <= in_groups.aims(PLANNED)[0] < at_once + 0.05 * (nothing - at_once)
