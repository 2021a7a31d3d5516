"""The years of a plan, and what money is worth in each. Years count from the plan's first, which is 0."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.berth.base import LAST_YEAR
from pierrel_bayes.berth.port import Planning, RuledOut
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning.prices import Prices

# The forecast is budgeted and reported in periods of so many years.
PERIOD_YEARS = 5


@dataclass(frozen=True)
class Calendar:
    """A dated programme, and then a forecast to the end of the life cycle."""

    first_year: int
    planning: Planning

    @property
    def n_years(self) -> int:
        """The length of the life cycle."""
        return self.planning.life_cycle_years

    @property
    def programme_years(self) -> int:
        """The length of the programme."""
        return min(self.planning.programme_years, self.n_years)

    @cached_property
    def periods(self) -> list[range]:
        """The periods of the forecast."""
        starts = range(self.programme_years, self.n_years, PERIOD_YEARS)
        return [range(start, min(start + PERIOD_YEARS, self.n_years)) for start in starts]

    @cached_property
    def steps(self) -> list[range]:
        """What a budget binds: each year of the programme, and then each period."""
        return [*(range(year, year + 1) for year in range(self.programme_years)), *self.periods]

    @cached_property
    def discounts(self) -> np.ndarray:
        """The present value of one unit in each year. The first year is not discounted."""
        return (1 + self.planning.discount_rate) ** -np.arange(float(self.n_years))

    def by_step(self, by_year: np.ndarray) -> np.ndarray:
        """Sums over each step, along the last axis."""
        return np.add.reduceat(by_year, [step.start for step in self.steps], axis=-1, dtype=float)


@dataclass(frozen=True)
class Terms(Calendar):
    """What one berth is planned under: the calendar, its prices, and the rule that it is judged by."""

    prices: Prices
    rule: Rule
    retire_year: int | None = None
    no_work_years: tuple[int, ...] = ()
    ruled_out: tuple[RuledOut, ...] = ()

    def first_allowed(self, kinds: Collection[str]) -> int:
        """The first year in which the owner has ruled out none of these kinds of work."""
        last_years = [rule.until or LAST_YEAR for rule in self.ruled_out if rule.work in kinds]
        return max([0, *(year + 1 - self.first_year for year in last_years)])

    @property
    def years_in_use(self) -> int:
        """The years of the life cycle before the berth is retired."""
        if self.retire_year is None:
            return self.n_years
        return min(max(self.retire_year - self.first_year, 0), self.n_years)

    def residual_values(self, life_years: float | None) -> np.ndarray:
        """By the year of a work, the present value of the life that one unit of its cost has left at the end.

        Its value falls evenly over its life. A berth that is retired has no use for what is left.
        """
        if not life_years or self.years_in_use < self.n_years:
            return np.zeros(self.n_years)
        share_left = np.maximum(1 - (self.n_years - np.arange(self.n_years)) / life_years, 0)
        return np.asarray(share_left / (1 + self.planning.discount_rate) ** self.n_years)

    def net_values(self, life_years: float | None) -> np.ndarray:
        """By the year of a work, what one unit of its cost adds to the life-cycle cost."""
        return np.asarray(self.discounts - self.residual_values(life_years))
