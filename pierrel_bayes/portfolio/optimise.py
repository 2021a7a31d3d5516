"""Choosing one option for each berth under a yearly budget.

Keeping β over the threshold comes first: a plan has the fewest berth-years under it that the budget
allows, and among such plans the least discounted cost plus risk.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pierrel_bayes.support.errors import ConvergenceError

# A limit on nodes, not seconds, so that a plan does not depend on the machine's speed.
_MOST_NODES = 2000
_EXACT_UP_TO, _LARGE_PORT_GAP = 30, 1e-3  # berths; and the share by which a larger plan may miss the least


@dataclass(frozen=True)
class Choices:
    """One berth's options, with doing nothing first: what each costs, when, its present cost plus risk, and its
    years under the threshold. `beta` is by year, with nothing done."""

    cost: np.ndarray
    offset: np.ndarray
    total: np.ndarray
    short: np.ndarray
    beta: np.ndarray


def best_plan(berths: Sequence[Choices], budget: float) -> tuple[list[int], bool]:
    """Each berth's option, and whether the plan is proven to be the best."""
    allowed = [np.flatnonzero((c.cost <= budget) & _worth_it(c)) for c in berths]
    short, total = (
        np.concatenate([getattr(c, name)[a] for c, a in zip(berths, allowed, strict=True)])
        for name in ("short", "total")
    )
    one_each, spending = _rows(berths, allowed, budget or 1.0)
    constraints = [one_each, LinearConstraint(spending, ub=1)]
    fewest, proven_fewest = _solve(short.astype(float), constraints, len(berths))
    constraints.append(LinearConstraint(short, ub=short @ fewest.round() + 0.5))
    chosen, proven = _solve(total / (total.max() or 1.0) * 1e3, constraints, len(berths))
    return _picks(chosen, allowed), proven_fewest and proven


def least_budget(berths: Sequence[Choices]) -> float:
    """The least yearly budget that gives every berth the fewest years under the threshold that any work can."""
    needy = [c for c in berths if c.short[0] > c.short.min()]
    if not needy:
        return 0.0
    allowed = [np.flatnonzero(c.short == c.short.min()) for c in needy]
    one_each, spending = _rows(needy, allowed, max(c.cost.max() for c in needy) or 1.0)
    # The last unknown is the budget.
    constraints = [
        LinearConstraint(sparse.hstack([one_each.A, np.zeros((len(needy), 1))]), 1, 1),
        LinearConstraint(sparse.hstack([spending, -np.ones((spending.shape[0], 1))]), ub=0),
    ]
    chosen, _ = _solve(np.r_[np.zeros(spending.shape[1]), 1e3], constraints, len(needy), n_free=1)
    return float(yearly_spending(needy, _picks(chosen[:-1], allowed)).max())


def worst_first(berths: Sequence[Choices], budget: float) -> list[int]:
    """The usual rule: each year, going up from the lowest β, mend every berth that would fall short and that
    the money left can pay for, with the cheapest work that does most for it."""
    picks = [0] * len(berths)
    for offset in range(max(len(c.beta) for c in berths)):
        left = budget
        waiting = [index for index, c in enumerate(berths) if not picks[index] and offset < len(c.beta)]
        for index in sorted(waiting, key=lambda index: berths[index].beta[offset]):
            c = berths[index]
            useful = np.flatnonzero((c.offset == offset) & (c.short < c.short[0]))
            best = min(useful, key=lambda option: (c.short[option], c.cost[option]), default=None)
            if best is not None and c.cost[best] <= left:
                picks[index], left = int(best), left - c.cost[best]
    return picks


def yearly_spending(berths: Sequence[Choices], picks: Sequence[int]) -> np.ndarray:
    """What a plan spends in each year."""
    offsets, costs = np.array([(c.offset[pick], c.cost[pick]) for c, pick in zip(berths, picks, strict=True)]).T
    return np.bincount(offsets.astype(int), costs, max(len(c.beta) for c in berths))


def _worth_it(choices: Choices) -> np.ndarray:
    """Doing nothing, and the works that beat it in some way."""
    better = (choices.short < choices.short[0]) | (choices.total < choices.total[0])
    return better | (np.arange(len(better)) == 0)


def _rows(
    berths: Sequence[Choices], allowed: Sequence[np.ndarray], unit: float
) -> tuple[LinearConstraint, sparse.csr_array]:
    """The rule of one option for each berth, and the matrix of each year's spending in `unit`s."""
    berth = np.repeat(np.arange(len(berths)), [len(a) for a in allowed])
    cost, offset = (
        np.concatenate([getattr(c, name)[a] for c, a in zip(berths, allowed, strict=True)])
        for name in ("cost", "offset")
    )
    column = np.arange(len(berth))
    one_each = sparse.csr_array((np.ones(len(berth)), (berth, column)))
    return LinearConstraint(one_each, 1, 1), sparse.csr_array((cost / unit, (offset, column)))


def _solve(
    objective: np.ndarray, constraints: list[LinearConstraint], n_berths: int, n_free: int = 0
) -> tuple[np.ndarray, bool]:
    whole = np.arange(len(objective)) < len(objective) - n_free
    gap = 0.0 if n_berths <= _EXACT_UP_TO else _LARGE_PORT_GAP
    with _no_solver_output():
        found = milp(
            objective,
            constraints=constraints,
            integrality=whole.astype(int),
            bounds=Bounds(0, np.where(whole, 1, np.inf)),
            options={"mip_rel_gap": gap, "node_limit": _MOST_NODES},
        )
    if found.x is None:
        raise ConvergenceError(f"No plan was found: {found.message}")
    return found.x, bool(found.status == 0 and (found.mip_gap or 0) < 1e-6)


def _picks(chosen: np.ndarray, allowed: Sequence[np.ndarray]) -> list[int]:
    parts = np.split(chosen, np.cumsum([len(a) for a in allowed])[:-1])
    return [int(options[part.argmax()]) for options, part in zip(allowed, parts, strict=True)]


@contextmanager
def _no_solver_output() -> Iterator[None]:
    """HiGHS can print straight to the process's standard output, which would spoil `--json`."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as sink:  # noqa: PTH123
            os.dup2(sink.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
