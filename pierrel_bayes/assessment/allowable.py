"""The surcharge and the ship that a berth can still take."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.scenarios import Outlook
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

_YEARS_AHEAD = (0, 1, 2, 3, 5, 10, 15, 20, 25, 30)
_DRAWS, _HALVINGS = 2048, 5
# The ends of the search: what a berth file takes. The fender's force has a ceiling, beyond which a larger ship
# would seem to do no harm, so ships are tried only up to this many times the design ship (assumed).
_MOST_KPA, _LEAST_DWT, _MOST_DWT, _MOST_SHIP_RATIO = 500.0, 50.0, 700_000.0, 2.0


@dataclass(frozen=True)
class AllowedLoads:
    """The greatest surcharge and the greatest ship in a year, each with the other as it is; None where none will do.

    `restricted` says that the present loads are too much, and `case` has the least margin.
    `dwt_without_surcharge` is the greatest ship on a bare deck, given only where neither will do alone.
    """

    year: int
    restricted: bool
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None
    present_surcharge_kpa: float
    present_dwt: float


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
    """The greatest surcharge, and the greatest ship, that keep every load case at its limit.

    Args:
        berth: A berth, the path of its file, or its result, which is then not assessed again.
        year: The year to judge in; by default this one, or the result's. Years up to 30 later are given too.
        seed: The same seed gives the same numbers.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The loads by year, in kPa and t deadweight, rounded down. Each holds with the other load unchanged.

    Raises:
        InputError: The berth or its records are at fault, or the year is not within 100 years of building.
    """
    from threadpoolctl import threadpool_limits

    from pierrel_bayes.assessment.run import assess

    if isinstance(berth, Assessment):
        result = berth if year is None else berth.in_year(year)
    else:
        result = assess(berth, year=year, seed=seed, timeline=False, progress=progress)
    progress(Message("Trying other loads"), 0, 1)
    with threadpool_limits(1):
        outlook = Outlook.of(result, Planning(horizon_years=_YEARS_AHEAD[-1] + 1), _DRAWS, works_follow=False)
        ahead = [each for each in _YEARS_AHEAD if each < len(outlook.ages)]
        years = allowed_loads(outlook, Programme(), ahead, outlook.untouched)
    limits = {name: case.limit_beta for name, case in result.cases.items()}
    return Allowable(result.name, limits, years, [*_cautions(result.berth, years), *result.warnings])


def _cautions(berth: Berth, years: Sequence[AllowedLoads]) -> list[str]:
    more_weight = any((loads.surcharge_kpa or 0) > berth.deck.surcharge_kpa for loads in years)
    larger_ship = any((loads.dwt or 0) > berth.ship.dwt for loads in years)
    caution = Message(
        "A load above the design load is what the piles' steel could take, and is no permission: the deck, the "
        "fenders, the bollards and the depth of water are not checked. No ship over twice the design ship is tried."
    )
    return [caution] * (more_weight or larger_ship)


def allowed_loads(outlook: Outlook, programme: Programme, years: list[int], beta: Array) -> list[AllowedLoads]:
    """The loads in some years of an outlook, in rising order, with a programme's works done.

    `beta` (year × case) is that under the present loads, over the whole horizon. The outlook gives only its change.
    """
    berth, first_year = outlook.result.berth, outlook.result.year
    dwt, surcharge_kpa = np.array([use_at(berth, int(outlook.ages[year])) for year in years]).T
    by_case = beta[years] - outlook.limits
    to_margin = by_case - outlook.beta(programme, years, outlook.groups).min(axis=-1)

    def margin(which: np.ndarray, **loads: Array) -> Array:
        chosen = [years[index] for index in which]
        limits = [
            {"year": first_year + year} | {key: float(values[at]) for key, values in loads.items()}
            for at, year in enumerate(chosen)
        ]
        changed = outlook.restricted(limits).beta(programme, chosen, outlook.groups).min(axis=-1)
        return np.asarray((changed + to_margin[which]).min(axis=1))

    every = np.arange(len(years))
    now, largest = by_case.min(axis=1), min(_MOST_SHIP_RATIO * berth.ship.dwt, _MOST_DWT)
    # Each search runs on a scale on which β falls about evenly.
    root_kpa = _greatest(
        lambda which, root: margin(which, surcharge_kpa=np.minimum(root**2, _MOST_KPA)),
        np.sqrt(surcharge_kpa),
        now,
        (0.0, math.sqrt(_MOST_KPA)),
    )

    def ship(among: np.ndarray, at_present: Array, **deck: float) -> Array:
        def ship_margin(which: np.ndarray, log_dwt: Array) -> Array:
            others = {key: np.full(len(which), value) for key, value in deck.items()}
            return margin(among[which], dwt=np.exp(log_dwt).clip(_LEAST_DWT, largest), **others)

        return np.exp(_greatest(ship_margin, np.log(dwt[among]), at_present, (math.log(_LEAST_DWT), math.log(largest))))

    alone, on_bare_deck = ship(every, now), np.full(len(years), np.nan)
    if len(neither := np.flatnonzero(np.isnan(root_kpa) & np.isnan(alone))):
        on_bare_deck[neither] = ship(neither, margin(neither, surcharge_kpa=np.zeros(len(neither))), surcharge_kpa=0.0)
    return [
        AllowedLoads(
            first_year + year,
            bool(now[at] < 0),
            list(outlook.result.cases)[by_case[at].argmin()],
            _rounded_down(root_kpa[at] ** 2, 0.1),
            _rounded_down(alone[at], 10),
            _rounded_down(on_bare_deck[at], 10),
            float(surcharge_kpa[at]),
            float(dwt[at]),
        )
        for at, year in enumerate(years)
    ]


def _greatest(
    margin: Callable[[np.ndarray, Array], Array], present: Array, at_present: Array, ends: tuple[float, float]
) -> Array:
    """In each year, the load at which the margin comes to 0: the upper end if that passes, NaN if the lower fails."""
    passes = at_present >= 0
    far = np.where(passes, ends[1], ends[0])
    at_far = margin(np.arange(len(present)), far)
    found = np.where(passes, far, np.nan)
    if not len(which := np.flatnonzero(passes != (at_far >= 0))):
        return found
    low, high = np.where(passes, [present, far], [far, present])[:, which]
    at_low, at_high = np.where(passes, [at_present, at_far], [at_far, at_present])[:, which]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        at_middle = margin(which, middle)
        low, at_low = np.where(at_middle >= 0, [middle, at_middle], [low, at_low])
        high, at_high = np.where(at_middle >= 0, [high, at_high], [middle, at_middle])
    found[which] = low + (high - low) * at_low / (at_low - at_high)
    return found


def _rounded_down(load: float, step: float) -> float | None:
    return None if math.isnan(load) else round(math.floor(load / step + 1e-6) * float(step), 1)
