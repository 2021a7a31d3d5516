"""Trying other loads on a berth, to find the greatest that pass its checks."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.margins import case_margins
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.loads.overrun import overrun_chance, overrun_margin

# The loads that are tried, between which margins are interpolated. They end at what a berth file takes.
_SURCHARGES_KPA = (0, 5, 10, 15, 20, 30, 40, 50, 65, 80, 100, 125, 160, 200, 250, 320, 400, 500)
_SHIPS_DWT = np.geomspace(50, 700_000, 48).tolist()
_MOST_SHIP_RATIO = 2.0  # assumed: no ship is tried that is over so many times the design ship
# The key under which a case's own load is posted, and the shares of that load that are tried.
_POSTED = {"mooring": "bollard_kn", "crane": "rail_kn"}
_SHARES = (0.1, 0.25, 0.5, 0.75, 1.0)
# Assumed: the surcharge is lowered before a case's own load is brought under this share of its full size.
_LEAST_POSTED_SHARE = 0.5
# Loads are rounded down to these steps.
_STEP_KPA, _STEP_DWT, _STEP_KN = 0.1, 10.0, 10.0
OF_A_SHIP = [0, -1]  # the columns of `margins` for berthing and for the fender
MarginsAt = Callable[[float], Array]


def fender_margins(simulation: Simulation, ages: np.ndarray) -> Array:
    """The fenders' margin by age, with its chances taken as β."""
    variables = simulation.variables
    chance = overrun_chance(simulation.berth, variables.posteriors.ships, variables.force_curve, ages=ages)
    return overrun_margin(chance, simulation.berth.fender.overrun_limit)


def margins(simulation: Simulation, ages: np.ndarray, rule: Rule) -> Array:
    """The margin of β over its limit, as age × (cases + 1). The last is the fender's."""
    cases = list(simulation.variables.cases.values())
    return np.c_[case_margins(simulation, ages, cases, rule), fender_margins(simulation, ages)]


class LoadTrials:
    """A berth at some rising ages, between which its use is the same and no steel is added. `at` is a place among them.

    With `only_less`, no load over the present ones is tried.
    """

    def __init__(self, simulation: Simulation, ages: np.ndarray, rule: Rule, *, only_less: bool) -> None:
        self.simulation, self.ages, self.rule = simulation, ages, rule
        self.dwt, self.surcharge_kpa = use_at(simulation.berth, int(ages[0]))
        self._cases = list(simulation.variables.cases.values())
        self._of_case = cache(self._case_margins)
        design_dwt = simulation.berth.ship.dwt
        largest_dwt = self.dwt if only_less else max(min(_MOST_SHIP_RATIO * design_dwt, _SHIPS_DWT[-1]), self.dwt)
        self._ships = sorted({self.dwt, largest_dwt, *(dwt for dwt in _SHIPS_DWT if dwt < largest_dwt)})
        self._lower_kpa = [*(kpa for kpa in _SURCHARGES_KPA if kpa < self.surcharge_kpa), self.surcharge_kpa]

    def _in_use(self, dwt: float, surcharge_kpa: float) -> Simulation:
        variables = replace(self.simulation.variables, berth=self.simulation.berth)
        return replace(self.simulation, berth=variables.in_use(dwt, surcharge_kpa).berth)

    def _case_margins(self, case: LoadCase, dwt: float, surcharge_kpa: float) -> Array:
        # Loss at one ring can shed load from another, but no one should count on that to allow more.
        found = case_margins(self._in_use(dwt, surcharge_kpa), self.ages, [case], self.rule)
        return np.minimum.accumulate(found[:, 0])

    def _under(self, dwt: float, surcharge_kpa: float, checks: Sequence[int] | None = None) -> Array:
        """Some columns of `margins`, by default all, under other loads. Only berthing depends on the ship."""
        columns = []
        for check in range(-1, len(self._cases)) if checks is None else checks:
            if check == -1:
                columns.append(fender_margins(self._in_use(dwt, surcharge_kpa), self.ages))
            else:
                columns.append(self._of_case(self._cases[check], dwt if check == 0 else self.dwt, surcharge_kpa))
        return np.transpose(columns)

    @cached_property
    def present(self) -> Array:
        """`margins` under the present loads."""
        return self._under(self.dwt, self.surcharge_kpa, [*range(len(self._cases)), -1])

    def is_for_fender(self, at: int) -> bool:
        """Whether the present ship is too large for the fenders."""
        return bool(self.present[at, -1] < 0)

    def worst_case(self, at: int) -> str:
        """The case with the least margin. Fenders that fail count as berthing."""
        considered = self.present[at] if self.is_for_fender(at) else self.present[at, :-1]
        return [*(case.name for case in self._cases), BERTHING][considered.argmin()]

    def greatest_surcharge_kpa(self, at: int) -> float | None:
        """With the present ship."""
        loads = sorted({self.surcharge_kpa, *_SURCHARGES_KPA})
        return _greatest(loads, self.surcharge_kpa, _STEP_KPA, lambda kpa: self._under(self.dwt, kpa)[at])

    def greatest_dwt(self, at: int, surcharge_kpa: float, checks: Sequence[int] | None = None) -> float | None:
        """The greatest ship that passes some checks, by default all."""
        return _greatest(self._ships, self.dwt, _STEP_DWT, lambda dwt: self._under(dwt, surcharge_kpa, checks)[at])

    def notice(self, at: int) -> tuple[dict[str, float], list[str]]:
        """The loads to post, each tried as it is posted; and the cases that no load at all would meet.

        The surcharge falls only if it is not enough to halve a case's own load.
        """
        deck_kpa = self.surcharge_kpa
        for index in np.flatnonzero(self.present[at, :-1] < 0).tolist():
            needed_kpa = _posted(self._lower_kpa, _STEP_KPA, partial(self._at_least_load, at, index))
            deck_kpa = min(deck_kpa, needed_kpa or 0.0)
        posted = {"surcharge_kpa": deck_kpa} if deck_kpa < self.surcharge_kpa else {}
        unmet = []
        for index, case in enumerate(self._cases):
            if self._under(self.dwt, deck_kpa, OF_A_SHIP if index == 0 else [index])[at].min() >= 0:
                continue
            if load := self._own_load(at, case, deck_kpa):
                posted["dwt" if index == 0 else _POSTED[case.name]] = load
            else:
                unmet.append(case.name)
        return posted, unmet

    def _at_least_load(self, at: int, index: int, deck_kpa: float) -> Array:
        case = self._cases[index]
        if index == 0:
            return self._under(max(_LEAST_POSTED_SHARE * self.dwt, self._ships[0]), deck_kpa, [0])[at]
        lightened = _lightened(case, _LEAST_POSTED_SHARE) if case.name in _POSTED else case
        return self._of_case(lightened, self.dwt, deck_kpa)[[at]]

    def _own_load(self, at: int, case: LoadCase, deck_kpa: float) -> float | None:
        """The ship, the pull or the crane's load that meets a case. An earthquake has none to lower."""
        if case.name == BERTHING:
            ships = [dwt for dwt in self._ships if dwt <= self.dwt]
            return _posted(ships, _STEP_DWT, lambda dwt: self._under(dwt, deck_kpa, OF_A_SHIP)[at])
        if case.name not in _POSTED:
            return None
        full_kn = _posted_kn(self.simulation.berth, case)

        def margins_at(load_kn: float) -> Array:
            return self._of_case(_lightened(case, load_kn / full_kn), self.dwt, deck_kpa)[[at]]

        return _posted([share * full_kn for share in _SHARES], _STEP_KN, margins_at)


def _lightened(case: LoadCase, share: float) -> LoadCase:
    """A case with its pull, or with all the loads of its crane, at a share of their full size."""
    point_loads = tuple(load._replace(vertical_kn=share * load.vertical_kn) for load in case.point_loads)
    return replace(case, horizontal_kn=share * case.horizontal_kn, point_loads=point_loads)


def _posted_kn(berth: Berth, case: LoadCase) -> float:
    """The load of the heaviest rail on one frame, or the whole pull on a bollard."""
    if case.point_loads:
        return max(abs(load.vertical_kn) for load in case.point_loads)
    return case.horizontal_kn * berth.frames_sharing_pull()


def _greatest(loads: Sequence[float], present: float, step: float, margins_at: MarginsAt) -> float | None:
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
    at_low, at_high = margins_at(low), margins_at(high)
    shares = at_low[at_high < 0] / (at_low - at_high)[at_high < 0]
    return _rounded_down(low + (high - low) * float(shares.min()), step)


def _posted(loads: Sequence[float], step: float, margins_at: MarginsAt) -> float | None:
    """The greatest load up to the last of `loads` that passes as it is rounded. One that is interpolated may not."""
    if margins_at(loads[-1]).min() >= 0:
        return loads[-1]
    load = _greatest(loads, loads[-1], step, margins_at)
    while load and margins_at(load).min() < 0:
        lower = [*(each for each in loads if each < load), load]
        nearer = _greatest(lower, load, step, margins_at)
        load = None if nearer is None else min(nearer, _rounded_down(load - step, step))
    return load


def _rounded_down(load: float, step: float) -> float:
    return round(math.floor(load / step + 1e-6) * step, 1)
