"""Which table of the yield stress each member of a frame takes."""

import math
from functools import cache

from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.steelwork.walls import Pile
from pierrel_bayes.steelwork.yielding import midway, yield_chances


class Strengths:
    """For each kind of steel in a berth, the chance that it yields under each stress of LOG_STRESS_MPA."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._table = cache(self._tabulated)

    def of(self, member: int, pile: Pile = None) -> Array:
        """The chance that one member of a pile yields, as replicate × stress."""
        row, grade = self._variables.frame.members[member]
        return self._table(grade, self._variables.berth.rows[row].yield_mpa, self._variables.sheet_mpa(member, pile))

    def log_shift(self, member: int) -> float:
        """What to add to a member's ln stress before its table is read. It is under half a step.

        A known yield stress is tabulated as if it lay midway between two steps, since only there is the table sharp.
        """
        known_mpa = self._variables.berth.rows[self._variables.frame.members[member][0]].yield_mpa
        return 0.0 if known_mpa is None else midway(known_mpa) - math.log(known_mpa)

    def _tabulated(self, grade: str, known_mpa: float | None, sheet_mpa: float | None) -> Array:
        delivery = self._variables.posteriors.steel.deliveries[grade]
        return yield_chances(self._variables.berth, delivery, known_mpa, sheet_mpa)
