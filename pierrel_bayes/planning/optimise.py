"""Choosing one programme for each berth under a yearly budget.

The limit comes first: a plan has the fewest berth-years under it that the budget allows. Among such plans it leaves
out the fewest surveys that are owed, and among those it has the least discounted cost plus risk.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.planning.solver import MOST_NODES, Problem

_ROUGH_NODES = 50  # for the budgets that are only drawn on a chart
_USUAL_NOTICE_YEARS = 5  # assumed: the usual rule takes a berth up this long before it is due


@dataclass(frozen=True)
class Choices:
    """One berth's programmes, with doing nothing first.

    `spending` is programme × year, `total` the present cost plus risk, `short` the years under a limit, and
    `unsurveyed` marks those that leave out a survey that the berth needs.
    """

    spending: np.ndarray
    total: np.ndarray
    short: np.ndarray
    unsurveyed: np.ndarray


@dataclass(frozen=True)
class Budget:
    """The money for each year. With `carry_over`, what is left joins the next year's.

    `taken` is what other works cost in each year. A year that they use up has nothing for the berths.
    """

    amount: float
    carry_over: bool = False
    taken: tuple[float, ...] = ()

    def drawn(self, spending: np.ndarray) -> np.ndarray:
        """What spending by year, along the last axis, counts against `allowed`."""
        return spending.cumsum(axis=-1) if self.carry_over else spending

    def allowed(self, n_years: int) -> np.ndarray:
        """The most that may be drawn in each year."""
        given = self.amount * (np.arange(1.0, n_years + 1) if self.carry_over else np.ones(n_years))
        return np.maximum(given - self.drawn(np.array(self.taken)), 0) if self.taken else given

    def overspent(self, spending: np.ndarray) -> np.ndarray:
        """Whether each year is overspent, by however little."""
        return self.drawn(spending) > self.allowed(spending.shape[-1])


def yearly_spending(berths: Sequence[Choices], picks: Sequence[int]) -> np.ndarray:
    """What a plan spends in each year, summed exactly, so that the order of the berths does not matter."""
    by_berth = np.array([berth.spending[pick] for berth, pick in zip(berths, picks, strict=True)])
    return np.array([math.fsum(year) for year in by_berth.T])


def merit(berths: Sequence[Choices], picks: Sequence[int]) -> tuple[int, int, float]:
    """The years short, the surveys left out and the cost plus risk of a plan. Less is better, in that order."""
    chosen = list(zip(berths, picks, strict=True))
    return (
        sum(int(berth.short[pick]) for berth, pick in chosen),
        sum(int(berth.unsurveyed[pick]) for berth, pick in chosen),
        math.fsum(berth.total[pick] for berth, pick in chosen),
    )


def best_plan(berths: Sequence[Choices], budget: Budget, most_nodes: int = MOST_NODES) -> tuple[list[int], bool]:
    """Each berth's programme, and whether the plan is proven to be the best. There always is a plan."""
    safest, proven_safest = _safest_plan(berths, budget, most_nodes)
    problem, failings = _problem(berths, budget), _failings(berths)
    no_worse = failings, sum(each[pick] for each, pick in zip(failings, safest, strict=True))
    found, proven = _within_budget(berths, budget, problem, [berth.total for berth in berths], most_nodes, no_worse)
    best = min(filter(None, (found, safest)), key=lambda picks: merit(berths, picks))
    return _improved(berths, budget, best), proven_safest and proven


def years_short_by_budget(berths: Sequence[Choices], budgets: Sequence[Budget]) -> list[int]:
    """The fewest berth-years short that a brief search finds on each budget."""
    return [merit(berths, _safest_plan(berths, budget, _ROUGH_NODES)[0])[0] for budget in budgets]


def least_budget(berths: Sequence[Choices], carry_over: bool, taken: tuple[float, ...] = ()) -> float:
    """The least yearly budget found that gives every berth the fewest years short that any programme can."""
    unit = Budget(1.0, carry_over)
    years = unit.allowed(berths[0].spending.shape[1])
    safest = [np.flatnonzero(berth.short == berth.short.min()) for berth in berths]
    drawn = [unit.drawn(berth.spending) / years for berth in berths]
    one_by_one = [int(options[each[options].max(axis=1).argmin()]) for each, options in zip(drawn, safest, strict=True)]
    plans = filter(None, (Problem(safest, drawn, np.zeros(len(years))).lowest_peak(), one_by_one))
    spendings = (yearly_spending(berths, picks) + (taken or 0) for picks in plans)
    spending = min(spendings, key=lambda by_year: max(unit.drawn(by_year) / years))
    amount = float(max(unit.drawn(spending) / years))
    while Budget(amount, carry_over).overspent(spending).any():
        amount = math.nextafter(amount, math.inf)
    return amount


def worst_first(berths: Sequence[Choices], budget: Budget, beta: np.ndarray, due: Sequence[float]) -> list[int]:
    """The usual rule: each year, going up from the lowest β, mend each berth that is nearly due and can be paid for.

    A berth's programmes here are one work in different years. `beta` is berth × year with nothing done, and `due`
    each berth's first year under a limit.
    """
    picks = [0] * len(berths)
    for year in range(beta.shape[1]):
        for index in np.argsort(beta[:, year], kind="stable"):
            spends = berths[index].spending > 0
            starting = np.flatnonzero(spends.any(axis=1) & (spends.argmax(axis=1) == year))
            if not picks[index] and len(starting) and due[index] <= year + _USUAL_NOTICE_YEARS:
                trial = [*picks[:index], int(starting[0]), *picks[index + 1 :]]
                picks = picks if budget.overspent(yearly_spending(berths, trial)).any() else trial
    return picks


def _failings(berths: Sequence[Choices]) -> list[np.ndarray]:
    """Years short and surveys left out as one whole number, in which a year outweighs all the surveys."""
    weight = 1 + sum(bool(berth.unsurveyed.any()) for berth in berths)
    return [weight * berth.short + berth.unsurveyed for berth in berths]


def _problem(berths: Sequence[Choices], budget: Budget) -> Problem:
    """Only what can be paid for, and beats doing nothing in some way, is left to choose from."""
    options = []
    for berth, failings in zip(berths, _failings(berths), strict=True):
        useful = (failings < failings[0]) | (berth.total < berth.total[0])
        options.append(np.r_[0, np.flatnonzero(useful & ~budget.overspent(berth.spending).any(axis=1))])
    drawn = [budget.drawn(berth.spending) for berth in berths]
    return Problem(options, drawn, budget.allowed(drawn[0].shape[1]))


def _safest_plan(berths: Sequence[Choices], budget: Budget, most_nodes: int) -> tuple[list[int], bool]:
    found, proven = _within_budget(berths, budget, _problem(berths, budget), _failings(berths), most_nodes)
    starts = filter(None, (found, None if proven else [0] * len(berths)))
    return min((_improved(berths, budget, picks) for picks in starts), key=lambda picks: merit(berths, picks)), proven


def _within_budget(
    berths: Sequence[Choices],
    budget: Budget,
    problem: Problem,
    objective: Sequence[np.ndarray],
    most_nodes: int,
    ceiling: tuple[Sequence[np.ndarray], int] | None = None,
) -> tuple[list[int] | None, bool]:
    """The solver lets a sum pass its bound by a millionth, so each answer is added up again, exactly."""
    return problem.least(objective, ceiling, most_nodes, lambda picks: budget.overspent(yearly_spending(berths, picks)))


def _improved(berths: Sequence[Choices], budget: Budget, start: Sequence[int]) -> list[int]:
    """Give one berth after another its best programme that the money left allows, until none can gain."""
    picks, failings = list(start), _failings(berths)
    ranked = [np.lexsort((berth.total, each)) for berth, each in zip(berths, failings, strict=True)]
    spent, changed = yearly_spending(berths, picks), True
    while changed:
        changed = False
        for index in sorted(
            range(len(berths)), key=lambda index: failings[index].min() - failings[index][picks[index]]
        ):
            spending, order = berths[index].spending, ranked[index]
            better = order[: np.flatnonzero(order == picks[index])[0]]
            for pick in better[~budget.overspent(spent - spending[picks[index]] + spending[better]).any(axis=1)]:
                trial = [*picks[:index], int(pick), *picks[index + 1 :]]
                if not budget.overspent(exact := yearly_spending(berths, trial)).any():
                    picks, spent, changed = trial, exact, True
                    break
    return picks
