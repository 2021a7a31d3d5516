"""The surcharge and the ship that a berth can still take."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from itertools import groupby
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.fenders.overrun import overrun_chance, overrun_margin
from pierrel_bayes.components.piles.draws import stored_simulation
from pierrel_bayes.components.piles.margins import case_margins
from pierrel_bayes.components.piles.result import WharfAssessment, as_wharf
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import GUESSES, Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

_YEARS_AHEAD = np.array([0, 1, 2, 3, 5, 10, 15, 20, 25, 30])
# The loads that are tried, between which margins are interpolated. They end at what a berth file takes.
_SURCHARGES_KPA = (0, 5, 10, 15, 20, 30, 40, 50, 65, 80, 100, 125, 160, 200, 250, 320, 400, 500)
_SHIPS_DWT = np.geomspace(50, 700_000, 48).tolist()
_MOST_SHIP_RATIO = 2.0  # assumed: no ship is tried that is over so many times the design ship
# The key under which a case's own load is posted, and the shares of that load that are tried.
_POSTED, _SHARES = {"mooring": "bollard_kn", "crane": "rail_kn"}, (0.1, 0.25, 0.5, 0.75, 1.0)
# Assumed: the surcharge is lowered before a case's own load is brought under this share of its full size.
_LEAST_POSTED_SHARE = 0.5
_OF_A_SHIP = [0, -1]  # the columns of `margins` for berthing and for the fender


@dataclass(frozen=True)
class AllowedLoads:
    """The greatest surcharge and the greatest ship in a year, each with the other as it is; None where none will do.

    `restricted` says that the present loads are too much, and `case` has the least margin.
    `dwt_without_surcharge` is the greatest ship on a bare deck, given only where neither will do alone.
    `for_fender` says that the present ship is too large for the fenders, whatever the piles could take.
    Where no load keeps every case, `berthing_short` says whether berthing is among those that fail, and `berthing_dwt`
    is then the greatest ship for berthing alone, on a bare deck.

    `notice` has the figures to post on the quay, which hold together: those of `surcharge_kpa`, `dwt`, `bollard_kn`
    and `rail_kn` that must be lowered. `unmet_cases` are those that no lower load brings to their limit.
    """

    year: int
    restricted: bool
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None
    present_surcharge_kpa: float
    present_dwt: float
    for_fender: bool = False
    berthing_short: bool = False
    berthing_dwt: float | None = None
    notice: dict[str, float] = field(default_factory=dict)
    unmet_cases: list[str] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Allowable:
    """The loads that keep every load case of a berth at its limit.

    Attributes:
        name: The berth's name.
        limits: The limit of β of each load case.
        years: The loads in the year that is judged, and then in later years.
        warnings: What must be read beside the numbers.
    """

    name: str
    limits: dict[str, float]
    years: Sequence[AllowedLoads]
    warnings: Sequence[str]

    @property
    def surcharge_kpa(self) -> float | None:
        """The greatest surcharge in the year that is judged, in kPa; None if even a bare deck is not enough."""
        return self.years[0].surcharge_kpa

    @property
    def dwt(self) -> float | None:
        """The greatest ship in the year that is judged, in t deadweight; None if no smaller ship is enough."""
        return self.years[0].dwt

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each year."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.years))

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel allowable --json` prints."""
        return {"name": self.name, **asdict(self.years[0]), **asdict(self)}

    def __repr__(self) -> str:
        return f"<Allowable for {self.name!r} in {self.years[0].year}: {self.surcharge_kpa} kPa, or {self.dwt} DWT>"


def allowable(
    berth: Berth | Assessment | str | PathLike[str],
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = no_progress,
) -> Allowable:
    """The greatest surcharge, and the greatest ship, that keep every load case and the fender at their limits.

    Args:
        berth: A berth, the path of its file, or its result, which is then not assessed again.
        year: The year to judge in; by default this one, or the result's. Years up to 30 later are given too.
        seed: The same seed gives the same numbers.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The loads by year, in kPa and t deadweight, rounded down. Each holds with the other load unchanged.

    Raises:
        InputError: The berth or its records are at fault, or the berth is not yet built in that year.
    """
    from threadpoolctl import threadpool_limits

    from pierrel_bayes.assessment.run import assess

    if isinstance(berth, Assessment):
        result = as_wharf(berth if year is None else berth.in_year(year))
    else:
        result = as_wharf(assess(berth, year=year, seed=seed, timeline=False, progress=progress))
    progress(Message("Trying other loads"), 0, 1)
    ages = result.year - result.berth.built + _YEARS_AHEAD
    with threadpool_limits(1):
        years = allowed_loads(stored_simulation(result.tree, result.berth, int(ages[-1])), ages)
    limits = {name: case.limit_beta for name, case in result.cases.items()}
    return Allowable(result.name, limits, years, [*_cautions(result, years), *result.warnings])


def _cautions(result: WharfAssessment, years: Sequence[AllowedLoads]) -> list[str]:
    berth = result.berth
    guess = Message("These loads rest on assumed corrosion, where no survey has read it. Survey before restricting.")
    is_guess = any(loads.restricted for loads in years) and result.verdict.governing.cause in GUESSES
    more_weight = any((loads.surcharge_kpa or 0) > berth.deck.surcharge_kpa for loads in years)
    larger_ship = any((loads.dwt or 0) > berth.ship.dwt for loads in years)
    caution = Message(
        "A load above the design load is what the piles and fenders could take, and is no permission: the deck, the "
        "bollards and the depth of water are not checked. No ship over twice the design ship is tried."
    )
    return [text for text, holds in ((guess, is_guess), (caution, more_weight or larger_ship)) if holds]


def margins(simulation: Simulation, ages: np.ndarray, rule: Rule) -> Array:
    """The margin of β over its limit, as age × (cases + 1). The last is the fender's, its chances taken as β."""
    variables = simulation.variables
    cases = list(variables.cases.values())
    chance = overrun_chance(simulation.berth, variables.posteriors.ships, variables.force_curve, ages=ages)
    fender = overrun_margin(chance, simulation.berth.fender.overrun_limit)
    return np.c_[case_margins(simulation, ages, cases, rule), fender]


def allowed_loads(
    simulation: Simulation, ages: np.ndarray, *, only_less: bool = False, rule: Rule = "limit"
) -> list[AllowedLoads]:
    """The allowable loads at each of some rising ages. With `only_less`, none over the present loads is tried."""
    berth = simulation.berth

    def state(age: int) -> tuple[tuple[float, float], int]:
        return use_at(berth, age), sum(
            each.kind != "lining" and each.year <= berth.built + age for each in berth.repairs
        )

    runs = groupby(ages.tolist(), state)
    return [
        loads
        for (use, _), run in runs
        for loads in _under_one_use(simulation, np.array(list(run)), *use, only_less, rule)
    ]


def _under_one_use(
    simulation: Simulation, ages: np.ndarray, dwt: float, kpa: float, only_less: bool, rule: Rule
) -> list[AllowedLoads]:
    """The loads at ages between which no steel is added, and in which the present loads are `dwt` and `kpa`."""

    @cache
    def margins_under(ship_dwt: float, surcharge_kpa: float) -> Array:
        # Loss at one ring can shed load from another, but no one should count on that to allow more.
        return np.minimum.accumulate(margins(_in_use(simulation, ship_dwt, surcharge_kpa), ages, rule))

    @cache
    def margins_at_share(case: LoadCase, surcharge_kpa: float, share: float) -> Array:
        own = [_lightened(case, share)]
        return np.minimum.accumulate(case_margins(_in_use(simulation, dwt, surcharge_kpa), ages, own, rule))

    def notice(at: int) -> tuple[dict[str, float], list[str]]:
        """The loads to post, and the unmet cases. The surcharge falls only if halving a case's load is not enough."""
        cases = list(simulation.variables.cases.values())
        unmet: list[str] = []

        def at_least_load(index: int, deck_kpa: float) -> Array:
            if index == 0:
                return margins_under(max(_LEAST_POSTED_SHARE * dwt, ships[0]), deck_kpa)[at, :1]
            if cases[index].name in _POSTED:
                return margins_at_share(cases[index], deck_kpa, _LEAST_POSTED_SHARE)[at]
            return margins_under(dwt, deck_kpa)[at, [index]]

        short = np.flatnonzero(margins_under(dwt, kpa)[at, :-1] < 0).tolist()
        lower = [each for each in surcharges if each <= kpa]
        needs = [_rounded_down(_greatest(lower, kpa, partial(at_least_load, index)), 0.1) for index in short]
        deck_kpa = min([kpa, *(each or 0.0 for each in needs)])
        posted = {"surcharge_kpa": deck_kpa} if deck_kpa < kpa else {}
        now = margins_under(dwt, deck_kpa)[at]
        for index, case in enumerate(cases):
            if now[_OF_A_SHIP if index == 0 else [index]].min() >= 0:
                continue
            if index == 0:
                key, load = "dwt", _greatest(ships, dwt, lambda load: margins_under(load, deck_kpa)[at, _OF_A_SHIP])
            elif case.name in _POSTED:
                share = _greatest(_SHARES, 1.0, lambda x, case=case: margins_at_share(case, deck_kpa, x)[at])
                key, load = _POSTED[case.name], share and share * _posted_kn(simulation.berth, case)
            else:
                key, load = "", None
            posted |= {key: _rounded_down(load, 10) or 0.0} if load else {}
            unmet += [] if load else [case.name]
        return posted, unmet

    largest = max(min(_MOST_SHIP_RATIO * simulation.berth.ship.dwt, _SHIPS_DWT[-1]), dwt)
    surcharges = sorted({kpa, *(each for each in _SURCHARGES_KPA if each < kpa or not only_less)})
    ships = sorted(
        {dwt, dwt if only_less else largest, *(each for each in _SHIPS_DWT if each < (dwt if only_less else largest))}
    )
    found = []
    for at, age in enumerate(ages.tolist()):
        now = margins_under(dwt, kpa)[at]

        def ship(deck_kpa: float, checks: Any = slice(None), at: int = at) -> float | None:
            return _rounded_down(_greatest(ships, dwt, lambda load: margins_under(load, deck_kpa)[at, checks]), 10)

        deck_kpa = _rounded_down(_greatest(surcharges, kpa, lambda load, at=at: margins_under(dwt, load)[at]), 0.1)
        alone, case = (
            ship(kpa),
            [*simulation.variables.cases, BERTHING][now.argmin() if now[-1] < 0 else now[:-1].argmin()],
        )
        on_bare_deck = ship(0.0) if deck_kpa is None and alone is None else None
        year, restricted = simulation.berth.built + age, bool(now.min() < 0)
        loads = AllowedLoads(year, restricted, case, deck_kpa, alone, on_bare_deck, kpa, dwt, bool(now[-1] < 0))
        # An earthquake that nothing can meet must not hide the ships that are too large.
        if (deck_kpa, alone, on_bare_deck) == (None, None, None) and now[_OF_A_SHIP].min() < 0:
            loads = replace(loads, berthing_short=True, berthing_dwt=ship(0.0, _OF_A_SHIP))
        if restricted:
            posted, unmet = notice(at)
            loads = replace(loads, notice=posted, unmet_cases=unmet)
        found.append(loads)
    return found


def _in_use(simulation: Simulation, dwt: float, surcharge_kpa: float) -> Simulation:
    return replace(
        simulation, berth=replace(simulation.variables, berth=simulation.berth).in_use(dwt, surcharge_kpa).berth
    )


def _lightened(case: LoadCase, share: float) -> LoadCase:
    """A case with its pull, or with all the loads of its crane, at a share of their full size."""
    point_loads = tuple(load._replace(vertical_kn=share * load.vertical_kn) for load in case.point_loads)
    return replace(case, horizontal_kn=share * case.horizontal_kn, point_loads=point_loads)


def _posted_kn(berth: Berth, case: LoadCase) -> float:
    """The load of the heaviest rail on one frame, or the whole pull on a bollard."""
    if case.point_loads:
        return max(abs(load.vertical_kn) for load in case.point_loads)
    return case.horizontal_kn * berth.frames_sharing_pull()


def _greatest(loads: Sequence[float], present: float, margins_at: Callable[..., Array]) -> float | None:
    """The load at which the least margin comes to 0: the last of `loads` if that passes, None if the first fails."""

    def fails(load: float) -> bool:
        return bool(margins_at(load).min() < 0)

    at = loads.index(present)
    if fails(present) and fails(loads[0]):
        return None
    first = bisect(loads, False, *((1, at) if fails(present) else (at + 1, len(loads))), key=fails)
    if first == len(loads):
        return loads[-1]
    low, high = margins_at(loads[first - 1]), margins_at(loads[first])
    return float(loads[first - 1] + (loads[first] - loads[first - 1]) * (low[high < 0] / (low - high)[high < 0]).min())


def _rounded_down(load: float | None, step: float) -> float | None:
    return None if load is None else round(math.floor(load / step + 1e-6) * float(step), 1)
