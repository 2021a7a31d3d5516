"""Choosing one programme for each berth under a yearly budget.

A plan has the fewest berth-years short that the budget allows. Among such plans it has the fewest pile-years short,
then puts off the fewest surveys and works for want of money, and then costs least over the life cycle.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pierrel_bayes.planning.solver import MOST_NODES, Problem

_ROUGH_NODES = 20  # for the budgets that are only drawn on a chart
Picks = list[int]  # each berth's programme


@dataclass(frozen=True)
class Choices:
    """The figures of one berth's programmes, among which the optimiser picks one. Doing nothing is first.

    `spending` is programme × year. The rest are by programme: the life-cycle `cost`, the years `short`, the
    `pile_years` short, and by how many years its surveys and works are `put_off` for want of money.
    """

    spending: np.ndarray
    cost: np.ndarray
    short: np.ndarray
    pile_years: np.ndarray
    put_off: np.ndarray

    @cached_property
    def aims(self) -> list[np.ndarray]:
        """The objectives to minimise, each by programme, the most important first."""
        return [self.short, self.pile_years, self.put_off, self.cost]

    @cached_property
    def ranked(self) -> np.ndarray:
        """The indices of the programmes, the best first."""
        return np.lexsort(self.aims[::-1])


@dataclass(frozen=True)
class Budget:
    """The money for each year. With `carry_over`, what is left joins the next year's.

    `taken` is what other works cost in each year. A year that they use up has nothing for the berths.
    """

    amount: float
    carry_over: bool = False
    taken: tuple[float, ...] = ()

    def drawn(self, spending: np.ndarray) -> np.ndarray:
        """Spending (years last) as it counts against `allowed`: cumulative with `carry_over`, else as it is."""
        return spending.cumsum(axis=-1) if self.carry_over else spending

    def allowed(self, n_years: int) -> np.ndarray:
        """The most that may be drawn in each year."""
        given = self.amount * (np.arange(1.0, n_years + 1) if self.carry_over else np.ones(n_years))
        return np.maximum(given - self.drawn(np.array(self.taken)), 0) if self.taken else given

    def overspent(self, spending: np.ndarray) -> np.ndarray:
        """Whether each year is overspent, by however little."""
        return self.drawn(spending) > self.allowed(spending.shape[-1])

    def enough_for(self, spending: np.ndarray) -> float:
        """The least yearly amount that pays for some spending and for the other works."""
        years = replace(self, amount=1.0, taken=()).allowed(len(spending))
        amount = float(max(self.drawn(spending + (self.taken or 0)) / years))
        while replace(self, amount=amount).overspent(spending).any():
            amount = math.nextafter(amount, math.inf)
        return amount


def yearly_spending(berths: Sequence[Choices], picks: Sequence[int]) -> np.ndarray:
    """What a plan spends in each year, summed exactly, so that the order of the berths does not matter."""
    by_berth = np.array([berth.spending[pick] for berth, pick in zip(berths, picks, strict=True)])
    return np.array([math.fsum(year) for year in by_berth.T])


def merit(berths: Sequence[Choices], picks: Sequence[int]) -> tuple[float, ...]:
    """A plan's total of each objective in `Choices.aims`. Of two such tuples, the lesser is the better plan."""
    by_berth = [[aim[pick] for aim in berth.aims] for berth, pick in zip(berths, picks, strict=True)]
    return tuple(map(math.fsum, zip(*by_berth, strict=True)))


def best_plan(
    berths: Sequence[Choices],
    budget: Budget,
    known: Sequence[Picks] = (),
    most_nodes: int = MOST_NODES,
    n_aims: int = 4,
) -> tuple[Picks, bool]:
    """Each berth's programme under a budget, and whether that is proven best in the first `n_aims` objectives.

    The plan is never worse than any `known` one that fits the budget.
    """
    fitting = [
        picks for picks in ([0] * len(berths), *known) if not budget.overspent(yearly_spending(berths, picks)).any()
    ]
    best = min((_improved(berths, budget, picks) for picks in fitting), key=lambda picks: merit(berths, picks))
    options, proven = [_affordable(berth, budget) for berth in berths], True
    ceilings: list[tuple[list[np.ndarray], float]] = []
    for aim in range(n_aims):
        values = [berth.aims[aim] for berth in berths]
        least = [own[each].min() for own, each in zip(values, options, strict=True)]
        if merit(berths, best)[aim] > math.fsum(least):
            drawn = [budget.drawn(berth.spending) for berth in berths]
            found, is_least = Problem(options, drawn, budget.allowed(drawn[0].shape[1])).least(
                values, ceilings, most_nodes, lambda picks: budget.overspent(yearly_spending(berths, picks))
            )
            best = min(best, _improved(berths, budget, found or best), key=lambda picks: merit(berths, picks))
            proven &= is_least
        # No later objective may worsen this one. A programme that alone would use up the slack is dropped.
        reached = merit(berths, best)[aim]
        slack = reached - math.fsum(least)
        options = [each[own[each] <= low + slack] for own, each, low in zip(values, options, least, strict=True)]
        options = [np.union1d(each, [pick]) for each, pick in zip(options, best, strict=True)]
        ceilings.append((values, reached))
    return best, proven


def rough_plan(berths: Sequence[Choices], budget: Budget, known: Sequence[Picks]) -> Picks:
    """The plan with the fewest berth-years short that a brief search finds."""
    return best_plan(berths, budget, known, _ROUGH_NODES, n_aims=1)[0]


def lowest_peak(berths: Sequence[Choices], budget: Budget, as_good_as: Picks, n_aims: int) -> Picks:
    """The plan found that needs the least yearly budget, with no berth worse in the first `n_aims` objectives."""
    options = [
        np.flatnonzero(np.all([aim <= aim[pick] for aim in berth.aims[:n_aims]], axis=0))
        for berth, pick in zip(berths, as_good_as, strict=True)
    ]
    years = replace(budget, amount=1.0, taken=()).allowed(berths[0].spending.shape[1])
    drawn = [budget.drawn(berth.spending) / years for berth in berths]
    others = budget.drawn(np.array(budget.taken)) / years if budget.taken else np.zeros(len(years))
    plans = filter(None, (Problem(options, drawn, -others).lowest_peak(), as_good_as))
    return min(plans, key=lambda picks: budget.enough_for(yearly_spending(berths, picks)))


def _affordable(berth: Choices, budget: Budget) -> np.ndarray:
    """The indices of the programmes within the budget, less any that is no better than one that never draws more."""
    drawn = budget.drawn(berth.spending)
    kept: list[int] = []
    for pick in berth.ranked[~budget.overspent(berth.spending[berth.ranked]).any(axis=1)]:
        if not (drawn[kept] <= drawn[pick]).all(axis=1).any():
            kept.append(pick)
    return np.array(kept)


def _improved(berths: Sequence[Choices], budget: Budget, start: Sequence[int]) -> Picks:
    """Give one berth after another its best programme that the money left allows, until none can gain."""
    picks, spent, changed = list(start), yearly_spending(berths, start), True
    while changed:
        changed = False
        for index in sorted(range(len(berths)), key=lambda at: berths[at].short.min() - berths[at].short[picks[at]]):
            spending, order = berths[index].spending, berths[index].ranked
            better = order[: np.flatnonzero(order == picks[index])[0]]
            for pick in better[~budget.overspent(spent - spending[picks[index]] + spending[better]).any(axis=1)]:
                trial = [*picks[:index], int(pick), *picks[index + 1 :]]
                if not budget.overspent(exact := yearly_spending(berths, trial)).any():
                    picks, spent, changed = trial, exact, True
                    break
    return picks
