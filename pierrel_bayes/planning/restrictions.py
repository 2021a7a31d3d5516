"""The loads to which a berth must be held while its works wait. An assumption never orders a restriction."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.piles.coverage import RowZone
from pierrel_bayes.components.piles.margins import case_margins
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning.allowable import allowed_loads, margins
from pierrel_bayes.planning.options import Restriction
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import Programme

Unread = Collection[RowZone]

_LOADS = (
    *("case", "surcharge_kpa", "dwt", "dwt_without_surcharge", "for_fender", "berthing_short", "berthing_dwt"),
    *("notice", "unmet_cases"),
)
_MOST_YEARS = 5  # a restriction is set for at most this long, at what its worst year allows


def restrictions(outlook: Outlook, programme: Programme, short: Sequence[bool], unread: Unread) -> list[Restriction]:
    """The load limits for the years that are `short`, ignoring assumed loss in unread zones or under a lapse."""
    found: list[Restriction] = []
    for simulation, years in outlook.spans(programme):
        ages = outlook.ages[years[np.array(short)[years]]]
        for each in _by_period(replace(simulation, lapses={}), ages, unread, outlook.rule) if len(ages) else ():
            # One that only goes on as it was is not given again.
            goes_on = found and replace(found[-1], from_year=found[-1].to_year + 1, to_year=each.to_year) == each
            found.append(replace(found.pop(), to_year=each.to_year) if goes_on else each)
    last_year = outlook.estimator.first_year + outlook.n_years - 1
    return [replace(each, open_ended=each.to_year == last_year) for each in found]


def _by_period(simulation: Simulation, ages: np.ndarray, unread: Unread, rule: Rule) -> Iterator[Restriction]:
    simulation = _without_assumed_loss(simulation, ages, unread, rule)
    margin, turns = margins(simulation, ages, rule).min(axis=1), simulation.turning_ages[1::2]
    spans = []
    for (short, _), run in groupby(range(len(ages)), lambda at: (margin[at] < 0, sum(ages[at] >= x for x in turns))):
        years = list(run)
        spans += [years[start : start + _MOST_YEARS] for start in range(0, len(years) * bool(short), _MOST_YEARS)]
    worst = ages[[span[margin[span].argmin()] for span in spans]]
    for span, loads in zip(spans, allowed_loads(simulation, worst, only_less=True, rule=rule), strict=True):
        first, last = (simulation.berth.built + ages[[span[0], span[-1]]]).tolist()
        yield Restriction(first, last, **{name: getattr(loads, name) for name in _LOADS})


def _without_assumed_loss(simulation: Simulation, ages: np.ndarray, unread_zones: Unread, rule: Rule) -> Simulation:
    """The berth with no corrosion in any unread zone that takes it under a limit."""
    cases = list(simulation.variables.cases.values())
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
