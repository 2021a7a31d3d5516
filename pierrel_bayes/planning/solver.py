"""A mixed-integer programme, built row by row and solved by HiGHS."""

import ctypes
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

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

    def unknown(self, most: float, *, is_whole: bool) -> int:
        """Add an unknown, and return its place."""
        self.most.append(most)
        self.is_whole.append(is_whole)
        return len(self.most) - 1

    def require(self, total: Sum, *, least: float = -np.inf, most: float = np.inf) -> None:
        """Hold a sum between bounds."""
        self.rows.append((total, least, most))

    def minimise(self, objective: Sum, effort: Effort) -> Found | None:
        """The values that make a sum least; None if none were found."""
        costs = np.zeros(len(self.most))
        costs[list(objective)] = list(objective.values())
        totals, least, most = zip(*self.rows, strict=True)
        factors = np.array([factor for total in totals for factor in total.values()], float)
        places = np.array([place for total in totals for place in total], np.int32)
        starts = np.cumsum([0, *map(len, totals)], dtype=np.int32)
        matrix = sparse.csr_array((factors, places, starts), shape=(len(totals), len(costs)))
        with _no_solver_output():
            found = milp(
                costs,
                constraints=LinearConstraint(matrix, least, most),
                integrality=np.array(self.is_whole, int),
                bounds=Bounds(0, self.most),
                options={"mip_rel_gap": effort.gap, "node_limit": effort.most_nodes},
            )
        if found.x is None:
            return None
        return Found(np.where(self.is_whole, found.x.round(), found.x.clip(min=0)), bool(found.status == 0))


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
