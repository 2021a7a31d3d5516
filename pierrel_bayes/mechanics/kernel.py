"""The frame, compiled. `plain.py` defines what it must compute, and docs/loads.md gives the equations.

For a block of frames: cut each pile, condense it from its tip to a stiffness at its head, factor the deck once,
and follow each pile down again. Only the last step, the stresses, is done for each load case.
Along a pile z runs down, y is across it and landward, m = EI·y″ and v = EI·y‴. Every inner loop runs over the
block's `n` frames with no branch. The functions share one file because Numba's cache watches only one.
"""

import math
from typing import NamedTuple

from pierrel_bayes.mechanics.layout import (
    DEEPEST,
    LANES,
    LINE_LOAD,
    LONGEST_PIECE,
    MOST_PIECES,
    UNIT_FORCE,
    Array,
    Indices,
    Inputs,
    Outputs,
    Records,
    Scratch,
)
from pierrel_bayes.mechanics.section import LEAST_WALL_M, YOUNG_KPA
from pierrel_bayes.support.compiled import hot_kernel, inline_kernel

__all__ = ["Array", "Indices", "solve_frames"]

Four = tuple[float, float, float, float]


class State(NamedTuple):
    """A pile at one level."""

    y: float
    slope: float
    m: float
    v: float


@hot_kernel
def solve_frames(inputs: Inputs, outputs: Outputs, scratch: Scratch, begin: int, end: int) -> None:
    """Fill the outputs of the frames from `begin` to `end`."""
    for first in range(begin, end, LANES):
        n = min(LANES, end - first)
        _gather_loads(inputs, scratch, first, n)
        for row in range(len(inputs.piles)):
            _condense_pile(inputs, scratch, row, first, n)
        _assemble_deck(inputs, scratch, n)
        _solve_deck(scratch.system, n)
        for row in range(inputs.first_row, inputs.stop_row):
            _follow_down(inputs.piles[row], scratch.heads[row], scratch, n)
            for action in range(len(inputs.actions)):
                _stress_pile(inputs, outputs, scratch, row, inputs.actions[action], first, n)
            _mark_rusted(inputs, outputs, scratch.heads[row], inputs.piles[row], first, n)


@hot_kernel
def _gather_loads(inputs: Inputs, scratch: Scratch, first: int, n: int) -> None:
    work, n_years = scratch.work[0], inputs.phase.shape[1]
    draw, year = divmod(first, n_years)
    for i in range(n):
        work.draw[i], work.year[i] = draw, year
        draw, year = (draw + 1, 0) if year == n_years - 1 else (draw, year + 1)
    for index in range(len(inputs.actions)):
        action = inputs.actions[index]
        loading, n_forces, first_force, first_stress = (
            action.loading,
            action.n_forces,
            action.first_force,
            action.first_stress,
        )
        for i in range(n if action.is_first else 0):
            scratch.load_kn_m[loading, i] = inputs.load_kn_m[loading, work.year[i]]
            forces_kn = inputs.force_kn[work.draw[i], first_force + inputs.phase[loading, work.year[i]] * n_forces :]
            for force in range(n_forces):
                scratch.force_kn[first_stress + force, i] = forces_kn[force]


# A beam on springs.


@inline_kernel
def _get(field: Array, i: int) -> State:
    return State(field[0, i], field[1, i], field[2, i], field[3, i])


@inline_kernel
def _put(field: Array, i: int, values: Four) -> None:
    field[0, i], field[1, i], field[2, i], field[3, i] = values


@inline_kernel
def _krylov(x: float, spring_over_ei: float) -> Four:
    """The four solutions of y⁗ = −(k/EI)·y that start as 1, x, x²/2 and x³/6, as power series."""
    t = -spring_over_ei * x * x * x * x
    return (
        1 + t / 24 * (1 + t / 1680 * (1 + t / 11880 * (1 + t / 43680 * (1 + t / 116280)))),
        x * (1 + t / 120 * (1 + t / 3024 * (1 + t / 17160 * (1 + t / 57120)))),
        x * x / 2 * (1 + t / 360 * (1 + t / 5040 * (1 + t / 24024 * (1 + t / 73440)))),
        x * x * x / 6 * (1 + t / 840 * (1 + t / 7920 * (1 + t / 32760 * (1 + t / 93024)))),
    )


@inline_kernel
def _carry(state: State, krylov: Four, spring: float, per_ei: float) -> State:
    """The state at the far end of a piece with these Krylov functions."""
    (y, slope, m, v), (k0, k1, k2, k3) = state, krylov
    return State(
        k0 * y + k1 * slope + (k2 * m + k3 * v) * per_ei,
        k0 * slope + (k1 * m + k2 * v - spring * k3 * y) * per_ei,
        k0 * m + k1 * v - spring * (k2 * y + k3 * slope),
        k0 * v - spring * (k1 * y + k2 * slope + k3 * m * per_ei),
    )


# Up each pile.


@hot_kernel
def _condense_pile(inputs: Inputs, scratch: Scratch, row: int, first: int, n: int) -> None:
    """Leave the pile's stiffness in its head. The tip is free across the axis, so m and v start at zero."""
    pile, head = inputs.piles[row], scratch.heads[row]
    for i in range(n):
        head.m_y[i] = head.v_y[i] = head.m_slope[i] = head.v_slope[i] = 0.0
        head.shortening_m_kn[i], head.depth[i], head.rusted_segment[i] = 0.0, 0.0, -1.0
    for index in range(pile.first_segment, pile.stop_segment):
        segment, cut = inputs.segments[index], scratch.cuts[index]
        _corrode(segment, index, inputs.loss_mm[first:, row, segment.zone], cut, head, n)
        if segment.layer < 0:
            _leave_whole(segment.length_m, cut, n)
        else:
            _cut_into_pieces(segment, inputs.kh_kn_m3[:, segment.layer], scratch.work[0], cut, head, n)
    for index in range(pile.stop_segment - 1, pile.first_segment - 1, -1):
        for _ in range(scratch.cuts[index].n_pieces):
            _condense_piece(scratch.cuts[index], head, n)


@hot_kernel
def _corrode(segment: Records, index: int, loss_mm: Array, cut: Records, head: Records, n: int) -> None:
    """The section that the loss leaves, as in `section.corroded`."""
    wall_mm, length_m, free_m, encased = segment.wall_mm, segment.length_m, segment.buckling_length_m, segment.encased
    full, slope, knee, offset, scale = (
        segment.red_full,
        segment.red_slope,
        segment.red_knee,
        segment.red_offset,
        segment.red_scale,
    )
    inner, elastic_share = segment.diameter_m / 2 - wall_mm / 1000, segment.yield_mpa / (0.6 * YOUNG_KPA / 1000)
    for i in range(n):
        cut.loss_mm[i] = 0.0 if encased else loss_mm[i]
    for i in range(n):
        wall = max((wall_mm - cut.loss_mm[i]) / 1000, LEAST_WALL_M)
        outer = inner + wall
        area, gyration2 = math.pi * wall * (outer + inner), (outer * outer + inner * inner) / 4
        per_inertia = 1 / (area * gyration2)
        per_area, slenderness = per_inertia * gyration2, free_m * math.sqrt(per_inertia * area)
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


@hot_kernel
def _leave_whole(length_m: float, cut: Records, n: int) -> None:
    cut.n_pieces = 1
    for i in range(n):
        cut.spring[i], cut.piece_m[i] = 0.0, length_m
        _put(cut.krylov, i, (1.0, length_m, length_m * length_m / 2, length_m * length_m * length_m / 6))


@hot_kernel
def _cut_into_pieces(segment: Records, kh_kn_m3: Array, work: Records, cut: Records, head: Records, n: int) -> None:
    """Equal pieces of a buried segment, down to where the ground no longer matters. β = (k/4EI)^¼."""
    length_m, n_pieces = segment.length_m, 0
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
        _put(cut.krylov, i, _krylov(cut.piece_m[i], cut.spring[i] * cut.per_ei[i]))


@hot_kernel
def _condense_piece(cut: Records, head: Records, n: int) -> None:
    """Carry two states up through a piece, and combine them to a unit deflection and a unit slope at its top."""
    for i in range(n):
        k0, k1, k2, k3 = _get(cut.krylov, i)
        upward, spring, per_ei = (k0, -k1, k2, -k3), cut.spring[i], cut.per_ei[i]
        a = _carry(State(1.0, 0.0, head.m_y[i], head.v_y[i]), upward, spring, per_ei)
        b = _carry(State(0.0, 1.0, head.m_slope[i], head.v_slope[i]), upward, spring, per_ei)
        scale = 1 / (a.y * b.slope - a.slope * b.y)
        head.m_y[i], head.v_y[i] = (a.m * b.slope - b.m * a.slope) * scale, (a.v * b.slope - b.v * a.slope) * scale
        head.m_slope[i], head.v_slope[i] = (b.m * a.y - a.m * b.y) * scale, (b.v * a.y - a.v * b.y) * scale


# The deck. Its unknowns are each head's rise and turn, and last the sway. Only the upper triangle is used.


@hot_kernel
def _assemble_deck(inputs: Inputs, scratch: Scratch, n: int) -> None:
    """Add each pile to the beam. Across the pile y = sway·cos + rise·sin; it shortens by sway·sin − rise·cos."""
    system, sway = scratch.system, len(inputs.beam) - 1
    for j in range(sway + 1):
        for k in range(j, inputs.beam.shape[1]):
            system[j, k, :n] = inputs.beam[j, k]
    for row in range(len(inputs.piles)):
        pile, head = inputs.piles[row], scratch.heads[row]
        rise, turn, sin, cos = 2 * pile.head, 2 * pile.head + 1, pile.sin_rake, pile.cos_rake
        _add(system[rise, turn], sin, head.v_slope, n)
        _add(system[turn, turn], -1.0, head.m_slope, n)
        _add(system[turn, sway], cos, head.v_slope, n)
        rise_rise, rise_sway, sway_sway = system[rise, rise], system[rise, sway], system[sway, sway]
        for i in range(n):
            along, across = 1 / head.shortening_m_kn[i], head.v_y[i]
            rise_rise[i] += along * cos * cos + across * sin * sin
            rise_sway[i] += (across - along) * sin * cos
            sway_sway[i] += along * sin * sin + across * cos * cos


@inline_kernel
def _add(target: Array, factor: float, values: Array, n: int) -> None:
    for i in range(n):
        target[i] += factor * values[i]


@inline_kernel
def _subtract(target: Array, first: Array, second: Array, scale: Array, n: int) -> None:
    for i in range(n):
        target[i] -= first[i] * second[i] * scale[i]


@inline_kernel
def _coupled(unknown: int, later: int, sway: int) -> bool:
    """A head is joined only to the next head and to the sway; the load columns come after that."""
    return later < unknown + 4 - unknown % 2 or later >= sway


@hot_kernel
def _solve_deck(system: Array, n: int) -> None:
    """Gaussian elimination, which leaves the displacements in place of the load columns."""
    sway, n_columns = len(system) - 1, system.shape[1]
    for pivot in range(sway + 1):
        line = system[pivot]
        for i in range(n):
            line[pivot, i] = 1 / line[pivot, i]
        for j in range(pivot + 1, sway + 1):
            for k in range(j, n_columns):
                if _coupled(pivot, j, sway) and _coupled(pivot, k, sway):
                    _subtract(system[j, k], line[j], line[k], line[pivot], n)
    for k in range(sway + 1, n_columns):
        for j in range(sway, -1, -1):
            line = system[j]
            moved, per_pivot = line[k], line[j]
            for i in range(n):
                moved[i] *= per_pivot[i]
            for later in range(j + 1, sway + 1):
                if _coupled(j, later, sway):
                    _subtract(moved, line[later], system[later, k], per_pivot, n)


# Down each pile.


@hot_kernel
def _follow_down(pile: Records, head: Records, scratch: Scratch, n: int) -> None:
    """The state at each end of each piece, for a unit deflection and a unit slope of the head. All cases share it."""
    above = scratch.stations[pile.first_segment, 0]
    for i in range(n):
        _put(above.for_y, i, (1.0, 0.0, head.m_y[i], head.v_y[i]))
        _put(above.for_slope, i, (0.0, 1.0, head.m_slope[i], head.v_slope[i]))
    for index in range(pile.first_segment, pile.stop_segment):
        cut, top = scratch.cuts[index], scratch.stations[index, 0]
        for i in range(n if index > pile.first_segment else 0):
            _put(top.for_y, i, _get(above.for_y, i))
            _put(top.for_slope, i, _get(above.for_slope, i))
        for piece in range(cut.n_pieces):
            _carry_station(cut, scratch.stations[index, piece], scratch.stations[index, piece + 1], n)
        above = scratch.stations[index, cut.n_pieces]


@hot_kernel
def _carry_station(cut: Records, top: Records, bottom: Records, n: int) -> None:
    for i in range(n):
        krylov, spring, per_ei = _get(cut.krylov, i), cut.spring[i], cut.per_ei[i]
        _put(bottom.for_y, i, _carry(_get(top.for_y, i), krylov, spring, per_ei))
        _put(bottom.for_slope, i, _carry(_get(top.for_slope, i), krylov, spring, per_ei))


@hot_kernel
def _stress_pile(
    inputs: Inputs, outputs: Outputs, scratch: Scratch, row: int, action: Records, first: int, n: int
) -> None:
    """Raise each member's stress to the greatest along it, under each of the action's forces."""
    pile, work = inputs.piles[row], scratch.work[0]
    _move_head(pile, scratch.heads[row], action, scratch, n)
    for index in range(pile.first_segment, pile.stop_segment):
        segment, cut, stations = inputs.segments[index], scratch.cuts[index], scratch.stations[index]
        _end_moments(stations[0], stations[cut.n_pieces], work, n)
        for piece in range(cut.n_pieces if segment.layer >= 0 else 0):
            if _bracket_peaks(cut, stations[piece], stations[piece + 1], work, n):
                _close_in_on_peaks(cut, work, n)
                _keep_greater_peaks(cut, stations[piece], piece, work, n)
        if outputs.details.size:
            so_far_mpa = outputs.stress_mpa[action.first_stress + action.guide, segment.member, first:]
            details = outputs.details[action.loading, segment.member, first:]
            _note_worst(inputs, scratch, index, so_far_mpa, details, n)
        for force in range(action.first_stress, action.first_stress + action.n_forces):
            _raise_stress(cut, work, scratch.force_kn[force], outputs.stress_mpa[force, segment.member, first:], n)


@hot_kernel
def _move_head(pile: Records, head: Records, action: Records, scratch: Scratch, n: int) -> None:
    """The head's deflection, slope and axial force: under the vertical loads, and per kN of horizontal force."""
    system, work, sin, cos = scratch.system, scratch.work[0], pile.sin_rake, pile.cos_rake
    columns = len(system)
    rise, turn, sway = system[2 * pile.head, columns:], system[2 * pile.head + 1, columns:], system[-1, columns:]
    load_kn_m, guide_kn = scratch.load_kn_m[action.loading], scratch.force_kn[action.first_stress + action.guide]
    way, points, has_points = action.direction, max(action.points, 0), 1.0 if action.points >= 0 else 0.0
    for i in range(n):
        up = load_kn_m[i] * rise[LINE_LOAD, i] + has_points * rise[points, i]
        landward = load_kn_m[i] * sway[LINE_LOAD, i] + has_points * sway[points, i]
        work.y_dead[i] = landward * cos + up * sin
        work.axial_dead[i] = (landward * sin - up * cos) / head.shortening_m_kn[i]
    for i in range(n):
        work.slope_dead[i] = load_kn_m[i] * turn[LINE_LOAD, i] + has_points * turn[points, i]
        work.slope_live[i], work.guide_kn[i] = way * turn[UNIT_FORCE, i], guide_kn[i]
    for i in range(n):
        up, landward = way * rise[UNIT_FORCE, i], way * sway[UNIT_FORCE, i]
        work.y_live[i] = landward * cos + up * sin
        work.axial_live[i] = (landward * sin - up * cos) / head.shortening_m_kn[i]


@inline_kernel
def _moment(work: Records, i: int, for_y: State, for_slope: State) -> tuple[float, float]:
    """The dead and the live moment at a level."""
    dead = work.y_dead[i] * for_y.m + work.slope_dead[i] * for_slope.m
    return dead, work.y_live[i] * for_y.m + work.slope_live[i] * for_slope.m


@inline_kernel
def _under_guide(work: Records, i: int, station: Records) -> State:
    y, slope = (
        work.y_dead[i] + work.guide_kn[i] * work.y_live[i],
        work.slope_dead[i] + work.guide_kn[i] * work.slope_live[i],
    )
    a, b = _get(station.for_y, i), _get(station.for_slope, i)
    return State(y * a.y + slope * b.y, y * a.slope + slope * b.slope, y * a.m + slope * b.m, y * a.v + slope * b.v)


@hot_kernel
def _end_moments(top: Records, bottom: Records, work: Records, n: int) -> None:
    """The segment's peak stands at its top until a greater one is found."""
    for i in range(n):
        dead, live = _moment(work, i, _get(top.for_y, i), _get(top.for_slope, i))
        work.top_dead[i], work.top_live[i], work.peak_dead[i], work.peak_live[i] = dead, live, dead, live
        work.bottom_dead[i], work.bottom_live[i] = _moment(work, i, _get(bottom.for_y, i), _get(bottom.for_slope, i))
        work.peak_depth_m[i] = 0.0


@hot_kernel
def _bracket_peaks(cut: Records, top: Records, bottom: Records, work: Records, n: int) -> int:
    """A piece holds a peak where v changes sign. Count those that could beat the segment's peak so far."""
    count = 0
    for i in range(n):
        state, v_end, piece_m = _under_guide(work, i, top), _under_guide(work, i, bottom).v, cut.piece_m[i]
        so_far = abs(work.peak_dead[i] + work.guide_kn[i] * work.peak_live[i])
        inside = (state.v * v_end < 0) & (abs(state.m) + 2 * abs(state.v) * piece_m > so_far)
        _put(work.state, i, state)
        work.guess_m[i] = piece_m * state.v / (state.v - v_end) if inside else 0.0
        work.low_m[i], work.high_m[i] = 0.0, piece_m if inside else 0.0
        count += inside
    return count


@hot_kernel
def _close_in_on_peaks(cut: Records, work: Records, n: int) -> None:
    """Newton's method on v, whose slope is −k·y, kept within the bracket."""
    for _ in range(20):
        moving = 0
        for i in range(n):
            state, spring, per_ei, x = _get(work.state, i), cut.spring[i], cut.per_ei[i], work.guess_m[i]
            there = _carry(state, _krylov(x, spring * per_ei), spring, per_ei)
            before, newton = there.v * state.v > 0, x + there.v / (spring * there.y)
            low, high = x if before else work.low_m[i], work.high_m[i] if before else x
            better = newton if (low <= newton) & (newton <= high) else (low + high) / 2
            work.guess_m[i], work.low_m[i], work.high_m[i] = better, low, high
            # The moment is flat at its peak, so after a step this small it is as good as exact.
            moving += abs(better - x) > 0.005 * cut.piece_m[i]
        if not moving:
            return


@hot_kernel
def _keep_greater_peaks(cut: Records, top: Records, piece: int, work: Records, n: int) -> None:
    for i in range(n):
        x, spring, per_ei, force_kn = work.guess_m[i], cut.spring[i], cut.per_ei[i], work.guide_kn[i]
        krylov, old_dead, old_live, old_depth_m = (
            _krylov(x, spring * per_ei),
            work.peak_dead[i],
            work.peak_live[i],
            work.peak_depth_m[i],
        )
        for_y = _carry(_get(top.for_y, i), krylov, spring, per_ei)
        dead, live = _moment(work, i, for_y, _carry(_get(top.for_slope, i), krylov, spring, per_ei))
        greater, depth_m = abs(dead + force_kn * live) > abs(old_dead + force_kn * old_live), piece * cut.piece_m[i] + x
        work.peak_dead[i], work.peak_live[i] = dead if greater else old_dead, live if greater else old_live
        work.peak_depth_m[i] = depth_m if greater else old_depth_m


@inline_kernel
def _stress_mpa(cut: Records, work: Records, i: int, force_kn: float) -> float:
    """S/χ, where S = N/(A·red) + |M|/Z in compression and |N|/A + |M|/Z in tension; NILIM Technical Note 931."""
    axial = work.axial_dead[i] + force_kn * work.axial_live[i]
    top, peak = work.top_dead[i] + force_kn * work.top_live[i], work.peak_dead[i] + force_kn * work.peak_live[i]
    moment = max(max(abs(top), abs(peak)), abs(work.bottom_dead[i] + force_kn * work.bottom_live[i]))
    return max(axial * cut.push_mpa[i], -axial * cut.pull_mpa[i]) + moment * cut.bending_mpa[i]


@inline_kernel
def _raise_stress(cut: Records, work: Records, force_kn: Array, stress_mpa: Array, n: int) -> None:
    for i in range(n):
        stress_mpa[i] = max(stress_mpa[i], _stress_mpa(cut, work, i, force_kn[i]))


@hot_kernel
def _note_worst(inputs: Inputs, scratch: Scratch, index: int, so_far_mpa: Array, details: Records, n: int) -> None:
    """Where this segment is stressed more than its member has been so far, make it the member's worst place."""
    segment, cut, work = inputs.segments[index], scratch.cuts[index], scratch.work[0]
    pile = inputs.piles[segment.row]
    head = scratch.stations[pile.first_segment, 0]
    for i in range(n):
        detail, force_kn = details[i], work.guide_kn[i]
        detail.sway_m_per_kn = scratch.system[-1, len(scratch.system) + UNIT_FORCE, i]
        if _stress_mpa(cut, work, i, force_kn) > so_far_mpa[i]:
            peak = abs(work.peak_dead[i] + force_kn * work.peak_live[i])
            bottom = abs(work.bottom_dead[i] + force_kn * work.bottom_live[i])
            depth_m = work.peak_depth_m[i] if peak >= bottom else cut.n_pieces * cut.piece_m[i]
            detail.segment, detail.level_m = index, segment.top_m - depth_m * pile.cos_rake
            detail.moment_knm, detail.head_moment_knm = max(peak, bottom), abs(_under_guide(work, i, head).m)
            detail.axial_kn = work.axial_dead[i] + force_kn * work.axial_live[i]


@hot_kernel
def _mark_rusted(inputs: Inputs, outputs: Outputs, head: Records, pile: Records, first: int, n: int) -> None:
    """A pile with a ring gone has an infinite stress in every member, and its worst place is that ring."""
    segments = inputs.segments[pile.first_segment : pile.stop_segment]
    first_member, last_member = segments[0].member, segments[0].member
    for index in range(len(segments)):
        last_member = max(last_member, segments[index].member)
    for i in range(n):
        if head.rusted_segment[i] < 0:
            continue
        ring = inputs.segments[int(head.rusted_segment[i])]
        for member in range(first_member, last_member + 1):
            outputs.stress_mpa[:, member, first + i] = math.inf
            for loading in range(len(outputs.details) if outputs.details.size else 0):
                detail = outputs.details[loading, member, first + i]
                detail.head_moment_knm = detail.moment_knm = detail.axial_kn = 0.0
                detail.segment, detail.level_m = int(head.rusted_segment[i]), (ring.top_m + ring.bottom_m) / 2
