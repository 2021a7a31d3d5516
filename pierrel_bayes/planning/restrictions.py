"""The loads to which a berth must be held while its works wait. An assumption never orders a restriction."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from pierrel_bayes.assessment.simulation import Simulation
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.planning.allowable import allowed_loads, margins
from pierrel_bayes.planning.options import Restriction

Unread = Mapping[int, list[Zone]]  # by row

_LOADS = "case", "surcharge_kpa", "dwt", "dwt_without_surcharge", "for_fender", "berthing_short", "berthing_dwt"
_MOST_YEARS = 5  # a restriction is set for at most this long, at what its worst year allows


def restrictions(simulation: Simulation, ages: np.ndarray, unread_zones: Unread) -> list[Restriction]:
    """For those ages at which the berth is under a limit, leaving out the assumed loss of unread zones that govern."""
    simulation = _without_assumed_loss(simulation, ages, unread_zones)
    margin, turns = margins(simulation, ages).min(axis=1), simulation.turning_ages[1::2]
    spans = []
    for (short, _), run in groupby(
        range(len(ages)), lambda at: (margin[at] < 0, sum(ages[at] >= age for age in turns))
    ):
        years = list(run)
        spans += [years[start : start + _MOST_YEARS] for start in range(0, len(years) * bool(short), _MOST_YEARS)]
    worst = ages[[span[margin[span].argmin()] for span in spans]]
    found: list[Restriction] = []
    for span, loads in zip(spans, allowed_loads(simulation, worst, only_less=True), strict=True):
        first, last = (simulation.berth.built + ages[[span[0], span[-1]]]).tolist()
        each = Restriction(first, last, **{name: getattr(loads, name) for name in _LOADS})
        # One that only goes on as it was is not given again.
        if found and replace(found[-1], from_year=found[-1].to_year + 1, to_year=last) == each:
            each = replace(found.pop(), to_year=last)
        found.append(each)
    return found


def _without_assumed_loss(simulation: Simulation, ages: np.ndarray, unread_zones: Unread) -> Simulation:
    """The berth with no corrosion in any unread zone that takes it under a limit."""
    cases = list(simulation.variables.cases.values())
    unread = {(row, zone) for row, zones in unread_zones.items() for zone in zones}
    while left := unread - set(simulation.whole_zones):
        by_case = zip(cases, simulation.follow(cases, ages)[0], strict=True)
        places = np.vstack(
            [np.c_[found.row, found.zone][found.berth.beta < case.limit_beta] for case, found in by_case]
        )
        blamed = {(row, ZONES[zone]) for row, zone in places.tolist()}
        if not blamed & left:
            break
        simulation = replace(simulation, whole_zones={*simulation.whole_zones, *(blamed & left)})
    return simulation
