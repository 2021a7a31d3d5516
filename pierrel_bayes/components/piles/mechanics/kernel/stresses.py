"""The greatest stress along a pile under one action, which is one load case in one direction."""

import math

from pierrel_bayes.components.piles.mechanics.kernel.beam import State, carry, get, krylov_at, put
from pierrel_bayes.components.piles.mechanics.layout import (
    LINE_LOAD,
    UNIT_FORCE,
    Array,
    Inputs,
    Outputs,
    Records,
    Scratch,
)
from pierrel_bayes.support.compiled import hot_step, inline_step


@hot_step
def stress_pile(
    inputs: Inputs, outputs: Outputs, scratch: Scratch, row: int, action: Records, first: int, n: int
) -> None:
    """Raise each member's stress to the greatest along it, under each of the action's forces."""
    pile = inputs.piles[row]
    work = scratch.work[0]
    _move_head(pile, scratch.heads[row], action, scratch, n)
    for index in range(pile.first_segment, pile.stop_segment):
        segment = inputs.segments[index]
        cut = scratch.cuts[index]
        stations = scratch.stations[index]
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


@hot_step
def _move_head(pile: Records, head: Records, action: Records, scratch: Scratch, n: int) -> None:
    """The head's deflection, slope and axial force: under the vertical loads, and per kN of horizontal force."""
    system = scratch.system
    work = scratch.work[0]
    sin = pile.sin_rake
    cos = pile.cos_rake
    columns = len(system)
    rise = system[2 * pile.head, columns:]
    turn = system[2 * pile.head + 1, columns:]
    sway = system[-1, columns:]
    load_kn_m = scratch.load_kn_m[action.loading]
    guide_kn = scratch.force_kn[action.first_stress + action.guide]
    way = action.direction
    points = max(action.points, 0)
    has_points = 1.0 if action.points >= 0 else 0.0
    for i in range(n):
        up = load_kn_m[i] * rise[LINE_LOAD, i] + has_points * rise[points, i]
        landward = load_kn_m[i] * sway[LINE_LOAD, i] + has_points * sway[points, i]
        work.y_dead[i] = landward * cos + up * sin
        work.axial_dead[i] = (landward * sin - up * cos) / head.shortening_m_kn[i]
    for i in range(n):
        work.slope_dead[i] = load_kn_m[i] * turn[LINE_LOAD, i] + has_points * turn[points, i]
        work.slope_live[i], work.guide_kn[i] = way * turn[UNIT_FORCE, i], guide_kn[i]
    for i in range(n):
        up = way * rise[UNIT_FORCE, i]
        landward = way * sway[UNIT_FORCE, i]
        work.y_live[i] = landward * cos + up * sin
        work.axial_live[i] = (landward * sin - up * cos) / head.shortening_m_kn[i]


@inline_step
def _moment(work: Records, i: int, for_y: State, for_slope: State) -> tuple[float, float]:
    """The dead and the live moment at a level."""
    dead = work.y_dead[i] * for_y.m + work.slope_dead[i] * for_slope.m
    return dead, work.y_live[i] * for_y.m + work.slope_live[i] * for_slope.m


@inline_step
def _under_guide(work: Records, i: int, station: Records) -> State:
    y = work.y_dead[i] + work.guide_kn[i] * work.y_live[i]
    slope = work.slope_dead[i] + work.guide_kn[i] * work.slope_live[i]
    a = get(station.for_y, i)
    b = get(station.for_slope, i)
    return State(y * a.y + slope * b.y, y * a.slope + slope * b.slope, y * a.m + slope * b.m, y * a.v + slope * b.v)


@hot_step
def _end_moments(top: Records, bottom: Records, work: Records, n: int) -> None:
    """The segment's peak stands at its top until a greater one is found."""
    for i in range(n):
        dead, live = _moment(work, i, get(top.for_y, i), get(top.for_slope, i))
        work.top_dead[i], work.top_live[i], work.peak_dead[i], work.peak_live[i] = dead, live, dead, live
        work.bottom_dead[i], work.bottom_live[i] = _moment(work, i, get(bottom.for_y, i), get(bottom.for_slope, i))
        work.peak_depth_m[i] = 0.0


@hot_step
def _bracket_peaks(cut: Records, top: Records, bottom: Records, work: Records, n: int) -> int:
    """A piece holds a peak where v changes sign. Count those that could beat the segment's peak so far."""
    count = 0
    for i in range(n):
        state = _under_guide(work, i, top)
        v_end = _under_guide(work, i, bottom).v
        piece_m = cut.piece_m[i]
        so_far = abs(work.peak_dead[i] + work.guide_kn[i] * work.peak_live[i])
        inside = (state.v * v_end < 0) & (abs(state.m) + 2 * abs(state.v) * piece_m > so_far)
        put(work.state, i, state)
        work.guess_m[i] = piece_m * state.v / (state.v - v_end) if inside else 0.0
        work.low_m[i], work.high_m[i] = 0.0, piece_m if inside else 0.0
        count += inside
    return count


@hot_step
def _close_in_on_peaks(cut: Records, work: Records, n: int) -> None:
    """Newton's method on v, whose slope is −k·y, kept within the bracket."""
    for _ in range(20):
        moving = 0
        for i in range(n):
            state = get(work.state, i)
            spring = cut.spring[i]
            per_ei = cut.per_ei[i]
            x = work.guess_m[i]
            there = carry(state, krylov_at(x, spring * per_ei), spring, per_ei)
            before = there.v * state.v > 0
            newton = x + there.v / (spring * there.y)
            low = x if before else work.low_m[i]
            high = work.high_m[i] if before else x
            better = newton if (low <= newton) & (newton <= high) else (low + high) / 2
            work.guess_m[i], work.low_m[i], work.high_m[i] = better, low, high
            # The moment is flat at its peak, so after a step this small it is as good as exact.
            moving += abs(better - x) > 0.005 * cut.piece_m[i]
        if not moving:
            return


@hot_step
def _keep_greater_peaks(cut: Records, top: Records, piece: int, work: Records, n: int) -> None:
    for i in range(n):
        x = work.guess_m[i]
        spring = cut.spring[i]
        per_ei = cut.per_ei[i]
        force_kn = work.guide_kn[i]
        krylov = krylov_at(x, spring * per_ei)
        old_dead = work.peak_dead[i]
        old_live = work.peak_live[i]
        old_depth_m = work.peak_depth_m[i]
        for_y = carry(get(top.for_y, i), krylov, spring, per_ei)
        dead, live = _moment(work, i, for_y, carry(get(top.for_slope, i), krylov, spring, per_ei))
        greater = abs(dead + force_kn * live) > abs(old_dead + force_kn * old_live)
        depth_m = piece * cut.piece_m[i] + x
        work.peak_dead[i], work.peak_live[i] = dead if greater else old_dead, live if greater else old_live
        work.peak_depth_m[i] = depth_m if greater else old_depth_m


@inline_step
def _stress_mpa(cut: Records, work: Records, i: int, force_kn: float) -> float:
    """S/χ, where S = N/(A·red) + |M|/Z in compression and |N|/A + |M|/Z in tension; NILIM Technical Note 931."""
    axial = work.axial_dead[i] + force_kn * work.axial_live[i]
    top = work.top_dead[i] + force_kn * work.top_live[i]
    peak = work.peak_dead[i] + force_kn * work.peak_live[i]
    moment = max(max(abs(top), abs(peak)), abs(work.bottom_dead[i] + force_kn * work.bottom_live[i]))
    return max(axial * cut.push_mpa[i], -axial * cut.pull_mpa[i]) + moment * cut.bending_mpa[i]


@inline_step
def _raise_stress(cut: Records, work: Records, force_kn: Array, stress_mpa: Array, n: int) -> None:
    for i in range(n):
        stress_mpa[i] = max(stress_mpa[i], _stress_mpa(cut, work, i, force_kn[i]))


@hot_step
def _note_worst(inputs: Inputs, scratch: Scratch, index: int, so_far_mpa: Array, details: Records, n: int) -> None:
    """Where this segment is stressed more than its member has been so far, make it the member's worst place."""
    segment = inputs.segments[index]
    cut = scratch.cuts[index]
    work = scratch.work[0]
    pile = inputs.piles[segment.row]
    head = scratch.stations[pile.first_segment, 0]
    for i in range(n):
        detail = details[i]
        force_kn = work.guide_kn[i]
        detail.sway_m_per_kn = scratch.system[-1, len(scratch.system) + UNIT_FORCE, i]
        if _stress_mpa(cut, work, i, force_kn) > so_far_mpa[i]:
            peak = abs(work.peak_dead[i] + force_kn * work.peak_live[i])
            bottom = abs(work.bottom_dead[i] + force_kn * work.bottom_live[i])
            depth_m = work.peak_depth_m[i] if peak >= bottom else cut.n_pieces * cut.piece_m[i]
            detail.segment = index
            detail.level_m = segment.top_m - depth_m * pile.cos_rake
            detail.moment_knm = max(peak, bottom)
            detail.head_moment_knm = abs(_under_guide(work, i, head).m)
            detail.axial_kn = work.axial_dead[i] + force_kn * work.axial_live[i]


@hot_step
def mark_rusted(inputs: Inputs, outputs: Outputs, head: Records, pile: Records, first: int, n: int) -> None:
    """A pile with a ring gone has an infinite stress in every member, and its worst place is that ring."""
    segments = inputs.segments[pile.first_segment : pile.stop_segment]
    first_member = segments[0].member
    last_member = segments[0].member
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
                detail.segment = int(head.rusted_segment[i])
                detail.level_m = (ring.top_m + ring.bottom_m) / 2
