"""Trying other loads on a berth, to find the greatest that pass its checks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import groupby

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.loads.overrun import overrun_chance, overrun_margin
from pierrel_bayes.steelwork.allowable import AllowedLoads
from pierrel_bayes.steelwork.load_search import STEP_KPA, SURCHARGES_KPA, greatest_load, posted_load
from pierrel_bayes.steelwork.margins import case_margins

_SHIPS_DWT = np.geomspace(50, 700_000, 48).tolist()
_MOST_SHIP_RATIO = 2.0  # assumed: no ship is tried that is over so many times the design ship
# The key under which a case's own load is posted, and the shares of that load that are tried.
_POSTED = {"mooring": "bollard_kn", "crane": "rail_kn"}
_SHARES = (0.1, 0.25, 0.5, 0.75, 1.0)
# Assumed: the surcharge is lowered before a case's own load is brought under this share of its full size.
_LEAST_POSTED_SHARE = 0.5
# Loads are rounded down to these steps.
_STEP_DWT = 10.0
_STEP_KN = 10.0
OF_A_SHIP = [0, -1]  # the columns of `margins` for berthing and for the fender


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
        self.simulation = simulation
        self.ages = ages
        self.rule = rule
        self.dwt, self.surcharge_kpa = use_at(simulation.berth, int(ages[0]))
        self._cases = list(simulation.variables.cases.values())
        self._of_case = cache(self._case_margins)
        design_dwt = simulation.berth.ship.dwt
        largest_dwt = self.dwt if only_less else max(min(_MOST_SHIP_RATIO * design_dwt, _SHIPS_DWT[-1]), self.dwt)
        self._ships = sorted({self.dwt, largest_dwt, *(dwt for dwt in _SHIPS_DWT if dwt < largest_dwt)})
        self._lower_kpa = [*(kpa for kpa in SURCHARGES_KPA if kpa < self.surcharge_kpa), self.surcharge_kpa]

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
        loads = sorted({self.surcharge_kpa, *SURCHARGES_KPA})
        return greatest_load(loads, self.surcharge_kpa, STEP_KPA, lambda kpa: self._under(self.dwt, kpa)[at])

    def greatest_dwt(self, at: int, surcharge_kpa: float, checks: Sequence[int] | None = None) -> float | None:
        """The greatest ship that passes some checks, by default all."""
        return greatest_load(self._ships, self.dwt, _STEP_DWT, lambda dwt: self._under(dwt, surcharge_kpa, checks)[at])

    def notice(self, at: int) -> tuple[dict[str, float], list[str]]:
        """The loads to post, each tried as it is posted; and the cases that no load at all would meet.

        The surcharge falls only if it is not enough to halve a case's own load.
        """
        deck_kpa = self.surcharge_kpa
        for index in np.flatnonzero(self.present[at, :-1] < 0).tolist():
            needed_kpa = posted_load(self._lower_kpa, STEP_KPA, partial(self._at_least_load, at, index))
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
            return posted_load(ships, _STEP_DWT, lambda dwt: self._under(dwt, deck_kpa, OF_A_SHIP)[at])
        if case.name not in _POSTED:
            return None
        full_kn = _posted_kn(self.simulation.berth, case)

        def margins_at(load_kn: float) -> Array:
            return self._of_case(_lightened(case, load_kn / full_kn), self.dwt, deck_kpa)[[at]]

        return posted_load([share * full_kn for share in _SHARES], _STEP_KN, margins_at)


def _lightened(case: LoadCase, share: float) -> LoadCase:
    """A case with its pull, or with all the loads of its crane, at a share of their full size."""
    point_loads = tuple(load._replace(vertical_kn=share * load.vertical_kn) for load in case.point_loads)
    return replace(case, horizontal_kn=share * case.horizontal_kn, point_loads=point_loads)


def _posted_kn(berth: Wharf, case: LoadCase) -> float:
    """The load of the heaviest rail on one frame, or the whole pull on a bollard."""
    if case.point_loads:
        return max(abs(load.vertical_kn) for load in case.point_loads)
    return case.horizontal_kn * berth.frames_sharing_pull()


def allowed_loads(simulation: Simulation, ages: np.ndarray) -> Iterator[AllowedLoads]:
    """The allowable loads at each of some rising ages."""
    berth = simulation.berth

    def state(age: int) -> tuple[tuple[float, float], int]:
        steel = [repair for repair in berth.repairs if repair.kind != "lining" and repair.year <= berth.built + age]
        return use_at(berth, age), len(steel)

    for _, run in groupby(ages.tolist(), state):
        trials = LoadTrials(simulation, np.array(list(run)), "limit", only_less=False)
        yield from (_loads_at(trials, at) for at in range(len(trials.ages)))


def _loads_at(trials: LoadTrials, at: int) -> AllowedLoads:
    surcharge_kpa = trials.greatest_surcharge_kpa(at)
    dwt = trials.greatest_dwt(at, trials.surcharge_kpa)
    neither_will_do = surcharge_kpa is None and dwt is None
    loads = AllowedLoads(
        year=trials.simulation.berth.built + int(trials.ages[at]),
        restricted=bool(trials.present[at].min() < 0),
        case=trials.worst_case(at),
        surcharge_kpa=surcharge_kpa,
        dwt=dwt,
        dwt_without_surcharge=trials.greatest_dwt(at, 0.0) if neither_will_do else None,
        present_surcharge_kpa=trials.surcharge_kpa,
        present_dwt=trials.dwt,
        for_fender=trials.is_for_fender(at),
    )
    # An earthquake that nothing can meet must not hide the ships that are too large.
    if neither_will_do and loads.dwt_without_surcharge is None and trials.present[at, OF_A_SHIP].min() < 0:
        loads = replace(loads, berthing_short=True, berthing_dwt=trials.greatest_dwt(at, 0.0, OF_A_SHIP))
    if loads.restricted:
        notice, unmet_cases = trials.notice(at)
        loads = replace(loads, notice=notice, unmet_cases=unmet_cases)
    return loads
