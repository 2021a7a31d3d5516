"""Integrating the yield stress and the force out, for each draw and year.

As in the frame's kernel, a block of frames goes side by side through loops that have no branch.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from pierrel_bayes.mechanics.kernel import Array, Indices
from pierrel_bayes.support.compiled import hot_kernel, inline_kernel

LANES = 128
# Beyond this many standard deviations, Φ is 0 or 1 to within 1e-13.
_CERTAIN_SDS = 7.4


def _tail_root(unit: float) -> float:
    return (math.erfc(_CERTAIN_SDS * (unit + 1) / 2 / math.sqrt(2)) / 2) ** (1 / 32)


# The 32nd root of the normal tail is nearly a polynomial, which unlike erfc can be vectorised.
_ROOT = Chebyshev.interpolate(np.vectorize(_tail_root), 14).convert(kind=Polynomial).coef[::-1].copy()


@inline_kernel
def normal_cdf(z: float) -> float:
    """Φ(z), with the smaller of Φ and 1 − Φ good to one part in a million."""
    unit, tail = min(abs(z), _CERTAIN_SDS) * (2 / _CERTAIN_SDS) - 1, 0.0
    for index in range(len(_ROOT)):
        tail = tail * unit + _ROOT[index]
    for _ in range(5):
        tail *= tail
    tail = tail if abs(z) < _CERTAIN_SDS else 0.0
    return tail if z < 0 else 1 - tail


@hot_kernel
def yield_chances(
    stress: Array,
    first_node: int,
    floor: Array,
    weight: Array,
    phase: Indices,
    law: tuple[Array, Array],
    member_rows: Indices,
    out: Array,
    scratch: tuple[Array, Array, Array],
) -> None:
    """Add to `out` (rows + 1 × frame) the chance that each row yields, and last that any does.

    `stress` is member × force × frame, and counts as at least `floor` (member × frame). `weight` is draw × phase
    × node, for the forces from `first_node` on. `law` is the yield stress's mean and 1/sd, as draw × member.
    A frame is one year of one draw.
    """
    (mean, per_sd), (laws, chances, running) = law, scratch
    n_members, n_years = len(member_rows), len(phase)
    in_row, in_frame = running[0], running[1]
    for first in range(0, stress.shape[2], LANES):
        n = min(LANES, stress.shape[2] - first)
        draw, year = divmod(first, n_years)
        for i in range(n):
            for node in range(weight.shape[2]):
                chances[node, i] = weight[draw, phase[year], node]
            for member in range(n_members):
                laws[member, i], laws[member, LANES + i] = mean[draw, member], per_sd[draw, member]
            draw, year = (draw + 1, 0) if year == n_years - 1 else (draw, year + 1)
        in_row[:], in_frame[:] = 0.0, 0.0
        for node in range(weight.shape[2]):
            chance = chances[node]
            for member in range(n_members):
                under, least, own = (stress[member, first_node + node, first:], floor[member, first:], laws[member])
                for i in range(n):
                    fails = normal_cdf((max(under[i], least[i]) - own[i]) * own[LANES + i])
                    in_row[i] += fails * (1 - in_row[i])
                if member == n_members - 1 or member_rows[member + 1] != member_rows[member]:
                    total = out[member_rows[member], first:]
                    for i in range(n):
                        total[i] += chance[i] * in_row[i]
                        in_frame[i] += in_row[i] * (1 - in_frame[i])
                        in_row[i] = 0.0
            total = out[-1, first:]
            for i in range(n):
                total[i] += chance[i] * in_frame[i]
                in_frame[i] = 0.0
