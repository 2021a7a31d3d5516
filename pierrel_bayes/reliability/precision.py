"""How precise each β must be. This sets the effort, not the answer: every β states the error that it has."""

import numpy as np

from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.variables import Variables

# β is held to the target error up to the first, to a looser one up to the second, and to none beyond.
PRECISE_UP_TO, HELD_UP_TO = 4.5, 5.2
# As multiples of the target: for a β that decides nothing, and for one that does in a case other than berthing.
LOOSE, _OTHER_CASES = 3.0, 2.0
# A β can decide something if it lies within these of its limit, and this near the least of its case.
_UNDER_LIMIT, _OVER_LIMIT, _NEAR_LEAST = 0.5, 1.0, 0.1


def by_size(beta: Array) -> Array:
    """How many times the target error a β may have, by its size alone."""
    return np.select([np.abs(beta) <= PRECISE_UP_TO, (beta > 0) & (beta <= HELD_UP_TO)], [1.0, LOOSE], np.inf)


def looseness(variables: Variables, case: LoadCase, ages: np.ndarray, beta: Array, least: Array) -> Array:
    """How many times the target error each β (age × output) of a case may have. `least` is the berth's, by age.

    With a fixed rate of corrosion every β is cheap. Otherwise the target is kept for those that could set a year
    in which the berth is due: the berth's own, near its limit, from the last survey on.
    """
    loose = np.where(np.isin(ages, variables.wanted_ages)[:, None], by_size(beta), np.inf)
    if variables.berth.corrosion.fixed_rate_mm_per_year:
        return loose
    decides = (case.limit_beta - _UNDER_LIMIT < beta) & (beta < case.limit_beta + _OVER_LIMIT)
    decides &= (beta < least[:, None] + _NEAR_LEAST) & (ages[:, None] >= variables.last_survey_age)
    return np.maximum(loose, np.where(decides, 1.0 if case.name == BERTHING else _OTHER_CASES, LOOSE))
