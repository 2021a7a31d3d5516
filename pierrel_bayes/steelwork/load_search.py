"""Searching for the greatest load that passes, among some that are tried."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence

from pierrel_bayes.inference.belief import Array

# The loads that are tried, between which margins are interpolated. They end at what a berth file takes.
SURCHARGES_KPA = (0, 5, 10, 15, 20, 30, 40, 50, 65, 80, 100, 125, 160, 200, 250, 320, 400, 500)
MarginsAt = Callable[[float], Array]
# A surcharge is rounded down to this step.
STEP_KPA = 0.1


def greatest_load(loads: Sequence[float], present: float, step: float, margins_at: MarginsAt) -> float | None:
    """The load at which the least margin comes to 0: the last of `loads` if that passes, None if the first fails."""

    def fails(load: float) -> bool:
        return bool(margins_at(load).min() < 0)

    if fails(present) and fails(loads[0]):
        return None
    if fails(present):
        first_failing = bisect(loads, False, lo=1, hi=loads.index(present), key=fails)
    else:
        first_failing = bisect(loads, False, lo=loads.index(present) + 1, key=fails)
    if first_failing == len(loads):
        return _rounded_down(loads[-1], step)
    low, high = loads[first_failing - 1 : first_failing + 1]
    at_low = margins_at(low)
    at_high = margins_at(high)
    shares = at_low[at_high < 0] / (at_low - at_high)[at_high < 0]
    return _rounded_down(low + (high - low) * float(shares.min()), step)


def posted_load(loads: Sequence[float], step: float, margins_at: MarginsAt) -> float | None:
    """The greatest load up to the last of `loads` that passes as it is rounded. One that is interpolated may not."""
    if margins_at(loads[-1]).min() >= 0:
        return loads[-1]
    load = greatest_load(loads, loads[-1], step, margins_at)
    while load and margins_at(load).min() < 0:
        lower = [*(each for each in loads if each < load), load]
        nearer = greatest_load(lower, load, step, margins_at)
        load = None if nearer is None else min(nearer, _rounded_down(load - step, step))
    return load


def _rounded_down(load: float, step: float) -> float:
    return round(math.floor(load / step + 1e-6) * step, 1)
