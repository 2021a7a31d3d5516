"""When each pile of a berth falls under a limit, with nothing done."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from pierrel_bayes.steelwork.places import PilePlace, piles_of
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message

SOON_YEARS = 15
_LATER_YEARS = 30
URGENCY_TITLES = (
    Message("Due now"),
    Message("within {count} years", count=SOON_YEARS),
    Message("within {count} years", count=_LATER_YEARS),
    Message("not within {count} years", count=_LATER_YEARS),
)


class PileState(NamedTuple):
    """A pile that is not measured has the years left of an ordinary pile of its block and row."""

    place: PilePlace
    years_left: float
    is_measured: bool

    @property
    def urgency(self) -> int:
        """Its place in URGENCY_TITLES."""
        return bisect_left([0, SOON_YEARS, _LATER_YEARS], self.years_left)


def pile_states(result: SteelAssessment) -> list[PileState]:
    """Every pile's. One with a standing finding that calls for a repair is due now."""
    blocks = [block.name for block in result.berth.all_blocks]
    ordinary_left, named_left = _years_left(result)
    own: dict[tuple, float] = dict(zip(named_piles(result), named_left, strict=True))
    due_now = [x.location for x in result.findings if x.standing and x.kind.calls_for == "repair"]
    own |= {(location.row, location.pile): 0 for location in due_now}
    states = []
    for place in piles_of(result):
        ordinary = ordinary_left[blocks.index(place.block), place.row - 1]
        states.append(PileState(place, own.get((place.row, place.name), ordinary), (place.row, place.name) in own))
    return states


def named_piles(result: SteelAssessment) -> list[tuple[int, str]]:
    """The row and the name of each pile that has curves of its own, in their order."""
    rows, names = (np.asarray(result.curves.get(key, [])).tolist() for key in ("pile_row", "pile_name"))
    return list(zip(rows, names, strict=True))


def pile_beta(result: SteelAssessment, place: PilePlace, case: str) -> np.ndarray:
    """One pile's β by age; that of an ordinary pile of its block and row, if it has none of its own."""
    curves = result.cases[case].curves
    named = named_piles(result)
    if (place.row, place.name) in named:
        return curves["piles"].to_numpy()[:, named.index((place.row, place.name))]
    if "ordinary" not in curves:
        return curves["unmeasured"].to_numpy()[:, place.row - 1]
    blocks = [block.name for block in result.berth.all_blocks]
    return curves["ordinary"].to_numpy()[:, blocks.index(place.block), place.row - 1]


def _years_left(result: SteelAssessment) -> tuple[np.ndarray, np.ndarray]:
    """The years until any case is under its limit: for an unmeasured pile, as block × row; and for each named pile.

    They are infinite where that does not come within the curves.
    """
    age = result.year - result.berth.built

    def years_left(name: str) -> np.ndarray:
        under = np.any([case.curves[name].to_numpy()[age:] < case.limit_beta for case in result.cases.values()], axis=0)
        return np.where(under.any(axis=0), under.argmax(axis=0), np.inf)

    named = years_left("piles") if "piles" in result.curves else np.empty(0)
    if "ordinary" in result.curves:
        return years_left("ordinary"), named
    return years_left("unmeasured")[None], named
