"""Which piles to measure next, and at which levels, so that the verdict is settled."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.places import PilePlace, piles_of
from pierrel_bayes.steelwork.remarks import unprotected_piles
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.steelwork.simulation import SteelSimulation

# Assumed: the share of a survey that goes to piles that were read before, and the most that goes to suspect coatings.
_AGAIN_SHARE = 0.25
_SUSPECT_SHARE = 0.25
# The weakest pile is sought in the year that is judged, and in the due year if that comes within so many years.
_YEARS_AHEAD = 30
# A diver's probe keeps this far from the edge of a zone; and reads this far under low water's zone, unless told.
_CLEAR_M = 0.1
_UNDER_LOW_WATER_M = 1.0


class Chosen(NamedTuple):
    """A pile to measure, with its level in each zone.

    `reason` is `graded` (its steel is graded a), `finding` (it has another that stands),
    `again`, `coating`, `unread_row` or `weakest`.
    """

    place: PilePlace
    reason: str
    levels_m: dict[Zone, float]


def choose_piles(result: SteelAssessment, simulation: SteelSimulation, count: int) -> list[Chosen]:
    """Choose `count` piles to measure, or all if there are fewer, in their order along the berth.

    First come those with a finding, some that were read before, suspect coatings, and one of each unread row.
    The rest go where the weakest pile is likeliest to be, since only a reading of that pile settles the berth's β.
    """
    readings = result.records("thickness")
    places = piles_of(result)
    read = set(zip(readings["row"], readings["pile"], strict=True)) if len(readings) else set()
    ranked = _ranked(result, simulation, places)

    def among(piles: Collection[tuple[int | None, str | None]]) -> list[PilePlace]:
        return [place for place in ranked if (place.row, place.name) in piles]

    unread_rows = sorted({place.row for place in places} - {row for row, _ in read})
    wanted = {
        "graded": among(result.condemned_piles),
        "finding": among({(x.location.row, x.pile) for x in result.findings if x.standing}),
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


def _ranked(result: SteelAssessment, simulation: SteelSimulation, places: list[PilePlace]) -> list[PilePlace]:
    """An order in which any first few are a sample in proportion to each stratum's chance of holding the weakest pile.

    A stratum is one named pile, or the unnamed piles of one row in like blocks. Its sample spreads along the berth.
    """
    piles = simulation.piles
    kind = {name: alike for alike in result.berth.like_blocks() for name in alike}
    chance: Counter = Counter()
    for place, share in enumerate(_chance_of_being_weakest(result, simulation).tolist()):
        chance[piles.pile(place) or (int(piles.rows[place]), kind[piles.block(place)])] += share
    strata: dict[tuple, list[PilePlace]] = {}
    for x in places:
        strata.setdefault((x.row, x.name if (x.row, x.name) in piles.named else kind[x.block]), []).append(x)
    # Every other row is taken from the far end, so that a small sample does not lean to one half of the berth.
    strata = {(row, name): own if row % 2 else own[::-1] for (row, name), own in strata.items()}
    # The odd divisors are Sainte-Laguë's, which share out seats in proportion to votes.
    turns = {
        x: (-chance[key] / (2 * taken + 1), taken)
        for key, own in strata.items()
        for taken, x in enumerate(_spread(own))
    }
    return sorted(places, key=turns.__getitem__)


def _spread(places: list[PilePlace]) -> list[PilePlace]:
    """The middle one first, then the middle of each half, and so on."""
    found = []
    stretches = [places]
    for stretch in stretches:
        middle = len(stretch) // 2
        found.append(stretch[middle])
        stretches += [half for half in (stretch[:middle], stretch[middle + 1 :]) if half]
    return found


def _chance_of_being_weakest(result: SteelAssessment, simulation: SteelSimulation) -> np.ndarray:
    """Each simulated pile's chance of having the least margin in any case, now or when due. Ties share it."""
    cases = list(simulation.cases.values())
    later = min(result.limit_year or result.last_year, result.year + _YEARS_AHEAD)
    ages = np.unique([result.year, later]).clip(max=result.berth.built + simulation.ages[-1]) - result.berth.built
    limits = np.array([case.limit_beta for case in cases])[:, None, None, None]
    margins = np.concatenate([(beta - limits).min(axis=0) for beta in simulation.pile_betas(ages, cases)])
    is_least = margins == margins.min(axis=1, keepdims=True)
    return np.asarray((is_least / is_least.sum(axis=1, keepdims=True)).mean(axis=(0, 2)))


def _levels_m(result: SteelAssessment, place: PilePlace) -> dict[Zone, float]:
    """One level in every zone above the ground: where the pile was read before, or else where it is most stressed."""
    readings = result.records("thickness")
    governing = result.when_due.governing
    levels_m: dict[Zone, float] = {}
    before = readings[(readings["row"] == place.row) & (readings["pile"] == place.name)] if len(readings) else None
    for zone, (top_m, bottom_m) in result.berth.of_block(place.block).bare_steel_m(place.row).items():
        clear_m = min(_CLEAR_M, (top_m - bottom_m) / 2)
        level_m = {"splash": top_m, "submerged": top_m - _UNDER_LOW_WATER_M}.get(zone, (top_m + bottom_m) / 2)
        level_m = governing.level_m if zone == governing.zone and governing.level_m is not None else level_m
        if zone != "buried":
            levels_m[zone] = round(min(max(level_m, bottom_m + clear_m), top_m - clear_m), 2)
        if before is not None and len(own := before[before["zone"] == ZONES.index(zone)]):
            levels_m[zone] = float(own.groupby("level_m")["loss_mm"].mean().idxmax())
    for seen in (
        x.location for x in result.findings if x.standing and (x.location.row, x.pile) == (place.row, place.name)
    ):
        if seen.level_m is not None:
            levels_m[RowZone.at(seen).zone] = seen.level_m
    return levels_m
