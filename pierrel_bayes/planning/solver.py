"""A mixed-integer programme, built row by row and solved by HiGHS."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np

from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message

# A port's problem is small, and these steps took half of its time for no better plan. One thread makes it repeatable.
_OPTIONS: dict[str, Any] = {
    "threads": 1,
    # Where an earlier aim was held to about the tolerance, the presolve has called a far worse plan the best.
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-7,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
# A sum of unknowns, each with its factor.
Sum = Mapping[int, float]


class Effort(NamedTuple):
    """A search stops within this share of the best, or after so many branches. Seconds would tie it to the machine."""

    gap: float
    most_nodes: int


class Found(NamedTuple):
    """The unknowns' values, and whether the search ended within its gap."""

    values: np.ndarray
    is_proven: bool


@dataclass
class Problem:
    """Unknowns that are not negative, and sums of them that are held between bounds."""

    most: list[float] = field(default_factory=list)
    is_whole: list[bool] = field(default_factory=list)
    rows: list[tuple[Sum, float, float]] = field(default_factory=list)
    # Values that meet the rows, from which a search starts. The solver fills in those that are missing.
    start: dict[int, float] = field(default_factory=dict)

    def unknown(self, most: float, *, is_whole: bool) -> int:
        """Add an unknown, and return its place."""
        self.most.append(most)
        self.is_whole.append(is_whole)
        return len(self.most) - 1

    def require(self, total: Sum, *, least: float = -np.inf, most: float = np.inf) -> None:
        """Hold a sum between bounds."""
        self.rows.append((total, least, most))

    def minimise(self, objective: Sum, effort: Effort) -> Found:
        """The values that make a sum least. The search starts from those that the one before it found."""
        solver = self._loaded(objective)
        for name, value in (_OPTIONS | {"mip_rel_gap": effort.gap, "mip_max_nodes": effort.most_nodes}).items():
            solver.setOptionValue(name, value)
        solver.setSolution(len(self.start), np.array(list(self.start), np.int32), np.array(list(self.start.values())))
        solver.run()
        if not solver.getSolution().value_valid:
            raise ConvergenceError(Message("The optimiser found no plan."))
        values = np.array(solver.getSolution().col_value)
        values = np.where(self.is_whole, values.round(), values.clip(min=0))
        self.start = dict(enumerate(values.tolist()))
        return Found(values, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _loaded(self, objective: Sum) -> highspy.Highs:
        count = len(self.most)
        every = np.arange(count, dtype=np.int32)
        costs = np.zeros(count)
        costs[list(objective)] = list(objective.values())
        solver = highspy.Highs()
        solver.silent()
        solver.addVars(count, np.zeros(count), np.array(self.most, float))
        solver.changeColsCost(count, every, costs)
        solver.changeColsIntegrality(count, every, np.array(self.is_whole, np.uint8))
        totals, least, most = zip(*self.rows, strict=True)
        factors = np.array([factor for total in totals for factor in total.values()], float)
        places = np.array([place for total in totals for place in total], np.int32)
        starts = np.cumsum([0, *map(len, totals[:-1])], dtype=np.int32)
        solver.addRows(
            len(totals), np.array(least, float), np.array(most, float), len(factors), starts, places, factors
        )
        return solver
