"""One option for each berth, within each year's money, as a mixed-integer programme for HiGHS."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

# A limit on nodes, not seconds, so that a plan does not depend on the machine's speed.
MOST_NODES = 1000
_PEAK_NODES = 200
_EXACT_UP_TO, _LARGE_PORT_GAP = 30, 2e-3  # berths with a choice; and the share by which a larger plan may miss
_MOST_REFUSALS = 20
_SCALE = 1e3  # the solver's tolerances are absolute


@dataclass(frozen=True)
class Problem:
    """The choice of one programme for each berth, within what each year is `allowed`.

    By berth, `options` has the indices that may be picked, and `drawn` has the spending as programme × year.
    """

    options: Sequence[np.ndarray]
    drawn: Sequence[np.ndarray]
    allowed: np.ndarray

    def least(
        self,
        objective: Sequence[np.ndarray],
        ceilings: Sequence[tuple[Sequence[np.ndarray], float]],
        most_nodes: int,
        overspent: Callable[[list[int]], np.ndarray],
    ) -> tuple[list[int] | None, bool]:
        """The picks with the least sum of `objective`, if any are found, and whether they are proven the least.

        Each of the `ceilings` holds another sum at or under a whole number. Picks that are `overspent` are barred.
        """
        unit = self.allowed.min() or 1.0
        constraints = [
            LinearConstraint(self._one_each, 1, 1),
            LinearConstraint(sparse.csr_array(self._flat(self.drawn).T / unit), ub=self.allowed / unit),
        ]
        constraints += [LinearConstraint(self._flat(values), ub=most + 0.5) for values, most in ceilings]
        costs = self._flat(objective)
        if costs.dtype.kind == "f":
            costs = costs / (costs.max() or 1.0) * _SCALE
        for _ in range(_MOST_REFUSALS):
            chosen, proven = self._solve(costs, constraints, most_nodes)
            if chosen is None:
                break
            picks = self._picks(chosen)
            if not (over := overspent(picks)).any():
                return picks, proven
            to_blame = (chosen > 0.5) & (self._flat(self.drawn)[:, over.argmax()] > 0)
            constraints.append(LinearConstraint(to_blame.astype(float), ub=to_blame.sum() - 1))
        return None, False

    def lowest_peak(self) -> list[int] | None:
        """The picks that minimise the greatest yearly excess over `allowed`; None if the solver finds none."""
        drawn = self._flat(self.drawn).T
        unit = drawn.max() or 1.0
        # The last unknown is the peak.
        constraints = [
            LinearConstraint(sparse.hstack([self._one_each, np.zeros((len(self.options), 1))]), 1, 1),
            LinearConstraint(sparse.csr_array(np.c_[drawn / unit, -np.ones(len(drawn))]), ub=self.allowed / unit),
        ]
        chosen, _ = self._solve(np.r_[np.zeros(drawn.shape[1]), _SCALE], constraints, _PEAK_NODES)
        return None if chosen is None else self._picks(chosen[:-1])

    def _flat(self, by_berth: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate([values[options] for values, options in zip(by_berth, self.options, strict=True)])

    @cached_property
    def _one_each(self) -> sparse.csr_array:
        berth = np.repeat(np.arange(len(self.options)), [len(options) for options in self.options])
        return sparse.csr_array((np.ones(len(berth)), (berth, np.arange(len(berth)))))

    def _picks(self, chosen: np.ndarray) -> list[int]:
        parts = np.split(chosen, np.cumsum([len(options) for options in self.options])[:-1])
        return [int(options[part.argmax()]) for options, part in zip(self.options, parts, strict=True)]

    def _solve(
        self, costs: np.ndarray, constraints: list[LinearConstraint], most_nodes: int
    ) -> tuple[np.ndarray | None, bool]:
        whole = np.arange(len(costs)) < self._one_each.shape[1]
        small = sum(len(options) > 1 for options in self.options) <= _EXACT_UP_TO
        with _no_solver_output():
            found = milp(
                costs,
                constraints=constraints,
                integrality=whole.astype(int),
                bounds=Bounds(0, np.where(whole, 1, np.inf)),
                options={"mip_rel_gap": 0.0 if small else _LARGE_PORT_GAP, "node_limit": most_nodes},
            )
        return found.x, bool(found.status == 0 and (found.mip_gap or 0) < 1e-6)


@contextmanager
def _no_solver_output() -> Iterator[None]:
    """Silence the process's standard output, to which HiGHS can print directly and so spoil `--json`."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as sink:  # noqa: PTH123
            os.dup2(sink.fileno(), 1)
        yield
    finally:
        # C keeps the text in a buffer while the output is a pipe, and would write it after ours.
        (ctypes.CDLL("ucrtbase") if sys.platform == "win32" else ctypes.CDLL(None)).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
