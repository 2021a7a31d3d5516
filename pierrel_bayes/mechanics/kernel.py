"""The frame, compiled. Units are kN and m, but for walls and losses in mm and stresses in MPa.

Each pile is condensed, from its tip up, to a 2 × 2 stiffness at its head. The deck is then solved for two
loads (its weight, and a unit berthing force), and each pile is followed down again for its moments.
Along a pile z runs down, y is landward, m = EI·y″ and v = EI·y‴.

Up to LANES frames are solved side by side. Every inner loop runs over them with no branch, and a scratch
array holds its quantities at fixed offsets, so that the compiler can use the processor's vector units.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pierrel_bayes.support.compiled import hot_kernel, inline_kernel

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Four = tuple[float, float, float, float]

YOUNG_KPA = 200e6
LANES = 64
# Columns of the table of segments: first the numbers, then the indices.
TOP, LENGTH, DIAMETER, WALL, BUCKLING_LENGTH, RED_FULL, RED_SLOPE, RED_KNEE, RED_OFFSET, RED_SCALE = range(10)
ZONE, LAYER, MEMBER = range(3)
# The details of a member, at the last force given.
HEAD_MOMENT, AXIAL, LEVEL, SEGMENT, MOMENT, SWAY_PER_KN, N_DETAILS = range(7)
# A segment's scratch. _KRYLOV holds the four functions of one piece.
_LOSS, _PER_AREA, _PER_MODULUS, _PER_RED, _PER_EI, _SPRING, _PIECE, _KRYLOV = range(0, 8 * LANES, LANES)
SEGMENT_SCRATCH = 11 * LANES
# A pile's scratch. _HEAD holds m and v for a unit y, then for a unit y′.
_FLEXIBILITY, _GONE, _DEPTH, _HEAD = range(0, 4 * LANES, LANES)
PILE_SCRATCH = 7 * LANES
# The scratch of a descent. Each holds the value under the deck's weight, then that per kN of force:
# _STATE four of each, the axial force, and the moments at a segment's top and at its peak.
_AXIAL, _AT_TOP, _AT_PEAK, _STATE = range(0, 8 * LANES, 2 * LANES)
_PEAK_DEPTH, _GUESS, _LOW, _HIGH, _LOAD, _GREATEST = range(14 * LANES, 20 * LANES, LANES)
DESCENT_SCRATCH = 20 * LANES
_LIVE = _STATE + 4 * LANES

# A ring that has rusted through keeps this wall in the stiffness, so that the other piles take its load.
_LEAST_WALL_M = 1e-6
# Pieces this short, in units of 1/β, keep the Krylov series exact to 1e-10 and have at most one peak.
_LONGEST_PIECE = 1.5
# Ground deeper than this, in the same units, changes the head's stiffness by under 1e-6.
_DEEPEST = 7.5


@inline_kernel
def _get(scratch: Array, at: int) -> Four:
    return scratch[at], scratch[at + LANES], scratch[at + 2 * LANES], scratch[at + 3 * LANES]


@inline_kernel
def _put(scratch: Array, at: int, values: Four) -> None:
    scratch[at], scratch[at + LANES], scratch[at + 2 * LANES], scratch[at + 3 * LANES] = values


@inline_kernel
def _krylov(x: float, spring_over_ei: float) -> Four:
    """The four solutions of y⁗ = −(k/EI)·y that start as 1, x, x²/2 and x³/6."""
    t = -spring_over_ei * x * x * x * x
    return (
        1 + t / 24 * (1 + t / 1680 * (1 + t / 11880 * (1 + t / 43680 * (1 + t / 116280)))),
        x * (1 + t / 120 * (1 + t / 3024 * (1 + t / 17160 * (1 + t / 57120)))),
        x * x / 2 * (1 + t / 360 * (1 + t / 5040 * (1 + t / 24024 * (1 + t / 73440)))),
        x * x * x / 6 * (1 + t / 840 * (1 + t / 7920 * (1 + t / 32760 * (1 + t / 93024)))),
    )


@inline_kernel
def _carry(state: Four, c: Four, spring: float, per_ei: float) -> Four:
    """(y, y′, m, v) at the far end of a piece whose Krylov functions are `c`."""
    y, slope, m, v = state
    return (
        c[0] * y + c[1] * slope + (c[2] * m + c[3] * v) * per_ei,
        c[0] * slope + (c[1] * m + c[2] * v - spring * c[3] * y) * per_ei,
        c[0] * m + c[1] * v - spring * (c[2] * y + c[3] * slope),
        c[0] * v - spring * (c[1] * y + c[2] * slope + c[3] * m * per_ei),
    )


@inline_kernel
def _under(work: Array, lane: int, force: float) -> Four:
    dead, live = _get(work, _STATE + lane), _get(work, _LIVE + lane)
    return (dead[0] + force * live[0], dead[1] + force * live[1], dead[2] + force * live[2], dead[3] + force * live[3])


@inline_kernel
def section(make: Array, loss_mm: float) -> Four:
    """A corroded segment's 1/area and 1/modulus (as MPa per kN and per kN·m), 1/red and 1/EI."""
    inner = make[DIAMETER] / 2 - make[WALL] / 1000
    outer = inner + max((make[WALL] - loss_mm) / 1000, _LEAST_WALL_M)
    area, gyration2 = math.pi * (outer - inner) * (outer + inner), (outer * outer + inner * inner) / 4
    per_inertia = 1 / (area * gyration2)
    slenderness = make[BUCKLING_LENGTH] * math.sqrt(per_inertia * area)
    long = (make[RED_OFFSET] + slenderness * slenderness) / make[RED_SCALE]
    short = 1 / (1 - make[RED_SLOPE] * max(slenderness - make[RED_FULL], 0.0))
    per_red = long if slenderness > make[RED_KNEE] else short
    return per_inertia * gyration2 / 1000, per_inertia * outer / 1000, per_red, per_inertia / YOUNG_KPA


@hot_kernel
def _cut(make: Array, buried: bool, at: Array, pile: Array, n: int) -> int:
    """Fill in a segment's section and its Krylov functions; return how many pieces it is cut into."""
    length, n_pieces = make[LENGTH], 0 if buried else 1
    for i in range(n):
        _put(at, _PER_AREA + i, section(make, at[_LOSS + i]))
    for i in range(n):
        pile[_FLEXIBILITY + i] += at[_PER_AREA + i] * (1000 * length / YOUNG_KPA)
    if not buried:
        for i in range(n):
            at[_SPRING + i], at[_PIECE + i] = 0.0, length
            _put(at, _KRYLOV + i, (1.0, length, length * length / 2, length * length * length / 6))
        return n_pieces
    for i in range(n):
        beta = math.sqrt(math.sqrt(at[_SPRING + i] * at[_PER_EI + i] / 4))
        reach = min(beta * length, max(_DEEPEST - pile[_DEPTH + i], 0.0))
        pile[_DEPTH + i] += reach
        at[_PIECE + i] = reach / beta
        n_pieces = max(n_pieces, math.ceil(reach / _LONGEST_PIECE))
    share = 1 / max(n_pieces, 1)
    for i in range(n):
        at[_PIECE + i] *= share
        _put(at, _KRYLOV + i, _krylov(at[_PIECE + i], at[_SPRING + i] * at[_PER_EI + i]))
    return n_pieces


@hot_kernel
def _condense(at: Array, pile: Array, n: int) -> None:
    """Carry a pile's stiffness up through one piece."""
    for i in range(n):
        c, (m_y, v_y, m_slope, v_slope) = _get(at, _KRYLOV + i), _get(pile, _HEAD + i)
        upward, spring, per_ei = (c[0], -c[1], c[2], -c[3]), at[_SPRING + i], at[_PER_EI + i]
        a = _carry((1.0, 0.0, m_y, v_y), upward, spring, per_ei)
        b = _carry((0.0, 1.0, m_slope, v_slope), upward, spring, per_ei)
        scale = 1 / (a[0] * b[1] - a[1] * b[0])
        m_y, v_y = (a[2] * b[1] - b[2] * a[1]) * scale, (a[3] * b[1] - b[3] * a[1]) * scale
        m_slope, v_slope = (b[2] * a[0] - a[2] * b[0]) * scale, (b[3] * a[0] - a[3] * b[0]) * scale
        _put(pile, _HEAD + i, (m_y, v_y, m_slope, v_slope))


@inline_kernel
def _subtract(target: Array, first: Array, second: Array, scale: Array, n: int) -> None:
    for i in range(n):
        target[i] -= first[i] * second[i] * scale[i]


@hot_kernel
def _solve_deck(deck: Array, piles: Array, system: Array, n: int) -> None:
    """Leave in the last two columns of `system` the displacements under a unit line load and a unit force.

    The unknowns are each head's rise and rotation, then the sway. Only the upper triangle is used.
    """
    sway = 2 * len(piles)
    for j in range(sway + 1):
        for k in range(j, sway + 3):
            system[j, k, :n] = deck[j, k]
    for row in range(len(piles)):
        for i in range(n):
            system[2 * row, 2 * row, i] += 1 / piles[row, _FLEXIBILITY + i]
        for i in range(n):
            _, v_y, m_slope, v_slope = _get(piles[row], _HEAD + i)
            system[2 * row + 1, 2 * row + 1, i] -= m_slope
            system[2 * row + 1, sway, i] += v_slope
            system[sway, sway, i] += v_y
    for pivot in range(sway + 1):
        line, band = system[pivot], min(pivot + 4 - pivot % 2, sway)
        for i in range(n):
            line[pivot, i] = 1 / line[pivot, i]
        for j in range(pivot + 1, sway + 1):
            for k in range(j, sway + 2):
                if not (band <= j < sway or band <= k < sway):
                    _subtract(system[j, k], line[j], line[k], line[pivot], n)
    for k in (sway + 1, sway + 2):
        for j in range(sway, -1, -1):
            line, band = system[j], min(j + 4 - j % 2, sway)
            for i in range(n):
                line[k, i] *= line[j, i]
            for later in range(j + 1, sway + 1):
                if not band <= later < sway:
                    _subtract(line[k], line[later], system[later, k], line[j], n)


@hot_kernel
def _find_peaks(at: Array, work: Array, force: Array, n_above: int, n: int) -> None:
    """Keep a piece's peak where it is the segment's greatest so far. Newton's method, within a bracket."""
    searching = 0
    for i in range(n):
        state, piece = _under(work, i, force[i]), at[_PIECE + i]
        v, v_end = state[3], _carry(state, _get(at, _KRYLOV + i), at[_SPRING + i], at[_PER_EI + i])[3]
        so_far = abs(work[_AT_PEAK + i] + force[i] * work[_AT_PEAK + LANES + i])
        inside = (v * v_end < 0) & (abs(state[2]) + 2 * abs(v) * piece > so_far)
        work[_GUESS + i], work[_LOW + i] = piece * v / (v - v_end) if inside else 0.0, 0.0
        work[_HIGH + i] = piece if inside else 0.0
        searching += inside
    if not searching:
        return
    for _ in range(20):
        searching = 0
        for i in range(n):
            state, spring, per_ei = _under(work, i, force[i]), at[_SPRING + i], at[_PER_EI + i]
            x, low, high = work[_GUESS + i], work[_LOW + i], work[_HIGH + i]
            there = _carry(state, _krylov(x, spring * per_ei), spring, per_ei)
            before, step = there[3] * state[3] > 0, there[3] / (spring * there[0])
            low, high = x if before else low, high if before else x
            better = x + step if (low <= x + step) & (x + step <= high) else (low + high) / 2
            work[_GUESS + i], work[_LOW + i], work[_HIGH + i] = better, low, high
            # The moment is flat at its peak, so after a step this small it is as good as exact.
            searching += abs(better - x) > 0.005 * at[_PIECE + i]
        if not searching:
            break
    for i in range(n):
        x, spring, per_ei = work[_GUESS + i], at[_SPRING + i], at[_PER_EI + i]
        c, dead, live = _krylov(x, spring * per_ei), work[_AT_PEAK + i], work[_AT_PEAK + LANES + i]
        m_dead = _carry(_get(work, _STATE + i), c, spring, per_ei)[2]
        m_live = _carry(_get(work, _LIVE + i), c, spring, per_ei)[2]
        greater = abs(m_dead + force[i] * m_live) > abs(dead + force[i] * live)
        depth, deeper = work[_PEAK_DEPTH + i], n_above * at[_PIECE + i] + x
        work[_AT_PEAK + i], work[_AT_PEAK + LANES + i] = (m_dead if greater else dead, m_live if greater else live)
        work[_PEAK_DEPTH + i] = deeper if greater else depth


@hot_kernel
def _descend(at: Array, n_pieces: int, buried: bool, work: Array, force: Array, n: int) -> None:
    """Carry the state through a segment, keeping the moments at its top and at its peak under `force`."""
    for i in range(n):
        dead, live = work[_STATE + 2 * LANES + i], work[_LIVE + 2 * LANES + i]
        _put(work, _AT_TOP + i, (dead, live, dead, live))
        work[_PEAK_DEPTH + i] = 0.0
    for n_above in range(n_pieces):
        if buried:
            _find_peaks(at, work, force, n_above, n)
        for i in range(n):
            c, spring, per_ei = _get(at, _KRYLOV + i), at[_SPRING + i], at[_PER_EI + i]
            _put(work, _STATE + i, _carry(_get(work, _STATE + i), c, spring, per_ei))
            _put(work, _LIVE + i, _carry(_get(work, _LIVE + i), c, spring, per_ei))


@inline_kernel
def _moments(work: Array, i: int, force: float) -> tuple[float, float, float]:
    """At a segment's top, peak and bottom."""
    m = _get(work, _AT_TOP + i)
    return abs(m[0] + force * m[1]), abs(m[2] + force * m[3]), abs(_under(work, i, force)[2])


@hot_kernel
def _raise_stress(at: Array, work: Array, force: Array, stress: Array, n: int) -> None:
    for i in range(n):
        top, peak, bottom = _moments(work, i, force[i])
        direct = (work[_AXIAL + i] + force[i] * work[_AXIAL + LANES + i]) * at[_PER_AREA + i]
        bending = max(max(top, peak), bottom) * at[_PER_MODULUS + i]
        stress[i] = max(stress[i], max(direct * at[_PER_RED + i], -direct) + bending)


@hot_kernel
def _note_worst(
    segment: int,
    top_m: float,
    n_pieces: int,
    at: Array,
    work: Array,
    force: Array,
    stress: Array,
    details: Array,
    first: int,
    n: int,
) -> None:
    """Where this segment has just raised the stress, make it the member's worst place."""
    for i in range(n):
        if stress[i] > work[_GREATEST + i]:
            _, peak, bottom = _moments(work, i, force[i])
            depth = work[_PEAK_DEPTH + i] if peak >= bottom else n_pieces * at[_PIECE + i]
            details[LEVEL, first + i], details[SEGMENT, first + i] = top_m - depth, segment
            details[MOMENT, first + i] = max(peak, bottom)
        details[AXIAL, first + i] = work[_AXIAL + i] + force[i] * work[_AXIAL + LANES + i]


@hot_kernel
def _load_head(row: int, pile: Array, system: Array, work: Array, n: int) -> None:
    sway = len(system) - 1
    for live in range(2):
        column, state, axial = (sway + 1 + live, work[_STATE + 4 * LANES * live :], work[_AXIAL + LANES * live :])
        sways, rises, turns = system[sway, column], system[2 * row, column], system[2 * row + 1, column]
        for i in range(n):
            load, head = 1.0 if live else work[_LOAD + i], _get(pile, _HEAD + i)
            y, slope = load * sways[i], load * turns[i]
            _put(state, i, (y, slope, head[0] * y + head[2] * slope, head[1] * y + head[3] * slope))
            axial[i] = -load * rises[i] / pile[_FLEXIBILITY + i]


@hot_kernel
def solve_frames(
    geometry: tuple[Array, Indices, Indices, Array],
    loading: tuple[Array, Array, Array, Array, Indices, Array],
    only_row: int,
    begin: int,
    end: int,
    stress: Array,
    details: Array,
    scratch: tuple[Array, Array, Array, Array, Array, Indices, Indices],
) -> None:
    """Fill `stress` (member × force × frame) and `details` (member × detail × frame) from `begin` to `end`.

    A frame is one year of one draw. `details` starts at zero, or is empty if it is not wanted. See `frame.solve`.
    """
    (numbers, indices, starts, deck), (kh, loss_mm, line_load, forces, phase, surface) = geometry, loading
    segments, piles, system, work, force, pieces, draws = scratch
    n_years, detailed = len(phase), details.size > 0
    for first in range(begin, end, LANES):
        n = min(LANES, end - first)
        draw, year = divmod(first, n_years)
        for i in range(n):
            draws[i], work[_LOAD + i] = draw, line_load[year]
            for index in range(len(force)):
                force[index, i] = forces[draw, phase[year], index]
            draw, year = (draw + 1, 0) if year == n_years - 1 else (draw, year + 1)
        for row in range(len(piles)):
            pile = piles[row]
            pile[:] = 0.0
            for segment in range(starts[row + 1] - 1, starts[row] - 1, -1):
                at, make, losses = (segments[segment], numbers[segment], loss_mm[first:, row, indices[segment, ZONE]])
                for i in range(n):
                    at[_LOSS + i] = losses[i]
                for i in range(n):
                    pile[_GONE + i] = segment + 1 if at[_LOSS + i] >= make[WALL] else pile[_GONE + i]
                for i in range(n if indices[segment, LAYER] >= 0 else 0):
                    at[_SPRING + i] = kh[draws[i], indices[segment, LAYER]] * make[DIAMETER]
            for segment in range(starts[row], starts[row + 1]):
                pieces[segment] = _cut(numbers[segment], indices[segment, LAYER] >= 0, segments[segment], pile, n)
            for segment in range(starts[row + 1] - 1, starts[row] - 1, -1):
                for _ in range(0 if len(surface) else pieces[segment]):
                    _condense(segments[segment], pile, n)
        if not len(surface):
            _solve_deck(deck, piles, system, n)
        for member in range(len(stress)):
            for index in range(len(force)):
                stress[member, index, first : first + n] = 0.0

        for row in range(len(piles)) if only_row < 0 else range(only_row, only_row + 1):
            head = indices[starts[row], MEMBER]
            for i in range(n if len(surface) else 0):
                loads = surface[draws[i], row]
                work[_AXIAL + i], work[_AXIAL + LANES + i] = loads[0], loads[1]
                work[_STATE + 2 * LANES + i], work[_LIVE + 2 * LANES + i] = loads[2], loads[3]
            if not len(surface):
                _load_head(row, piles[row], system, work, n)
            for i in range(n if detailed else 0):
                details[head, HEAD_MOMENT, first + i] = abs(_under(work, i, force[-1, i])[2])
                details[head, SWAY_PER_KN, first + i] = work[_LIVE + i]
            for segment in range(starts[row], starts[row] + 1 if len(surface) else starts[row + 1]):
                at, member, n_pieces = (
                    segments[segment],
                    indices[segment, MEMBER],
                    0 if len(surface) else pieces[segment],
                )
                _descend(at, n_pieces, indices[segment, LAYER] >= 0, work, force[-1], n)
                last = stress[member, -1, first:]
                for i in range(n if detailed else 0):
                    work[_GREATEST + i] = last[i]
                for index in range(len(force)):
                    _raise_stress(at, work, force[index], stress[member, index, first:], n)
                if detailed:
                    _note_worst(
                        segment, numbers[segment, TOP], n_pieces, at, work, force[-1], last, details[member], first, n
                    )
            _mark_rusted(numbers, indices[starts[row] : starts[row + 1]], piles[row], stress, details, first, n)


@hot_kernel
def _mark_rusted(numbers: Array, own: Indices, pile: Array, stress: Array, details: Array, first: int, n: int) -> None:
    """Give an infinite stress to each member of a pile with a ring gone. `own` are its segments' indices."""
    for segment in range(len(own)):
        member = own[segment, MEMBER]
        if segment and member == own[segment - 1, MEMBER]:
            continue
        for index in range(stress.shape[1]):
            out = stress[member, index, first:]
            for i in range(n):
                out[i] = math.inf if pile[_GONE + i] else out[i]
        for i in range(n if details.size else 0):
            if pile[_GONE + i]:
                gone = int(pile[_GONE + i]) - 1
                details[member, :, first + i] = 0.0
                details[member, LEVEL, first + i] = numbers[gone, TOP] - numbers[gone, LENGTH] / 2
                details[member, SEGMENT, first + i] = gone
