"""How far the members are over their limits on any walls: by β, by the standard's stress check, and by holing."""

from collections.abc import Sequence

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.holing import shares_lost
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.weakest import median_beta

# Assumed: about how far β falls as the stress ratio rises by one. It puts the margins on one scale, to
# interpolate between loads. It has no bearing on whether the check is passed.
_BETA_PER_RATIO = 5.0

_GREATEST_RATIO = 3.0


def code_margins(simulation: SteelSimulation, ages: np.ndarray, cases: Sequence[LoadCase]) -> Array:
    """How far the weakest pile's stress ratio is under 1, on β's scale, as age × case."""
    weakest = zip(cases, simulation.follow(cases, ages)[0], strict=True)
    ratios = np.transpose([simulation.code_ratios(case, found, ages).max(axis=1) for case, found in weakest])
    return _BETA_PER_RATIO * (1 - np.minimum(ratios, _GREATEST_RATIO))


def case_margins(simulation: SteelSimulation, ages: np.ndarray, cases: Sequence[LoadCase], rule: Rule) -> Array:
    """Each case's margin under a rule, as age × case. The berth is short where one is negative."""
    if rule == "code_check":
        return code_margins(simulation, ages, cases)
    return np.asarray(median_beta(simulation.beta(ages, cases)).T - [case.limit_beta for case in cases])


def holing_margins(simulation: SteelSimulation, ages: np.ndarray) -> Array:
    """By age, how much more of its wall the thinnest ring above the ground may lose, as a share and in the median."""
    lost = [shares_lost(simulation, simulation.walls(span)).max(axis=(1, 2)) for span in simulation.spans(ages)]
    return np.asarray(simulation.berth.prior("corrosion")["holing_share"] - quantiles(np.concatenate(lost), (0.5,))[0])
