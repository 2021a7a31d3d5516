"""Which piles to measure next, and at which levels, so that the verdict is settled."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pierrel_bayes.assessment.places import PilePlace, piles_of
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.simulation import Simulation
from pierrel_bayes.assessment.standing import unprotected_piles
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone

# Assumed: the share of a survey that goes to piles that were read before, and the most that goes to suspect coatings.
_AGAIN_SHARE, _SUSPECT_SHARE = 0.25, 0.25
# The weakest pile is sought in the year that is judged, and in the due year if that comes within so many years.
_YEARS_AHEAD = 30
# A diver's probe keeps this far from the edge of a zone; and reads this far under low water's zone, unless told.
_CLEAR_M, _UNDER_LOW_WATER_M = 0.1, 1.0


class Chosen(NamedTuple):
    """A pile to measure, with its level in each zone.

    `reason` is `graded` (its steel is graded a), `again`, `coating`, `unread_row` or `weakest`.
    """

    place: PilePlace
    reason: str
    levels_m: dict[Zone, float]


def choose_piles(result: Assessment, simulation: Simulation, count: int) -> list[Chosen]:
    """So many piles, or all of them, in their order along the berth.

    First come those graded a, some that were read before, suspect coatings, and one of each row that was never read.
    The rest go where the weakest pile is likeliest to be, since only a reading of that pile settles the berth's β.
    """
    readings, places = result.records("thickness"), piles_of(result)
    read = set(zip(readings["row"], readings["pile"], strict=True)) if len(readings) else set()
    chance = _chance_of_being_weakest(result, simulation, places)
    # Among piles that are alike, every other one is taken first, so that the sample spreads along the row.
    ranked = sorted(places, key=lambda x: (-round(chance[x], 4), f"{x.frame:012b}"[::-1], x.block, x.row))

    def among(piles: set[tuple[int, str]] | list[tuple[int, str]]) -> list[PilePlace]:
        return [place for place in ranked if (place.row, place.name) in piles]

    unread_rows = sorted({place.row for place in places} - {row for row, _ in read})
    wanted = {
        "graded": among(result.condemned_piles),
        "again": among(read)[: int(_AGAIN_SHARE * count + 0.5)],
        "unread_row": [next(place for place in ranked if place.row == row) for row in unread_rows if read],
        "coating": among(set(unprotected_piles(result)) - read)[: int(_SUSPECT_SHARE * count + 0.5)],
        "weakest": [place for place in ranked if (place.row, place.name) not in read],
    }
    reasons: dict[PilePlace, str] = {}
    for reason, own in (*wanted.items(), ("again", ranked)):
        for place in own:
            if len(reasons) < count:
                reasons.setdefault(place, reason)
    return [Chosen(place, reasons[place], _levels_m(result, place)) for place in places if place in reasons]


def _chance_of_being_weakest(
    result: Assessment, simulation: Simulation, places: list[PilePlace]
) -> dict[PilePlace, float]:
    """The weakest has the least margin in any case. Unnamed piles of one block and row share their chance."""
    piles, cases = simulation.piles, list(simulation.variables.cases.values())
    later = min(result.limit_year or result.last_year, result.year + _YEARS_AHEAD)
    ages = np.unique([result.year, later]).clip(max=result.berth.built + simulation.ages[-1]) - result.berth.built
    limits = np.array([case.limit_beta for case in cases])[:, None, None, None]
    weakest = np.concatenate(
        [(beta - limits).min(axis=0).argmin(axis=1) for beta in simulation.pile_betas(ages, cases)]
    )
    by_key: Counter = Counter()
    for place, times in enumerate(np.bincount(weakest.ravel()).tolist()):
        by_key[piles.pile(place) or (piles.block(place), int(piles.rows[place]))] += times / weakest.size
    keys = {x: (x.row, x.name) if (x.row, x.name) in piles.named else (x.block, x.row) for x in places}
    sharing = Counter(keys.values())
    return {place: by_key[key] / sharing[key] for place, key in keys.items()}


def _levels_m(result: Assessment, place: PilePlace) -> dict[Zone, float]:
    """One level in every zone above the ground: where the pile was read before, or else where it is most stressed."""
    readings, governing = result.records("thickness"), result.when_due.governing
    levels_m: dict[Zone, float] = {}
    before = readings[(readings["row"] == place.row) & (readings["pile"] == place.name)] if len(readings) else None
    for zone, (top_m, bottom_m) in result.berth.of_block(place.block).bare_steel_m(place.row).items():
        clear_m = min(_CLEAR_M, (top_m - bottom_m) / 2)
        level_m = {"splash": top_m, "submerged": top_m - _UNDER_LOW_WATER_M}.get(zone, (top_m + bottom_m) / 2)
        level_m = governing["level_m"] if zone == governing["zone"] else level_m
        if zone != "buried":
            levels_m[zone] = round(min(max(level_m, bottom_m + clear_m), top_m - clear_m), 2)
        if before is not None and len(own := before[before["zone"] == ZONES.index(zone)]):
            levels_m[zone] = float(own.groupby("level_m")["loss_mm"].mean().idxmax())
    return levels_m
