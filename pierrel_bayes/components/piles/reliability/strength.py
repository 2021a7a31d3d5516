"""The distribution of a pile's yield stress, with the delivery's posterior integrated out."""

import math
from functools import cache

import numpy as np
from scipy.special import ndtr

from pierrel_bayes.components.piles.reliability.variables import Pile, Variables
from pierrel_bayes.inference.belief import REPLICATES, Array, evenly

# Every distribution of stress is tabulated in steps of this much in ln stress.
STEP = 0.005
LOG_STRESS_MPA = np.arange(round(np.log(2) / STEP), round(np.log(15_000) / STEP)) * STEP
# No steel yields under the first, and none stands the second. The tables are computed only between them.
_LEAST_MPA, _MOST_MPA = 40.0, 1200.0


def _midway(stress_mpa: float) -> float:
    """The ln stress midway between the two steps on either side of a stress."""
    return (math.floor(math.log(stress_mpa) / STEP) + 0.5) * STEP


class Strengths:
    """For each kind of steel in a berth, the chance that it yields under each stress of LOG_STRESS_MPA."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._table = variables, cache(self._tabulated)

    def of(self, member: int, pile: Pile = None) -> Array:
        """The chance that one member of a pile yields, as replicate × stress."""
        row, grade = self._variables.frame.members[member]
        return self._table(grade, self._variables.berth.rows[row].yield_mpa, self._variables.sheet_mpa(member, pile))

    def log_shift(self, member: int) -> float:
        """What to add to a member's ln stress before its table is read. It is under half a step.

        A known yield stress is tabulated as if it lay midway between two steps, since only there is the table sharp.
        """
        known_mpa = self._variables.berth.rows[self._variables.frame.members[member][0]].yield_mpa
        return 0.0 if known_mpa is None else _midway(known_mpa) - math.log(known_mpa)

    def _tabulated(self, grade: str, known_mpa: float | None, sheet_mpa: float | None) -> Array:
        if known_mpa is not None:
            return np.tile(1.0 * (_midway(known_mpa) < LOG_STRESS_MPA), (REPLICATES, 1))
        mean_mpa, sd_mpa = self._normal_mixture(grade, sheet_mpa)
        stress_mpa = np.exp(LOG_STRESS_MPA)
        table, between = np.tile(1.0 * (stress_mpa > _LEAST_MPA), (REPLICATES, 1)), stress_mpa < _MOST_MPA
        between &= stress_mpa > _LEAST_MPA
        table[:, between] = ndtr((stress_mpa[between] - mean_mpa[..., None]) / sd_mpa[..., None]).mean(axis=1)
        return table

    def _normal_mixture(self, grade: str, sheet_mpa: float | None) -> tuple[Array, Array]:
        """The yield stress as equally likely normals: means and sd as replicate × component, or one line for all."""
        berth, delivery = self._variables.berth, self._variables.posteriors.steel.deliveries[grade]
        offset_mpa, within_mpa = berth.prior("steel")["mill_offset_mpa"], np.array([[delivery.within_heat_sd_mpa]])
        if sheet_mpa is not None:
            return np.array([[sheet_mpa - offset_mpa]]), within_mpa
        if berth.inspections.mill_sheets_complete and len(delivery.heats_mpa):
            return delivery.heats_mpa[None] - offset_mpa, within_mpa
        draws = delivery.parameters.centres
        if len(draws) > 1:
            draws = evenly(draws, -(-len(draws) // REPLICATES) * REPLICATES).reshape(REPLICATES, -1, 2)
        mean_mpa, log_sd = np.moveaxis(np.array(draws, ndmin=3), -1, 0)
        of_delivery_mpa2 = (delivery.parameters.factor[0] ** 2).sum()
        return mean_mpa - offset_mpa, np.sqrt(np.exp(2 * log_sd) + within_mpa**2 + of_delivery_mpa2)
