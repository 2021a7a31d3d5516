"""Integrating the yield stress and the force out, for each draw and year.

As in the frame's kernel, a block of frames goes side by side through loops that have no branch.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from pierrel_bayes.components.piles.mechanics.layout import Array, Indices
from pierrel_bayes.support.compiled import hot_kernel, hot_step, inline_step

LANES = 128
# Beyond this many standard deviations, Φ is 0 or 1 to within 1e-13.
_CERTAIN_SDS = 7.4


def _tail_root(unit: float) -> float:
    return (math.erfc(_CERTAIN_SDS * (unit + 1) / 2 / math.sqrt(2)) / 2) ** (1 / 32)


# The 32nd root of the normal tail is nearly a polynomial, which unlike erfc can be vectorised.
_ROOT = Chebyshev.interpolate(np.vectorize(_tail_root), 14).convert(kind=Polynomial).coef[::-1].copy()


@inline_step
def normal_cdf(z: float) -> float:
    """Φ(z), with the smaller of Φ and 1 − Φ good to one part in a million."""
    unit = min(abs(z), _CERTAIN_SDS) * (2 / _CERTAIN_SDS) - 1
    tail = 0.0
    for index in range(len(_ROOT)):
        tail = tail * unit + _ROOT[index]
    for _ in range(5):
        tail *= tail
    tail = tail if abs(z) < _CERTAIN_SDS else 0.0
    return tail if z < 0 else 1 - tail


class _Terms(NamedTuple):
    """The arguments of `chances_of_yield`, with the frames last. A frame is one year of one draw."""

    stress_mpa: Array  # node × member × frame
    floor_mpa: Array  # member × frame
    weight: Array
    phase: Indices
    mean_mpa: Array
    per_sd: Array
    member_rows: Indices


class _Block(NamedTuple):
    """Room for one block of frames, which run along the last axis."""

    weight: Array  # by node
    mean_mpa: Array  # by member
    per_sd: Array  # by member
    in_row: Array
    in_frame: Array


def chances_of_yield(
    stress_mpa: Array,
    floor_mpa: Array,
    weight: Array,
    phase: Indices,
    *,
    mean_mpa: Array,
    sd_mpa: Array,
    member_rows: Indices,
) -> Array:
    """The chance that each row yields, and last that any does, as draw × year × (rows + 1).

    `stress_mpa` is draw × year × member × node, and counts as at least `floor_mpa` (draw × year × member).
    `weight` is draw × phase × node, and `phase` is by year. The yield stress's mean and sd are draw × member.
    """
    n_draws, n_years, n_members, n_nodes = stress_mpa.shape
    arrays: tuple[np.ndarray, ...] = (
        stress_mpa.transpose(3, 2, 0, 1).reshape(n_nodes, n_members, -1),
        floor_mpa.transpose(2, 0, 1).reshape(n_members, -1),
        *(weight, phase, mean_mpa, 1 / np.maximum(sd_mpa, 1e-12), member_rows),
    )
    terms = _Terms(*(np.require(array, requirements=["C", "W"]) for array in arrays))
    block = _Block(np.empty((n_nodes, LANES)), *np.empty((2, n_members, LANES)), *np.zeros((2, LANES)))
    chances = np.zeros((member_rows[-1] + 2, n_draws * n_years))
    _add_chances(terms, block, chances)
    return chances.reshape(-1, n_draws, n_years).transpose(1, 2, 0)


@hot_kernel
def _add_chances(terms: _Terms, block: _Block, chances: Array) -> None:
    for first in range(0, chances.shape[1], LANES):
        n = min(LANES, chances.shape[1] - first)
        _gather(terms, block, first, n)
        for node in range(len(block.weight)):
            _add_node(terms, block, node, chances, first, n)


@hot_step
def _gather(terms: _Terms, block: _Block, first: int, n: int) -> None:
    """Copy into the block each frame's weights of the nodes, and the mean and 1/sd of its yield stresses."""
    draw, year = divmod(first, len(terms.phase))
    for i in range(n):
        for node in range(len(block.weight)):
            block.weight[node, i] = terms.weight[draw, terms.phase[year], node]
        for member in range(len(terms.member_rows)):
            block.mean_mpa[member, i], block.per_sd[member, i] = (
                terms.mean_mpa[draw, member],
                terms.per_sd[draw, member],
            )
        draw, year = (draw + 1, 0) if year == len(terms.phase) - 1 else (draw, year + 1)


@hot_step
def _add_node(terms: _Terms, block: _Block, node: int, chances: Array, first: int, n: int) -> None:
    """Add one force's chances of yield. Given it, members are independent: P(a or b) = P(a) + P(b)·(1 − P(a))."""
    rows = terms.member_rows
    weight = block.weight[node]
    in_row = block.in_row
    in_frame = block.in_frame
    for member in range(len(rows)):
        stress = terms.stress_mpa[node, member, first:]
        floor = terms.floor_mpa[member, first:]
        mean = block.mean_mpa[member]
        per_sd = block.per_sd[member]
        for i in range(n):
            in_row[i] += normal_cdf((max(stress[i], floor[i]) - mean[i]) * per_sd[i]) * (1 - in_row[i])
        if member == len(rows) - 1 or rows[member + 1] != rows[member]:
            total = chances[rows[member], first:]
            for i in range(n):
                total[i] += weight[i] * in_row[i]
                in_frame[i] += in_row[i] * (1 - in_frame[i])
                in_row[i] = 0.0
    total = chances[-1, first:]
    for i in range(n):
        total[i] += weight[i] * in_frame[i]
        in_frame[i] = 0.0
