"""How hard the motion must be to bring a section to its full plastic moment, compiled.

A thin ring under an axial force N holds Mp·cos(π/2·N/Ny), where Ny is its squash load.
"""

import math

from pierrel_bayes.components.piles.mechanics.layout import Array, Indices
from pierrel_bayes.support.compiled import hot_kernel

# Beyond this many standard deviations of the motion, Φ is 0 or 1 to within 1e-17.
_FAR = 8.5
_MOST_STEPS = 30
_TOLERANCE = 1e-5


@hot_kernel
def collapse_load(
    moment: float, moment_rate: float, turn: float, turn_rate: float, plastic: float, at_most: float
) -> float:
    """The least X at which `moment + X·moment_rate` reaches `plastic·cos(turn + X·turn_rate)`, or `at_most`.

    `turn` is π/2·N/Ny. The margin is concave in X, so Newton's method closes in from above.
    """
    x = at_most
    if turn_rate != 0:
        x = min(x, (math.copysign(math.pi / 2, turn_rate) - turn) / turn_rate)
    if moment_rate > 0:
        x = min(x, (plastic - moment) / moment_rate)
    for _ in range(_MOST_STEPS):
        angle = turn + x * turn_rate
        excess = moment + x * moment_rate - plastic * math.cos(angle)
        if excess <= _TOLERANCE * plastic:
            break
        x -= excess / (moment_rate + plastic * turn_rate * math.sin(angle))
    return x


@hot_kernel
def motion_margins(
    moment: Array,
    moment_rate: Array,
    axial: Array,
    axial_rate: Array,
    squash: Array,
    plastic: Array,
    log_mean: Array,
    log_sd: Array,
    yield_mpa: Array,
    member: Indices,
    output: Indices,
    out: Array,
) -> None:
    """Fill `out` (draw × age × output) with the standard normal value of the motion at which a check first fails.

    The first eight are draw × age × check; a check's lognormal load X acts to either side. `squash` and
    `plastic` are per MPa, and `yield_mpa` is draw × age × member.
    """
    for draw in range(out.shape[0]):
        for age in range(out.shape[1]):
            for index in range(out.shape[2]):
                out[draw, age, index] = _FAR
            for check in range(len(member)):
                at = (draw, age, check)
                least = out[draw, age, output[check]]
                stress = yield_mpa[draw, age, member[check]]
                holds_kn = stress * squash[at]
                holds_knm = stress * plastic[at]
                per_kn = math.pi / 2 / holds_kn
                turn = axial[at] * per_kn
                if abs(axial[at]) >= holds_kn or abs(moment[at]) >= holds_knm * math.cos(turn):
                    out[draw, age, output[check]] = -_FAR
                    continue
                load = before = math.exp(log_mean[at] + log_sd[at] * least)
                for side in (1.0, -1.0):
                    turn_rate = side * axial_rate[at] * per_kn
                    load = collapse_load(side * moment[at], moment_rate[at], turn, turn_rate, holds_knm, load)
                if load < before:
                    margin = (math.log(max(load, 1e-300)) - log_mean[at]) / log_sd[at]
                    out[draw, age, output[check]] = max(margin, -_FAR)
