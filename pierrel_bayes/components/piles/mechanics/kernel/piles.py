"""Each pile: its corroded sections, its stiffness at the head, and its shape when the head moves."""

import math

from pierrel_bayes.components.piles.mechanics.kernel.beam import State, carry, get, krylov_at, put
from pierrel_bayes.components.piles.mechanics.layout import (
    DEEPEST,
    LONGEST_PIECE,
    MOST_PIECES,
    Array,
    Inputs,
    Records,
    Scratch,
)
from pierrel_bayes.components.piles.mechanics.section import LEAST_WALL_M, YOUNG_KPA
from pierrel_bayes.support.compiled import hot_step


@hot_step
def condense_pile(inputs: Inputs, scratch: Scratch, row: int, first: int, n: int) -> None:
    """Leave the pile's stiffness in its head. The tip is free across the axis, so m and v start at zero."""
    pile = inputs.piles[row]
    head = scratch.heads[row]
    for i in range(n):
        head.m_y[i] = head.v_y[i] = head.m_slope[i] = head.v_slope[i] = 0.0
        head.shortening_m_kn[i], head.depth[i], head.rusted_segment[i] = 0.0, 0.0, -1.0
    for index in range(pile.first_segment, pile.stop_segment):
        segment = inputs.segments[index]
        cut = scratch.cuts[index]
        _corrode(segment, index, inputs.loss_mm[first:, row, segment.zone], cut, head, n)
        if segment.layer < 0:
            _leave_whole(segment.length_m, cut, n)
        else:
            _cut_into_pieces(segment, inputs.kh_kn_m3[:, segment.layer], scratch.work[0], cut, head, n)
    for index in range(pile.stop_segment - 1, pile.first_segment - 1, -1):
        for _ in range(scratch.cuts[index].n_pieces):
            _condense_piece(scratch.cuts[index], head, n)


@hot_step
def _corrode(segment: Records, index: int, loss_mm: Array, cut: Records, head: Records, n: int) -> None:
    """The section that the loss leaves, as in `section.corroded`."""
    wall_mm = segment.wall_mm
    length_m = segment.length_m
    free_m = segment.buckling_length_m
    encased = segment.encased
    full = segment.red_full
    slope = segment.red_slope
    knee = segment.red_knee
    offset = segment.red_offset
    scale = segment.red_scale
    inner = segment.diameter_m / 2 - wall_mm / 1000
    elastic_share = segment.yield_mpa / (0.6 * YOUNG_KPA / 1000)
    for i in range(n):
        cut.loss_mm[i] = 0.0 if encased else loss_mm[i]
    for i in range(n):
        wall = max((wall_mm - cut.loss_mm[i]) / 1000, LEAST_WALL_M)
        outer = inner + wall
        area = math.pi * wall * (outer + inner)
        gyration2 = (outer * outer + inner * inner) / 4
        per_inertia = 1 / (area * gyration2)
        per_area = per_inertia * gyration2
        slenderness = free_m * math.sqrt(per_inertia * area)
        # Column buckling, NILIM Technical Note 931; then local buckling, NORSOK N-004.
        stocky = 1 / (1 - slope * max(slenderness - full, 0.0))
        per_red = (offset + slenderness * slenderness) / scale if slenderness > knee else stocky
        ratio = elastic_share * 2 * outer * per_area * math.pi * (outer + inner)
        to_mpa = (ratio if ratio > 1.911 else 1 / min(1.0, 1.047 - 0.274 * ratio)) / 1000
        cut.pull_mpa[i], cut.push_mpa[i] = to_mpa * per_area, to_mpa * per_area * per_red
        cut.bending_mpa[i] = to_mpa * per_inertia * outer
        cut.per_ea[i], cut.per_ei[i] = per_area / YOUNG_KPA, per_inertia / YOUNG_KPA
    for i in range(n):
        head.shortening_m_kn[i] += length_m * cut.per_ea[i]
        newly_gone = (cut.loss_mm[i] >= wall_mm) & (head.rusted_segment[i] < 0)
        head.rusted_segment[i] = index if newly_gone else head.rusted_segment[i]


@hot_step
def _leave_whole(length_m: float, cut: Records, n: int) -> None:
    cut.n_pieces = 1
    for i in range(n):
        cut.spring[i], cut.piece_m[i] = 0.0, length_m
        put(cut.krylov, i, (1.0, length_m, length_m * length_m / 2, length_m * length_m * length_m / 6))


@hot_step
def _cut_into_pieces(segment: Records, kh_kn_m3: Array, work: Records, cut: Records, head: Records, n: int) -> None:
    """Equal pieces of a buried segment, down to where the ground no longer matters. β = (k/4EI)^¼."""
    length_m = segment.length_m
    n_pieces = 0
    for i in range(n):
        cut.spring[i] = kh_kn_m3[work.draw[i]] * segment.spring_width_m
    for i in range(n):
        beta = math.sqrt(math.sqrt(cut.spring[i] * cut.per_ei[i] / 4))
        reach = min(beta * length_m, max(DEEPEST - head.depth[i], 0.0))
        head.depth[i] += reach
        cut.piece_m[i] = reach / beta
        n_pieces = max(n_pieces, math.ceil(reach / LONGEST_PIECE))
    cut.n_pieces = n_pieces = min(n_pieces, MOST_PIECES)
    for i in range(n):
        cut.piece_m[i] /= max(n_pieces, 1)
        put(cut.krylov, i, krylov_at(cut.piece_m[i], cut.spring[i] * cut.per_ei[i]))


@hot_step
def _condense_piece(cut: Records, head: Records, n: int) -> None:
    """Carry two states up through a piece, and combine them to a unit deflection and a unit slope at its top."""
    for i in range(n):
        k0, k1, k2, k3 = get(cut.krylov, i)
        upward = (k0, -k1, k2, -k3)
        spring = cut.spring[i]
        per_ei = cut.per_ei[i]
        a = carry(State(1.0, 0.0, head.m_y[i], head.v_y[i]), upward, spring, per_ei)
        b = carry(State(0.0, 1.0, head.m_slope[i], head.v_slope[i]), upward, spring, per_ei)
        scale = 1 / (a.y * b.slope - a.slope * b.y)
        head.m_y[i], head.v_y[i] = (a.m * b.slope - b.m * a.slope) * scale, (a.v * b.slope - b.v * a.slope) * scale
        head.m_slope[i], head.v_slope[i] = (b.m * a.y - a.m * b.y) * scale, (b.v * a.y - a.v * b.y) * scale


@hot_step
def follow_down(pile: Records, head: Records, scratch: Scratch, n: int) -> None:
    """The state at each end of each piece, for a unit deflection and a unit slope of the head. All cases share it."""
    above = scratch.stations[pile.first_segment, 0]
    for i in range(n):
        put(above.for_y, i, (1.0, 0.0, head.m_y[i], head.v_y[i]))
        put(above.for_slope, i, (0.0, 1.0, head.m_slope[i], head.v_slope[i]))
    for index in range(pile.first_segment, pile.stop_segment):
        cut = scratch.cuts[index]
        top = scratch.stations[index, 0]
        for i in range(n if index > pile.first_segment else 0):
            put(top.for_y, i, get(above.for_y, i))
            put(top.for_slope, i, get(above.for_slope, i))
        for piece in range(cut.n_pieces):
            _carry_station(cut, scratch.stations[index, piece], scratch.stations[index, piece + 1], n)
        above = scratch.stations[index, cut.n_pieces]


@hot_step
def _carry_station(cut: Records, top: Records, bottom: Records, n: int) -> None:
    for i in range(n):
        krylov = get(cut.krylov, i)
        spring = cut.spring[i]
        per_ei = cut.per_ei[i]
        put(bottom.for_y, i, carry(get(top.for_y, i), krylov, spring, per_ei))
        put(bottom.for_slope, i, carry(get(top.for_slope, i), krylov, spring, per_ei))
