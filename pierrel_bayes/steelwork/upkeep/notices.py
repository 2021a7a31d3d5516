"""The loads to which a berth must be held while its works wait. An assumption never orders a restriction."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import years_of_change
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning.offer import Restriction
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.margins import case_margins
from pierrel_bayes.steelwork.simulation import SteelSimulation

Unread = Collection[RowZone]

_MOST_YEARS = 5  # a restriction is set for at most this long, at what its worst year allows


class Loading(Protocol):
    """How one structure's loads are tried."""

    def least_margins(self, simulation: Any, ages: np.ndarray) -> np.ndarray:
        """By age, the least margin of any check that a lower load could help."""

    def notice(self, simulation: Any, age: int) -> Restriction:
        """The loads to post at an age, for that year alone."""


def load_notices(
    simulation: SteelSimulation, ages: np.ndarray, loading: Loading, *, unread: Unread, rule: Rule
) -> list[Restriction]:
    """The loads to post at those of some ages that fail with no assumed loss: of unread zones, or under a lapse."""
    if not len(ages):
        return []
    simulation = _without_assumed_loss(replace(simulation, lapses={}), ages, unread, rule)
    least = loading.least_margins(simulation, ages)
    return notices_by_run(simulation.berth, ages, least, partial(loading.notice, simulation))


def notices_by_run(
    berth: Berth, ages: np.ndarray, least: np.ndarray, notice_at: Callable[[int], Restriction]
) -> list[Restriction]:
    """A notice for each short run of the ages whose `least` margin is negative, at what its worst year allows."""
    turning_ages = [year - berth.built for year in years_of_change(berth)]
    found: list[Restriction] = []
    for run in _runs(ages[least < 0], turning_ages):
        worst = run[least[np.searchsorted(ages, run)].argmin()]
        years = berth.built + run
        posted = replace(notice_at(int(worst)), from_year=int(years[0]), to_year=int(years[-1]))
        # One that only goes on as it was is not given again.
        if found and replace(found[-1], from_year=found[-1].to_year + 1, to_year=posted.to_year) == posted:
            posted = replace(found.pop(), to_year=posted.to_year)
        found.append(posted)
    return found


def _runs(ages: np.ndarray, turning_ages: Sequence[int]) -> Iterator[np.ndarray]:
    """The ages in short runs that have no gap, no work and no change of use within them."""
    starts = np.flatnonzero((np.diff(ages) > 1) | np.isin(ages[1:], turning_ages)) + 1
    for run in np.split(ages, starts):
        yield from (run[start : start + _MOST_YEARS] for start in range(0, len(run), _MOST_YEARS))


def notices_of_runs(case: str, first_year: int, piles_by_year: Sequence[list[str] | None]) -> list[Restriction]:
    """Notices for a check that no limit on loads would meet. A year has the piles to keep clear of, or else None."""
    found = []
    for piles, run in groupby(enumerate(piles_by_year, first_year), lambda pair: pair[1]):
        years = [year for year, _ in run]
        if piles is not None:
            found.append(Restriction(from_year=years[0], to_year=years[-1], case=case, piles=piles))
    return found


def _without_assumed_loss(
    simulation: SteelSimulation, ages: np.ndarray, unread_zones: Unread, rule: Rule
) -> SteelSimulation:
    """The berth with no corrosion in any unread zone that takes it under a limit."""
    cases = list(simulation.cases.values())
    berth = simulation.berth
    unread = set(unread_zones)
    if len(unread) == len(berth.all_blocks) * len(berth.rows) * len(ZONES):  # All its loss is assumed.
        return replace(simulation, whole_zones=unread)
    ages = np.unique([*ages[::_MOST_YEARS], ages[-1]])
    while left := unread.difference(simulation.whole_zones):
        by_case = zip(simulation.follow(cases, ages)[0], case_margins(simulation, ages, cases, rule).T, strict=True)
        places = np.vstack([np.c_[found.block, found.row, found.zone][margin < 0] for found, margin in by_case])
        alike = {name: names for names in berth.like_blocks() for name in names}
        blamed = {
            RowZone(name, row, ZONES[zone])
            for block, row, zone in places.tolist()
            for name in alike[simulation.piles.block_names[block]]
        }
        if not blamed & left:
            break
        simulation = replace(simulation, whole_zones={*simulation.whole_zones, *(blamed & left)})
    return simulation
