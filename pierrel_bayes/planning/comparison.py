"""The plan beside the other policies, the owner's schemes and other budgets. All come from the one optimiser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import call

import numpy as np

from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.optimise import BRIEF_EFFORT, Solution, best_plan, least_budget, least_loss
from pierrel_bayes.planning.policies import policies
from pierrel_bayes.planning.schedule import Facility, Schedule
from pierrel_bayes.support.threads import map_in_threads

# The budgets that are tried for the chart, as shares of the one that is needed.
_BUDGET_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True)
class Compared:
    """Each policy's solution by name, and what the plan would cost less without the aim of keeping protection."""

    solutions: dict[str, Solution]
    keeping_cost: float


def compared(facilities: Sequence[Facility], schemes: Mapping[str, Sequence[Facility]], budget: Budget) -> Compared:
    """`schemes` has the berths as they are under each of the owner's. One that beats the plan becomes the plan."""
    rules = policies(keep_protection=budget.calendar.planning.keep_protection)
    searches = {"planned": partial(best_plan, facilities, budget, rules["planned"])}
    searches |= {name: partial(best_plan, own, budget, rules["planned"]) for name, own in schemes.items()}
    briefly = {name: rule for name, rule in rules.items() if name != "planned"}
    searches |= {name: partial(best_plan, facilities, budget, rule, BRIEF_EFFORT) for name, rule in briefly.items()}
    solved = dict(zip(searches, map_in_threads(call, list(searches.values())), strict=True))
    planned = solved["planned"]
    found = {"none": Solution([Schedule.of_nothing(facility) for facility in facilities], is_proven=True)}
    found |= {name: solved[name] for name in (*rules, *schemes)}
    is_overspent = budget.is_overspent(planned.spending)
    rivals = [each for each in found.values() if (budget.is_overspent(each.spending) <= is_overspent).all()]
    best = min([planned, *rivals], key=lambda solution: solution.aims(rules["planned"]))
    found["planned"] = best._replace(is_proven=planned.is_proven)
    return Compared(found, _keeping_cost(facilities, budget, found))


def _keeping_cost(facilities: Sequence[Facility], budget: Budget, found: Mapping[str, Solution]) -> float:
    jobs = (job for facility in facilities for offer in facility.offers for job in offer.jobs)
    if not (budget.calendar.planning.keep_protection and any(job.purpose == "keeping" for job in jobs)):
        return 0.0
    rule = policies(keep_protection=False)["planned"]
    without = best_plan(facilities, budget, rule, BRIEF_EFFORT)
    return max(found["planned"].aims(rule)[-1] - without.aims(rule)[-1], 0.0)


def years_short_by_budget(facilities: Sequence[Facility], budget: Budget) -> dict[float, int]:
    """The berth-years short on some budgets, of which the last is the least that is needed, whatever `budget` has."""
    rule = policies(keep_protection=False)["planned"]
    needed = least_budget(facilities, budget, rule)

    def years_short(amount: float) -> int:
        schedules = least_loss(facilities, replace(budget, amount=amount), rule).schedules
        return int(np.sum([schedule.short for schedule in schedules]))

    amounts = sorted({share * needed for share in _BUDGET_SHARES})
    return dict(zip(amounts, map_in_threads(years_short, amounts), strict=True))
