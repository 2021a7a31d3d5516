"""The money that each year has for the berths."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pierrel_bayes.planning.terms import Calendar

# Sums of the same costs in another order differ by about this share.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Budget:
    """`amount` for each year, but for those under `budgets` in the settings. With none, money is no limit.

    `other_works` has what works that are not assessed here cost, by calendar year. They are paid for first.
    """

    calendar: Calendar
    amount: float | None
    other_works: Mapping[int, float] = field(default_factory=dict)

    @property
    def _years(self) -> range:
        return range(self.calendar.first_year, self.calendar.first_year + self.calendar.n_years)

    @property
    def by_year(self) -> np.ndarray:
        """Each year's money, before other works."""
        amount = np.inf if self.amount is None else self.amount
        return np.array([self.calendar.planning.budgets.get(year, amount) for year in self._years], float)

    @property
    def is_usual(self) -> np.ndarray:
        """Whether each year has `amount`."""
        return np.array([year not in self.calendar.planning.budgets for year in self._years])

    @property
    def taken(self) -> np.ndarray:
        """What other works take from each year."""
        return np.array([self.other_works.get(year, 0.0) for year in self._years])

    def drawn(self, by_year: np.ndarray) -> np.ndarray:
        """Amounts as they count against the budget: by step, and with `carry_over` summed from the start."""
        by_step = self.calendar.by_step(by_year)
        return by_step.cumsum(axis=-1) if self.calendar.planning.carry_over else by_step

    def allowed(self, committed: np.ndarray) -> np.ndarray:
        """The most that may be drawn in each step for new works. One that is already overspent has nothing."""
        return np.maximum(self.drawn(self.by_year - self.taken - committed), 0)

    def is_overspent(self, spending: np.ndarray) -> np.ndarray:
        """Whether the berths' works, by year, take more than each step has for them."""
        return np.asarray(self.drawn(spending) * (1 - _ROUNDING) > self.allowed(np.zeros(len(spending))))
