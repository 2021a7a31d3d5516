"""The surcharge and the ship that a berth can still take."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import groupby
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.draws import stored_simulation
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.simulation import Simulation
from pierrel_bayes.assessment.standing import standing
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.reliability.load import overrun_chance
from pierrel_bayes.reliability.weakest import median_beta
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

_YEARS_AHEAD = np.array([0, 1, 2, 3, 5, 10, 15, 20, 25, 30])
# The loads that are tried, between which margins are interpolated. They end at what a berth file takes.
_SURCHARGES_KPA = (0, 5, 10, 15, 20, 30, 40, 50, 65, 80, 100, 125, 160, 200, 250, 320, 400, 500)
_SHIPS_DWT = np.geomspace(50, 700_000, 48).tolist()
_MOST_SHIP_RATIO = 2.0  # assumed: no ship is tried that is over so many times the design ship
_OF_A_SHIP = [0, -1]  # the columns of `margins` for berthing and for the fender


@dataclass(frozen=True)
class AllowedLoads:
    """The greatest surcharge and the greatest ship in a year, each with the other as it is; None where none will do.

    `restricted` says that the present loads are too much, and `case` has the least margin.
    `dwt_without_surcharge` is the greatest ship on a bare deck, given only where neither will do alone.
    `for_fender` says that the present ship is too large for the fenders, whatever the piles could take.
    Where no load keeps every case, `berthing_short` says whether berthing is among those that fail, and `berthing_dwt`
    is then the greatest ship for berthing alone, on a bare deck.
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
        result = berth if year is None else berth.in_year(year)
    else:
        result = assess(berth, year=year, seed=seed, timeline=False, progress=progress)
    progress(Message("Trying other loads"), 0, 1)
    ages = result.year - result.berth.built + _YEARS_AHEAD
    with threadpool_limits(1):
        years = allowed_loads(stored_simulation(result.tree, result.berth, int(ages[-1])), ages)
    limits = {name: case.limit_beta for name, case in result.cases.items()}
    return Allowable(result.name, limits, years, [*_cautions(result, years), *result.warnings])


def _cautions(result: Assessment, years: Sequence[AllowedLoads]) -> list[str]:
    berth = result.berth
    guess = Message("These loads rest on assumed corrosion, where no survey has read it. Survey before restricting.")
    is_guess = any(loads.restricted for loads in years) and standing(result)["cause"] in ("unsurveyed", "unread_zone")
    more_weight = any((loads.surcharge_kpa or 0) > berth.deck.surcharge_kpa for loads in years)
    larger_ship = any((loads.dwt or 0) > berth.ship.dwt for loads in years)
    caution = Message(
        "A load above the design load is what the piles and fenders could take, and is no permission: the deck, the "
        "bollards and the depth of water are not checked. No ship over twice the design ship is tried."
    )
    return [text for text, holds in ((guess, is_guess), (caution, more_weight or larger_ship)) if holds]


def margins(simulation: Simulation, ages: np.ndarray) -> Array:
    """Each case's β less its limit, as age × case; and last the fender's margin, with its chances taken as β."""
    variables = replace(simulation.variables, berth=simulation.berth)
    cases = list(simulation.variables.cases.values())
    fender = beta_of(overrun_chance(variables)[variables.phase(ages)]) - beta_of(variables.berth.fender.overrun_limit)
    return np.c_[median_beta(simulation.beta(ages, cases)).T - [case.limit_beta for case in cases], fender]


def allowed_loads(simulation: Simulation, ages: np.ndarray, *, only_less: bool = False) -> list[AllowedLoads]:
    """The loads at some ages, in rising order. With `only_less`, none over the present loads is tried."""
    berth = simulation.berth

    def state(age: int) -> tuple[tuple[float, float], int]:
        return use_at(berth, age), sum(
            each.kind != "lining" and each.year <= berth.built + age for each in berth.repairs
        )

    runs = groupby(ages.tolist(), state)
    return [
        loads for (use, _), run in runs for loads in _under_one_use(simulation, np.array(list(run)), *use, only_less)
    ]


def _under_one_use(
    simulation: Simulation, ages: np.ndarray, dwt: float, kpa: float, only_less: bool
) -> list[AllowedLoads]:
    """The loads at ages between which no steel is added, and in which the present loads are `dwt` and `kpa`."""

    @cache
    def margins_under(ship_dwt: float, surcharge_kpa: float) -> Array:
        # Loss at one ring can shed load from another, but no one should count on that to allow more.
        berth = replace(simulation.variables, berth=simulation.berth).in_use(ship_dwt, surcharge_kpa).berth
        return np.minimum.accumulate(margins(replace(simulation, berth=berth), ages))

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
        found.append(loads)
    return found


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
