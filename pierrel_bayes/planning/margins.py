"""How far a berth is over its limits, by β or by the standard's stress check."""

from collections.abc import Sequence

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.port import Rule
from pierrel_bayes.components.piles.along_weakest import code_ratios
from pierrel_bayes.components.piles.reliability.weakest import median_beta
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array

# Assumed: about how far β falls as the stress ratio rises by one. It puts both margins on one scale, and so steers
# the search for works. It has no bearing on whether the check is passed.
_BETA_PER_RATIO = 5.0
_GREATEST_RATIO = 3.0


def code_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase]) -> Array:
    """How far the weakest pile's stress ratio is under 1, on β's scale, as age × case."""
    weakest = zip(cases, simulation.follow(cases, ages)[0], strict=True)
    ratios = np.transpose([code_ratios(simulation, case, found, ages).max(axis=1) for case, found in weakest])
    return _BETA_PER_RATIO * (1 - np.minimum(ratios, _GREATEST_RATIO))


def case_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase], rule: Rule) -> Array:
    """Each case's margin under a rule, as age × case. The berth is short where one is negative."""
    if rule == "code_check":
        return code_margins(simulation, ages, cases)
    return np.asarray(median_beta(simulation.beta(ages, cases)).T - [case.limit_beta for case in cases])
