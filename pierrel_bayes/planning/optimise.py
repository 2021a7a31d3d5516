"""Dating every berth's jobs under a budget, by three aims in turn.

First comes the least loss of use; then the fewest years of lapse; and then the least life-cycle cost.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.model import PortModel, loss_weights
from pierrel_bayes.planning.policies import Policy, within_reach
from pierrel_bayes.planning.schedule import Facility, Schedule
from pierrel_bayes.planning.solver import Effort, Found, Sum

# The search's time grows much faster than the number of berths, so a larger port is solved in groups of so many.
MOST_AT_ONCE = 10
FULL_EFFORT = Effort(gap=5e-3, most_nodes=100)
# For the policies and the budgets that are only set beside the plan.
BRIEF_EFFORT = Effort(gap=2e-2, most_nodes=1)
# An earlier aim may slip by the first of these; and a budget that the solver's rounding would overspend is cut by the
# second, as a share of the greatest year's. Both must lie well over the solver's own tolerance.
_SLIP = 1e-5
_CUT = 1e-4
_COST_SCALE = 1e3


class Solution(NamedTuple):
    """Each berth's schedule, and whether no other is better by more than the search's gap."""

    schedules: list[Schedule]
    is_proven: bool

    @property
    def spending(self) -> np.ndarray:
        """What all the berths take from each year."""
        return np.asarray(np.sum([schedule.spending for schedule in self.schedules], axis=0))

    def aims(self, policy: Policy) -> tuple[float, float, float]:
        """Of two such tuples, the lesser is the better plan."""
        weights = loss_weights([schedule.facility for schedule in self.schedules])
        loss = weights @ [schedule.years_lost for schedule in self.schedules]
        lapse = sum(schedule.lapse_years(*policy.wanted) for schedule in self.schedules)
        return round(float(loss), 3), round(lapse, 3), sum(schedule.present_cost for schedule in self.schedules)


def best_plan(facilities: Sequence[Facility], budget: Budget, policy: Policy, effort: Effort = FULL_EFFORT) -> Solution:
    """The schedules that best meet the aims under a policy, with no step of the budget overspent."""
    if len(facilities) <= MOST_AT_ONCE:
        return _best_at_once(facilities, budget, policy, effort)
    # No group may spend on a later aim until every group has had its turn at the first.
    schedules = [Schedule.of_nothing(facility) for facility in facilities]
    for rule in dict.fromkeys((replace(policy, wanted=()), policy)):
        for group in _groups(facilities):
            own = [facilities[index] for index in group]
            found = _best_at_once(own, _left_for(group, schedules, budget), rule, effort)
            before = Solution([schedules[index] for index in group], is_proven=False)
            for index, schedule in zip(group, min(found, before, key=lambda x: x.aims(rule)).schedules, strict=True):
                schedules[index] = schedule
    return Solution(schedules, is_proven=False)


def _groups(facilities: Sequence[Facility]) -> list[list[int]]:
    """The berths' places in groups that can be solved at once, with those that have most to lose first."""
    losses = [Schedule.of_nothing(facility).loss_of_use for facility in facilities]
    in_order = np.argsort(np.negative(losses), kind="stable")
    return [group.tolist() for group in np.array_split(in_order, math.ceil(len(facilities) / MOST_AT_ONCE))]


def _left_for(group: Sequence[int], schedules: Sequence[Schedule], budget: Budget) -> Budget:
    """The budget, with what the other berths spend taken from it first."""
    taken = budget.taken + sum(each.spending for index, each in enumerate(schedules) if index not in group)
    return replace(budget, other_works=dict(enumerate(taken.tolist(), budget.calendar.first_year)))


def _best_at_once(facilities: Sequence[Facility], budget: Budget, policy: Policy, effort: Effort) -> Solution:
    committed = _committed(facilities)
    allowed = budget.allowed(committed)
    most_cost = allowed[: budget.calendar.programme_years].max()
    facilities = [within_reach(facility, most_cost) for facility in facilities]
    solution = _solved(facilities, budget, policy=policy, effort=effort, cut=0.0)
    drawn = budget.drawn(solution.spending - committed)
    if (drawn > allowed + 1e-12 * drawn.max()).any():
        solution = _solved(facilities, budget, policy=policy, effort=effort, cut=_CUT)
    return _credited(solution, budget)


def _credited(solution: Solution, budget: Budget) -> Solution:
    """The optimiser is given only some of the choices. Each berth gets the best of all those that its dates meet."""
    was_overspent = budget.is_overspent(solution.spending)
    for index, schedule in enumerate(solution.schedules):
        schedules = list(solution.schedules)
        schedules[index] = schedule.credited()
        credited = solution._replace(schedules=schedules)
        if (budget.is_overspent(credited.spending) <= was_overspent).all():
            solution = credited
    return solution


def least_loss(facilities: Sequence[Facility], budget: Budget, policy: Policy) -> Solution:
    """The schedules of a brief search by the first aim."""
    policy = replace(policy, wanted=())
    if len(facilities) > MOST_AT_ONCE:
        return best_plan(facilities, budget, policy, BRIEF_EFFORT)
    most_cost = budget.allowed(_committed(facilities))[: budget.calendar.programme_years].max()
    model = PortModel([within_reach(facility, most_cost) for facility in facilities], policy)
    _bind(model, budget, cut=0.0)
    found = _hold_at_least(model, model.loss, BRIEF_EFFORT)
    return Solution(model.schedules(found.values), found.is_proven)


def least_budget(facilities: Sequence[Facility], budget: Budget, policy: Policy) -> float:
    """The least yearly amount with no more loss of use than works can help, whatever amount `budget` has."""
    schedules = [Schedule.of_nothing(facility) for facility in facilities]
    amount = 0.0
    for group in _groups(facilities):
        left = _left_for(group, schedules, replace(budget, amount=None))
        model = PortModel([facilities[index] for index in group], replace(policy, wanted=()))
        _bind(model, left, cut=0.0)
        _hold_at_least(model, model.loss, FULL_EFFORT)
        amount, values = _lowest_peak(model, left, FULL_EFFORT)
        for index, schedule in zip(group, model.schedules(values), strict=True):
            schedules[index] = schedule
    return amount


def _committed(facilities: Sequence[Facility]) -> np.ndarray:
    return np.asarray(np.sum([facility.committed_spending for facility in facilities], axis=0))


def _solved(facilities: Sequence[Facility], budget: Budget, *, policy: Policy, effort: Effort, cut: float) -> Solution:
    model = PortModel(facilities, policy)
    _bind(model, budget, cut=cut)
    searches = [_hold_at_least(model, aim, effort) for aim in (model.loss, model.lapse) if any(aim.values())]
    if budget.calendar.planning.level_spending:
        _bind(model, replace(budget, amount=_lowest_peak(model, budget, effort)[0]), cut=0.0)
    greatest = max(map(abs, model.cost.values())) or 1.0
    scaled = {unknown: _COST_SCALE * cost / greatest for unknown, cost in model.cost.items()}
    cheapest = model.problem.minimise(scaled, effort)
    return Solution(model.schedules(cheapest.values), all(each.is_proven for each in (*searches, cheapest)))


def _hold_at_least(model: PortModel, aim: Sum, effort: Effort) -> Found:
    """Make an aim least, and let no later one worsen it."""
    found = model.problem.minimise(aim, effort)
    reached = sum(factor * found.values[unknown] for unknown, factor in aim.items())
    model.problem.require(dict(aim), most=reached + _SLIP * max(reached, 1))
    return found


def _drawn(model: PortModel, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    """The unknowns that take money, and what one of each draws as step × unknown."""
    return np.array(list(model.spending)), budget.drawn(np.array(list(model.spending.values()))).T


def _terms_of(unknowns: np.ndarray, factors: np.ndarray) -> dict[int, float]:
    return dict(zip(unknowns[factors != 0].tolist(), factors[factors != 0].tolist(), strict=True))


def _bind(model: PortModel, budget: Budget, *, cut: float) -> None:
    """Add the budget's rows. They are scaled by the greatest: by the least, HiGHS can call a worse plan the best."""
    allowed = budget.allowed(_committed(model.facilities))
    unknowns, drawn = _drawn(model, budget)
    unit = allowed[np.isfinite(allowed)].max(initial=0.0) or drawn.max() or 1.0
    for step in np.flatnonzero(np.isfinite(allowed)):
        # A forecast's sums can fill their period to the last digit, and so are always kept a little under it.
        spare = cut if step < budget.calendar.programme_years else max(cut, _SLIP)
        model.problem.require(_terms_of(unknowns, drawn[step] / unit), most=max(allowed[step] / unit - spare, 0.0))


def _lowest_peak(model: PortModel, budget: Budget, effort: Effort) -> tuple[float, np.ndarray]:
    """The least yearly amount that pays for the model's works, committed ones and other works; and the unknowns."""
    unknowns, drawn = _drawn(model, budget)
    unit = drawn.max() or 1.0
    usual_years = budget.drawn(budget.is_usual)
    spoken_for = budget.drawn(_committed(model.facilities) + budget.taken - replace(budget, amount=0.0).by_year)
    amount = model.problem.unknown(np.inf, is_whole=False)
    for step in np.flatnonzero(usual_years):
        within = _terms_of(unknowns, drawn[step] / unit) | {amount: -usual_years[step]}
        model.problem.require(within, most=-spoken_for[step] / unit)
    found = model.problem.minimise({amount: _COST_SCALE}, effort)
    return float(found.values[amount] * unit * (1 + 5 * _SLIP)), found.values
